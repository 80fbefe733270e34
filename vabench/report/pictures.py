"""Pictures of points in their domain."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from vabench.toolkit import draw_points


def samples_figure(preview: dict[str, Any], dim: int) -> Figure:
    """The picture that a worker took of one draw by this sampler on this domain."""
    figure = Figure(figsize=(3.9, 2.9))
    axes = figure.add_axes((0.15, 0.145, 0.8, 0.76))
    shown, count = len(preview["samples"]), preview["count"]
    draw_points(axes, preview["samples"], preview["outline"] if dim <= 2 else [])
    title = f"{count:,} samples" if shown == count else f"{shown:,} of {count:,} samples"
    axes.set_title(f"{title}, first two coordinates" if dim > 2 else title)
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
