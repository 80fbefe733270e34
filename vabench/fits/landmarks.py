"""The few samples at which a polynomial is most likely to go wrong."""

import numpy as np

from vabench.base.arrays import Array

_CELLS = 4096
_POINTS_FOR_EACH = 200  # One landmark of each kind to this many samples keeps a replay cheap.
_FEWEST, _MOST = 16, 96
_GOLDEN = (5**0.5 - 1) / 2


def exposed_rows(points: Array) -> Array:
    """Find the samples at which a fit is most likely to go wrong.

    Parameters
    ----------
    points : numpy.ndarray
        The samples, of shape (M, d).

    Returns
    -------
    numpy.ndarray
        The numbers of the outermost and the loneliest rows, a hundred or so; of a few, all.

    Examples
    --------
    >>> points = np.random.default_rng(0).random((5000, 2))
    >>> points[77] = 999
    >>> 77 in vabench.toolkit.exposed_rows(points)
    True
    """
    exposed, typical = landmark_rows(points, np.ones(len(points)))
    return exposed if len(exposed) else typical


def landmark_rows(points: Array, weights: Array) -> tuple[Array, Array]:
    """Rows that are extreme, lonely or heavy; and some that are typical. No weight there is 0."""
    count = int(np.clip(len(points) // _POINTS_FOR_EACH, _FEWEST, _MOST))
    if not weights.all():
        used = np.flatnonzero(weights)
        exposed, typical = landmark_rows(points[used], weights[used])
        return used[exposed], used[typical]
    if len(points) <= 3 * count:
        return np.arange(0), np.arange(len(points))
    axes = [points[:, 0].real, points[:, 0].imag] if np.iscomplexobj(points) else list(points.T)
    found = list(np.argpartition(weights, -_FEWEST)[-_FEWEST:]) if np.ptp(weights) else []
    unit = np.empty((len(axes), len(points)), dtype=np.float32)
    for x, scaled in zip(axes, unit, strict=True):
        found += [low := x.argmin(), high := x.argmax()]
        np.divide(x - x[low], (x[high] - x[low]) or 1, out=scaled, casting="same_kind")
    if len(axes) > 1:
        for direction in _directions(len(axes)):
            height = direction @ unit
            found += [height.argmin(), height.argmax()]
    # Steps of the golden ratio fall into step with no grid.
    typical = (np.arange(1, count + 1) * _GOLDEN % 1 * len(points)).astype(np.intp)
    return np.unique(np.r_[found, _lonely(unit, count)]), typical


def _directions(dim: int) -> Array:
    """A few directions between the axes, to find corners."""
    signs = np.ones((4, dim), dtype=np.float32)
    signs[1, ::2] = -1
    signs[2, 1::3] = signs[3, 2::3] = -1
    return signs[: 2 if dim == 2 else 4]


def _lonely(unit: Array, count: int) -> Array:
    """A row from each of the emptiest cells of a grid over (d, M) points of the unit cube."""
    dim, total = unit.shape
    side = max(2, int(min(_CELLS, total / 8) ** (1 / dim)))
    cell = np.zeros(total, dtype=np.int32)
    for x in unit[:12]:  # With two cells to a side, twelve axes make all the cells allowed.
        cell *= side
        cell += (x * np.float32(side * (1 - 1e-6))).astype(np.int32)
    crowds = np.bincount(cell)
    filled = np.flatnonzero(crowds)
    member = np.empty(len(crowds), dtype=np.intp)
    member[cell] = np.arange(total)
    return member[filled[np.argsort(crowds[filled], kind="stable")[:count]]]
