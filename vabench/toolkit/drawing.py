"""Points over their boundary, as the report draws them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
