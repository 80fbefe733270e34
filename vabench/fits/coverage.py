"""Which points lie outside the region that the samples cover."""

import numpy as np
from scipy import optimize, spatial

from vabench.base.arrays import Array, row_chunks

_EDGE = 1e-9  # Of the samples' extent: a point on their boundary is inside.
_MOST_HULL_DIM = 5  # Beyond this a hull has too many facets, and each point is tested by itself.
_GAP = 2  # Times the spacing of the samples, at which a gap counts as a hole.
_MOST_SPACINGS = 2000  # The samples at which the spacing is measured.


def outside(samples: Array, points: Array) -> Array:
    """For (K, d) points: is each beyond the convex hull of the (M, d) samples, or in a hole?"""
    lower, extent = samples.min(axis=0), np.ptp(samples, axis=0)
    extent = np.where(extent > 0, extent, 1)
    samples, points = np.unique((samples - lower) / extent, axis=0), (points - lower) / extent
    beyond = ((points < -_EDGE) | (points > samples.max(axis=0) + _EDGE)).any(axis=1)
    tree = spatial.KDTree(samples)
    beyond[~beyond] = tree.query(points[~beyond])[0] > _GAP * _spacing(samples, tree)
    if samples.shape[1] > 1:
        beyond[~beyond] = _beyond_hull(samples, points[~beyond])
    return beyond


def _spacing(samples: Array, tree: spatial.KDTree) -> float:
    """How far apart neighbours are where the samples are sparse, or on a grid's coarsest axis."""
    some = samples[:: len(samples) // _MOST_SPACINGS + 1]
    neighbour = min(2 * samples.shape[1] + 2, len(samples))
    scattered = np.quantile(tree.query(some, [neighbour])[0], 0.95)
    steps = [np.median(np.diff(levels)) for x in samples.T if len(levels := np.unique(x)) > 1]
    return float(max(scattered, np.linalg.norm(steps) / 2))


def _beyond_hull(samples: Array, points: Array) -> Array:
    beyond = np.zeros(len(points), dtype=bool)
    if samples.shape[1] <= _MOST_HULL_DIM:
        try:
            facets = spatial.ConvexHull(samples).equations
        except spatial.QhullError:  # They are flat.
            pass
        else:
            for rows in row_chunks(len(points), len(facets)):
                beyond[rows] = (points[rows] @ facets[:, :-1].T + facets[:, -1] > _EDGE).any(axis=1)
            return beyond
    lifted = np.vstack([samples.T, np.ones(len(samples))])
    for row, point in enumerate(points):
        beyond[row] = not _is_mean(lifted, np.r_[point, 1])
    return beyond


def _is_mean(lifted: Array, point: Array) -> bool:
    """Whether the point is a sum of the columns, with masses that are not negative.

    Few columns are needed, so each round adds those that point most along what is still missing.
    """
    used, missing = np.arange(0), point - lifted.mean(axis=1)
    width = min(4 * len(point), lifted.shape[1])
    while np.linalg.norm(missing) > _EDGE:
        gains = missing @ lifted
        best = np.argpartition(gains, -width)[-width:]
        fresh = np.setdiff1d(best[gains[best] > 0] if len(used) else best, used)
        if not len(fresh):
            return False
        used = np.r_[used, fresh]
        missing = point - lifted[:, used] @ optimize.nnls(lifted[:, used], point)[0]
    return True
