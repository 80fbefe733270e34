"""Rows that deserve a second look: those far from all others, and those that dominate the error."""

import numpy as np

from vabench.base.arrays import Array

_MOST_NAMED = 10
_FEWEST_OTHERS = 8
_DEVIATIONS = 6  # Normal noise goes beyond this once in 500 million rows.
_DOMINANT_SHARE = 0.3


def remote_rows(points: Array) -> Array:
    """The few rows that a gap wider than all the others' extent parts from them.

    It looks along each axis, and along the principal axes of the central points.
    """
    with np.errstate(all="ignore"):
        sample = points[:: max(1, len(points) // 10_000)]
        low, middle, high = np.quantile(sample, [0.1, 0.5, 0.9], axis=0)
        scale = np.where(high > low, high - low, np.ptp(points, axis=0))
        sample = (sample - middle) / scale
        central = sample[np.abs(sample).max(axis=1) < 2]
        directions = list(np.eye(points.shape[1]))
        if len(central) > 5 * points.shape[1] > 5:
            directions += list(np.linalg.eigh(np.cov(central.T))[1].T)
        found = np.zeros(len(points), dtype=bool)
        for direction in directions:
            along = (points - middle) @ (direction / scale)
            levels = np.unique(along)
            found |= (along > _last_near(levels)) | (-along > _last_near(-levels[::-1]))
    rows = np.flatnonzero(found)
    return rows if len(rows) <= max(1, len(points) // 10) else rows[:0]


def _last_near(levels: Array) -> float:
    """Of rising values, the last before a gap that is wider than the extent of those below it."""
    few = min(_MOST_NAMED, max(1, len(levels) // 10))
    if len(levels) - few >= _FEWEST_OTHERS:
        for last in range(len(levels) - 1 - few, len(levels) - 1):
            # The lowest few may be strays themselves. A gap of 1e-9 is rounding on a line.
            extent = levels[last] - levels[few if len(levels) >= 20 else 0]
            if levels[last + 1] - levels[last] > max(1.5 * extent, 1e-9):
                return float(levels[last])
    return np.inf


def dominant_rows(residuals: Array) -> Array:
    """The few rows whose residuals stand far out, and make much of the sum of squares.

    Far out is judged by the median residual, which those rows cannot inflate.
    """
    sizes = np.abs(residuals)
    sigma = 1.4826 * np.median(sizes)
    rows = np.argsort(-sizes)[: min(_MOST_NAMED, max(1, len(sizes) // 10))]
    rows = rows[sizes[rows] > max(_DEVIATIONS * sigma, sizes.max() / 5)]
    if not len(rows) or len(sizes) < _FEWEST_OTHERS:
        return rows[:0]
    squares = (sizes / sizes.max()) ** 2
    return np.sort(rows) if squares[rows].sum() >= _DOMINANT_SHARE * squares.sum() else rows[:0]
