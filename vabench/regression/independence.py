"""The monomials that are linearly independent on given points.

They are taken in graded order, and one is dropped if it depends on the earlier ones, as in the
algorithm of Möller and Buchberger. All its multiples then depend on earlier ones too, so those that
remain form a lower set. Arnoldi's process stands in for the monomials, which are ill conditioned.
"""

import numpy as np

from vabench.base.arrays import EPS, Array

_DEPENDENT = 1e-9  # A new direction this short is rounding, grown over the earlier degrees.
_COORDINATE_ULPS = 100  # Far from the origin, the coordinates' own rounding sets the tolerance.
_BLOCK = 128  # Columns that are projected at once.
_MOST_ROWS, _EXTREME_ROWS = 20_000, 100

Powers = tuple[int, ...]


def independent_powers(points: Array, indices: Array, most: float) -> Array:
    """Those of the (N, d) powers that are independent; or more than ``most`` of them."""
    points = _enough_rows(points)
    width = np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), np.inf)
    X = 2 * (points - points.mean(axis=0)) / width
    tolerance = max(_DEPENDENT, _COORDINATE_ULPS * EPS * (np.abs(points).max(axis=0) / width).max())
    Q = np.full((len(X), 1), len(X) ** -0.5)
    column: dict[Powers, int] = {(0,) * X.shape[1]: 0}
    for degree in range(1, indices.sum(axis=1).max() + 1):
        # The first inputs come first, so the later of two related ones is dropped.
        layer = sorted(map(tuple, indices[indices.sum(axis=1) == degree].tolist()), reverse=True)
        layer = [each for each in layer if all(p in column for _, p in _parents(each))]
        for start in range(0, len(layer), _BLOCK):
            block = layer[start : start + _BLOCK]
            parents = [_parents(each)[0] for each in block]
            W = np.column_stack([X[:, axis] * Q[:, column[parent]] for axis, parent in parents])
            W -= Q @ (Q.T @ W)
            W -= Q @ (Q.T @ W)
            kept = _independent_columns(np.asarray(np.linalg.qr(W, mode="r")), tolerance)
            new = np.linalg.qr(W[:, kept])[0]
            column |= {block[place]: Q.shape[1] + k for k, place in enumerate(kept)}
            Q = np.hstack([Q, np.linalg.qr(new - Q @ (Q.T @ new))[0]])
            if len(column) > most:
                return np.array(list(column))
    return indices[[each in column for each in map(tuple, indices.tolist())]]


def _parents(powers: Powers) -> list[tuple[int, Powers]]:
    """Each axis that occurs, with the powers that are one lower along it."""
    return [(j, (*powers[:j], p - 1, *powers[j + 1 :])) for j, p in enumerate(powers) if p]


def _independent_columns(R: Array, tolerance: float) -> list[int]:
    kept, Q = [], np.empty((len(R), 0))
    for place, v in enumerate(R.T):
        for _ in range(2):
            v = v - Q @ (v @ Q)
        if (length := np.linalg.norm(v)) > tolerance:
            kept.append(place)
            Q = np.column_stack([Q, v / length])
    return kept


def _enough_rows(points: Array) -> Array:
    """Of very many points, a random part and each axis's extremes, where rare categories are."""
    if len(points) <= _MOST_ROWS:
        return points
    drawn = np.random.default_rng(0).permutation(len(points))
    order = np.argsort(points[drawn], axis=0)
    rows = np.r_[0:_MOST_ROWS, order[:_EXTREME_ROWS].ravel(), order[-_EXTREME_ROWS:].ravel()]
    return points[drawn[np.unique(rows)]]
