"""Pictures of points in their domain."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

_MOST_SKEW = 5  # A domain more oblong than this is not drawn to scale.


def draw_points(axes: Axes, points: ArrayLike, outline: ArrayLike, size: Any = 3) -> None:
    """Points over their boundary, in the first two coordinates. One coordinate is a histogram."""
    points, outline = np.asarray(points), np.asarray(outline)
    axes.grid(False)
    if points.shape[1] == 1:
        axes.hist(points[:, 0], bins=60, color="#0072B2")
        axes.set(xlabel="x", ylabel="points in each bin")
        axes.set_box_aspect(0.7)
        return
    # As vectors, thousands of dots would make the page large and slow.
    if outline.size:
        axes.scatter(
            outline[:, 0], outline[:, 1], s=1.2, color="#444444", linewidths=0, rasterized=True
        )
    axes.scatter(
        points[:, 0],
        points[:, 1],
        s=size,
        color="#0072B2",
        linewidths=0,
        rasterized=len(points) > 500,
    )
    width, height = np.ptp(points[:, :2], axis=0)
    if width < _MOST_SKEW * height and height < _MOST_SKEW * width:
        axes.set_aspect("equal")
    else:
        axes.set_box_aspect(1)
    axes.locator_params(nbins=4)


def draw_samples(axes: Axes, preview: dict[str, Any], dim: int) -> None:
    """The picture that a worker took of one draw by this sampler on this domain."""
    shown, count = len(preview["samples"]), preview["count"]
    draw_points(axes, preview["samples"], preview["outline"] if dim <= 2 else [])
    title = f"{count:,} samples" if shown == count else f"{shown:,} of {count:,} samples"
    axes.set_title("for example,\n" + title + ",\nfirst two coordinates" * (dim > 2))


def samples_figure(preview: dict[str, Any], dim: int) -> Figure:
    figure = Figure(figsize=(4, 4), layout="constrained")
    draw_samples(figure.add_subplot(), preview, dim)
    return figure


def design_figure(design: pd.DataFrame) -> Figure:
    """The result of ``vabench.points``. A dot's area follows its weight."""
    figure = Figure(figsize=(5, 5), layout="constrained")
    axes, points = figure.add_subplot(), design.drop(columns="weight")
    if points.shape[1] == 1:
        axes.stem(points.iloc[:, 0], design.weight, basefmt=" ")
    else:
        draw_points(axes, points, design.attrs["outline"], 14 * design.weight.to_numpy())
    title = f"{len(design):,} points for degree {design.attrs['degree']}"
    axes.set(title=title, xlabel=design.columns[0], ylabel=design.columns[1])
    return figure
