"""The figures of a run on data: the fit over the measurements, and the residuals."""

import json
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from scipy.spatial import KDTree

from vabench.base.arrays import Array
from vabench.ranking.formatting import plain

_MOST_INPUTS = 7
_DATA, _FIT, _NAMED = "#0072B2", "#000000", "#D55E00"


def fit_figure(stored: str) -> Figure:
    """The fit in 1D and 2D; then the held-out residuals against the prediction and each input."""
    picture = json.loads(stored)
    points, values, residuals = (np.array(picture[k]) for k in ("points", "values", "residuals"))
    against = [(f"predicted {picture['target']}", values - residuals)]
    against += list(zip(picture["inputs"], points.T, strict=True))[:_MOST_INPUTS]
    count = len(against) + ("heights" in picture)
    rows = (count + 3) // 4
    figure = Figure(figsize=(12, 3.3 * rows), layout="constrained")
    panels = [figure.add_subplot(rows, min(count, 4), k + 1) for k in range(count)]
    size = float(np.clip(3000 / len(values), 4, 22))
    if "heights" in picture:
        draw = _draw_curve if points.shape[1] == 1 else _draw_surface
        draw(first := panels.pop(0), picture, points, values, size)
        part = f"{len(values):,} of " if len(values) < picture["count"] else ""
        first.set_title(f"degree {picture['degree']}, over {part}{picture['count']:,} rows")
    for axes, (name, x) in zip(panels, against, strict=True):
        axes.axhline(0, color="grey", linewidth=0.8)
        axes.scatter(x, residuals, size, _DATA, alpha=0.7, linewidths=0)
        axes.set_xlabel(plain(name))
        _point_out(axes, picture, x, residuals)
    panels[0].set_ylabel("held-out residual")
    for axes in figure.axes[:count]:
        axes.locator_params(axis="x", nbins=5)
    return figure


def _draw_curve(axes: Axes, picture: Any, points: Array, values: Array, size: float) -> None:
    axes.scatter(points[:, 0], values, size, _DATA, alpha=0.7, linewidths=0)
    axes.plot(picture["axes"][0], picture["heights"], color=_FIT, linewidth=1.3)
    axes.set(xlabel=plain(picture["inputs"][0]), ylabel=plain(picture["target"]))
    _point_out(axes, picture, points[:, 0], values)


def _draw_surface(axes: Axes, picture: Any, points: Array, values: Array, size: float) -> None:
    """Fit and data on one scale of colours, so that a dot shows where they differ."""
    usual = np.delete(values, [row for row, _ in picture["named"]])
    pad = 0 if np.ptp(usual) else max(abs(usual[0]), 1) / 100
    scale = Normalize(usual.min() - pad, usual.max() + pad)
    (x, y), heights = picture["axes"], np.array(picture["heights"])
    heights[_unsupported(points, x, y)] = np.nan
    extent = x[0], x[-1], y[0], y[-1]
    dx, dy = (x[1] - x[0]) / 2, (y[1] - y[0]) / 2
    image = axes.imshow(
        heights,
        norm=scale,
        origin="lower",
        aspect="auto",
        interpolation="bilinear",
        extent=(extent[0] - dx, extent[1] + dx, extent[2] - dy, extent[3] + dy),
    )
    east, north = points.T
    axes.scatter(east, north, size, values, norm=scale, edgecolors="white", linewidths=size / 40)
    axes.grid(False)
    axes.set(xlabel=plain(picture["inputs"][0]), ylabel=plain(picture["inputs"][1]))
    axes.figure.colorbar(image, ax=axes, label=plain(picture["target"]))
    _point_out(axes, picture, east, north)


def _unsupported(points: Array, x: Array, y: Array) -> Array:
    """The nodes of the grid that are far from every measurement, where the fit means little."""
    size = np.ptp(points, axis=0)
    tree = KDTree(np.unique(points, axis=0) / size)
    spacing = np.median(tree.query(tree.data, k=2)[0][:, 1])
    return tree.query(np.stack(np.meshgrid(x, y), axis=-1) / size)[0] > max(0.1, 4 * spacing)


def _point_out(axes: Axes, picture: Any, x: Array, y: Array) -> None:
    for row, name in picture["named"]:
        axes.plot(x[row], y[row], "o", color=_NAMED, markerfacecolor="none", markersize=9)
        side = -1 if x[row] > (x.min() + x.max()) / 2 else 1
        axes.annotate(
            name,
            (x[row], y[row]),
            (8 * side, 0),
            textcoords="offset points",
            color=_NAMED,
            ha="left" if side > 0 else "right",
            va="center",
            bbox={"color": "white", "alpha": 0.8, "pad": 1},
        )
