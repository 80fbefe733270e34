"""A few rows that stand for all, and the rows that lie far from the others."""

import numpy as np

from vabench.toolkit import Array

_MEDIAN_ROWS = 500  # So many rows give a median that is near enough.


def representatives(coordinates: Array, weights: Array, count: int) -> tuple[Array, Array]:
    """About ``count`` sorted rows, and for how many rows each one stands.

    One is drawn from each run of rows, since a fixed stride could follow a line of a grid.
    Polynomials peak where one of the ``coordinates`` (c, M) is extreme and where the ``weights``
    are heavy, so such rows stand for themselves.
    """
    live = np.arange(len(weights)) if weights.all() else np.flatnonzero(weights)
    if len(live) <= count:
        return live, np.ones(len(live))
    edges = np.arange(count + 1) * len(live) // count
    drawn = live[np.random.default_rng(0).integers(edges[:-1], edges[1:])]
    used = coordinates if len(live) == len(weights) else coordinates[:, live]
    special = live[outermost(used.T)]
    squares = np.square(weights / np.abs(weights).max())
    heavy = np.flatnonzero(squares > 2 * squares.sum() / count)
    special = np.union1d(special, heavy)
    rows = np.union1d(special, drawn)
    return rows, np.where(np.isin(rows, special), 1.0, len(live) / count)


def middle(points: Array) -> Array:
    """The median of each coordinate, which a few far points do not move."""
    if np.iscomplexobj(points):
        return np.asarray(middle(points.real) + 1j * middle(points.imag))
    some = _some(points)
    return np.asarray(np.sort(some, axis=0)[len(some) // 2])


def remoteness(points: Array, rows: Array | slice = slice(None)) -> Array:
    """The distance of those rows from the middle, over the usual distance, on their worst axis."""
    found = np.zeros(len(points[rows]))
    for x in points.T:
        centre = middle(x)
        if usual := middle(np.abs(_some(x) - centre)) or np.abs(x - centre).mean():
            np.maximum(found, np.abs(x[rows] - centre) / usual, out=found)
    return found


def outermost(points: Array) -> Array:
    """The rows at which some coordinate is least or greatest."""
    return np.array([end for x in points.T for end in (x.argmin(), x.argmax())])


def _some(points: Array) -> Array:
    return points[:: max(1, len(points) // _MEDIAN_ROWS) | 1]
