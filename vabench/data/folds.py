"""The folds of a cross-validation. Rows that would give each other away share a fold."""

from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import InputError
from vabench.base.limits import whole_number
from vabench.base.seeds import stream

DEFAULT_FOLDS = 5


def real_coordinates(points: Array) -> Array:
    return np.hstack([points.real, points.imag]) if np.iscomplexobj(points) else points


def sites_of(points: Array) -> Array:
    """For each of the (M, d) points a number from 0, which is the same for equal points."""
    if np.diff(np.sort(points[:, 0])).all():
        return np.arange(len(points))
    order = np.lexsort(points.T)
    ordered = points[order]
    starts = np.r_[True, (ordered[1:] != ordered[:-1]).any(axis=1)]
    # Numbered by first appearance, so that without replicates the sites are the rows.
    rank = np.argsort(np.argsort(order[starts]))
    sites = np.empty(len(points), dtype=np.intp)
    sites[order] = rank[np.cumsum(starts) - 1]
    return sites


def units_of(points: Array, groups: Array | None = None) -> tuple[Array, str]:
    """For each row the number, from 0, of what is held out as one; and a sentence on that, or "".

    A unit is the rows with the same inputs, joined with those of the same label in ``groups``.
    """
    rows, dim = points.shape
    sites = sites_of(points)
    count = sites.max() + 1
    if groups is None:
        if count == rows:
            return sites, ""
        if count <= dim + 1:
            return np.arange(rows), (
                f"The inputs take only {count} settings, too few to hold one out. So the error is "
                "that of a new reading at a known setting, and says nothing of others."
            )
        return sites, f"The {rows:,} rows lie at {count:,} points; those at one point share a fold."
    labels = np.unique(groups, return_inverse=True)[1]
    kinds = labels.max() + 1
    if kinds < 2:
        raise InputError("All rows are in one group, so none can be held out. Leave out --groups.")
    units = _joined(labels, sites) if count < rows else labels
    if units.max() + 1 < min(kinds, DEFAULT_FOLDS):
        return labels, (
            f"Each of the {kinds:,} groups stays in one fold. They repeat each other's inputs, so "
            "the error is that of a new group at known inputs."
        )
    return units, f"Each of the {kinds:,} groups stays in one fold."


def _joined(labels: Array, sites: Array) -> Array:
    """One number for all rows that a chain of shared labels and sites connects."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    kinds = labels.max() + 1
    size = kinds + sites.max() + 1
    links = coo_array((np.ones(len(labels)), (labels, kinds + sites)), shape=(size, size))
    return connected_components(links, directed=False)[1][labels]


def fold_count(units: Array, trials: Any = None) -> int:
    """The number of folds: ``trials``, or the default if there are that many units."""
    count = int(units.max()) + 1
    if trials is None:
        return min(DEFAULT_FOLDS, count)
    if whole_number(trials, "On data, trials is the number of folds, and", least=2) > count:
        what = "rows" if count == len(units) else "distinct points or groups"
        raise InputError(f"{trials} folds need as many {what}; there are {count}. Lower --trials.")
    return int(trials)


def deal(units: Array, folds: int, seed: int) -> Array:
    """The fold of each row. Units go round the folds, the largest first, and equals at random."""
    sizes = np.bincount(units)
    turns = stream(seed, "folds", folds).permutation(len(sizes))
    if sizes.min() < sizes.max():
        turns[np.lexsort((turns, -sizes))] = np.arange(len(sizes))
    return (turns % folds).astype(np.min_scalar_type(folds))[units]
