"""Points over their boundary, as the report draws them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SKEW = 5  # A domain more oblong than this is not drawn to scale.


def draw_points(axes: Axes, points: ArrayLike, outline: ArrayLike, size: Any = 3) -> None:
    """Draw points over their boundary, in the first two coordinates.

    Points with one coordinate become a histogram, with a tick for each point below it.

    Parameters
    ----------
    axes : matplotlib.axes.Axes
        Where to draw.
    points, outline : array_like
        The (M, d) points, and points of the boundary, of which there may be none.
    size : float or array_like, optional
        The area of each dot.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> points = np.random.default_rng(0).random((50, 2))
    >>> vabench.toolkit.draw_points(Figure().add_subplot(), points, [])
    """
    points, outline = np.asarray(points), np.asarray(outline)
    axes.grid(False)
    if points.shape[1] == 1:
        top = np.max(axes.hist(points[:, 0], bins=60, color="#0072B2")[0])
        # A bin with one point in a thousand has no visible height.
        ticks = np.full(len(points), -0.06 * top)
        axes.plot(points[:, 0], ticks, "|", color="#D55E00", markersize=8, rasterized=True)
        axes.set(xlabel="x", ylabel="points in each bin")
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
    low, high = np.quantile(points[:, :2], [0.01, 0.99], axis=0)
    far = points[(np.abs(points[:, :2] - (low + high) / 2) > high - low).any(axis=1)]
    axes.scatter(far[:, 0], far[:, 1], s=50, facecolors="none", edgecolors="#D55E00")
    width, height = np.ptp(points[:, :2], axis=0)
    if width < _MOST_SKEW * height and height < _MOST_SKEW * width:
        axes.set_aspect("equal")
    else:
        axes.set_box_aspect(1)
    axes.locator_params(nbins=4)
