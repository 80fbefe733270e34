"""Whether points determine a polynomial, and which part of a space they do determine."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from vabench.base.arrays import EPS, Array
from vabench.base.errors import Breakdown, Unsupported
from vabench.contracts.method import Method
from vabench.contracts.problem import Problem
from vabench.contracts.space import IndexSet, Space, few_levels, lack_of_levels
from vabench.data.degrees import capped
from vabench.fits.fit import Fit
from vabench.registry import create

# The default of ``vabench.fit``, and the method for the spaces that it cannot span.
_DEFAULT, _FOR_ANY_SPACE = "vabench:va-block", "vabench:va-lower"
SAME_LEVEL = 2 * EPS  # Of an input's largest value. 0.3 and 0.1 + 0.2 are one level.
_SUBSET = 3  # Points for each coefficient in a first, cheap try.

_DEPENDENT = 1e-9  # A new direction this short is rounding, grown over the earlier degrees.
_COORDINATE_ULPS = 100  # Far from the origin, the coordinates' own rounding sets the tolerance.
_BLOCK = 128  # Columns that are projected at once.
_MOST_ROWS, _EXTREME_ROWS = 20_000, 100

Powers = tuple[int, ...]


def default_method() -> Method:
    return create("method", _DEFAULT)


def fit_by_default(problem: Problem) -> tuple[Method, Fit]:
    """The fit and its method. It raises ``Breakdown`` if the points are degenerate."""
    try:
        return (method := default_method()), method.fit(problem)
    except Unsupported:
        return (method := create("method", _FOR_ANY_SPACE)), method.fit(problem)


def within_levels(space: Any, points: Array, degree: int) -> Space:
    """The space without the powers of an input that its few values cannot tell from lower ones."""
    dim, few = points.shape[1], few_levels(points, degree, SAME_LEVEL)
    if dim == 1 or not few:
        return space
    return capped(space, [few.get(axis, degree + 1) - 1 for axis in range(dim)])


def require_levels(points: Array, space: IndexSet, names: Sequence[str] | None) -> None:
    """Refuse points on which some variable takes too few values. In one variable, that is all."""
    if lack := lack_of_levels(points, space.indices.max(axis=0), SAME_LEVEL, names):
        raise _refusal(space, lack, "Lower the degree")


def require_general_position(points: Array, space: IndexSet) -> None:
    """Refuse points at all of which some polynomial of the space vanishes, to rounding."""
    if not _in_general_position(points, space):
        raise _refusal(
            space,
            "they are degenerate (repeated, or on a curve or surface, as when one input follows "
            "from others)",
            'Make the degree "auto", which fits in the part of the space that they determine; '
            "leave out an input, lower the degree",
        )


def undetermined(rank: int, space: IndexSet) -> str:
    """What is said of a fit in which the points determine only so many coefficients."""
    return (
        f"The inputs are related, so the points determine only {rank:,} of the "
        f"{len(space.indices):,} coefficients of degree {space.degree}. The fit has rank {rank:,}: "
        "its values are those of least squares wherever that relation holds, and arbitrary "
        "elsewhere."
    )


def determined_space(points: Array, space: IndexSet, most: float = np.inf) -> IndexSet:
    """The space, or a part of it that the points determine and that takes the same values there.

    If that has more than ``most`` polynomials, some part that is larger than ``most`` will do.
    """
    if points.shape[1] == 1:
        levels = few_levels(points, int(space.indices.max()), SAME_LEVEL).get(0, np.inf)
        return replace(space, indices=space.indices[space.indices[:, 0] < levels])
    if len(space.indices) <= min(len(points), most) and _in_general_position(points, space):
        return space
    return replace(space, indices=independent_powers(points, space.indices, most))


def _in_general_position(points: Array, space: IndexSet) -> bool:
    if points.shape[1] == 1:
        return True
    count = _SUBSET * len(space.indices) + 20
    if 2 * count < len(points):
        rows = np.random.default_rng(0).choice(len(points), count, replace=False)
        if _determine(points[rows], space):
            return True
    return _determine(points, space)


def _determine(points: Array, space: IndexSet) -> bool:
    try:
        with suppress(Unsupported):
            fit_by_default(Problem(points, np.zeros(len(points)), space))
    except Breakdown:
        return False
    return True


def _refusal(space: IndexSet, reason: str, cure: str) -> Breakdown:
    return Breakdown(
        f"The points cannot determine a polynomial of degree {space.degree}: {reason}. "
        f"{cure} or add points."
    )


def independent_powers(points: Array, indices: Array, most: float) -> Array:
    """Those of the (N, d) powers that are independent; or more than ``most`` of them.

    They are taken in graded order, and one is dropped if it depends on the earlier ones, as in the
    algorithm of Möller and Buchberger. Its multiples then do too, so a lower set remains. Arnoldi's
    process stands in for the monomials, which are ill conditioned.
    """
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
            kept = independent_columns(np.asarray(np.linalg.qr(W, mode="r")), tolerance)
            new = np.linalg.qr(W[:, kept])[0]
            column |= {block[place]: Q.shape[1] + k for k, place in enumerate(kept)}
            Q = np.hstack([Q, np.linalg.qr(new - Q @ (Q.T @ new))[0]])
            if len(column) > most:
                return np.array(list(column))
    return indices[[each in column for each in map(tuple, indices.tolist())]]


def _parents(powers: Powers) -> list[tuple[int, Powers]]:
    """Each axis that occurs, with the powers that are one lower along it."""
    return [(j, (*powers[:j], p - 1, *powers[j + 1 :])) for j, p in enumerate(powers) if p]


def independent_columns(A: Array, tolerance: float) -> list[int]:
    """Those that lie further than ``tolerance`` from the span of the earlier ones."""
    kept, Q = [], np.empty((len(A), 0))
    for place, v in enumerate(A.T):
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
