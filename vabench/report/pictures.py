"""The picture of the points that ``vabench points`` chose."""

import pandas as pd
from matplotlib.figure import Figure

from vabench.toolkit import draw_points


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
