"""The choice of a recurrence, and of how much to hold in memory."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from vabench import Basis, Breakdown
from vabench.toolkit import Array
from vabench_plugins.bases.block.chunked import ChunkedBasis
from vabench_plugins.bases.block.full.recurrence import (
    fit_in_doubles,
    fit_in_limbs,
    require_determined,
    require_no_cancellation,
)
from vabench_plugins.bases.block.remote import ShortSolver, with_remote_rows
from vabench_plugins.bases.block.rows import middle
from vabench_plugins.bases.block.short.fit import fit_by_short
from vabench_plugins.bases.block.short.layout import BlockLayout, block_layout
from vabench_plugins.bases.block.solution import BlockSolution, Unsafe, power_of_two, weighted
from vabench_plugins.bases.block.subset import from_subset
from vabench_plugins.bases.ordering import recurrence_order

KEPT_ENTRIES = 2**23  # A Q of up to 64 MB is kept, which spares the metrics a replay.
# Past 640 MB for two blocks, the short recurrence runs on a subset of the points.
HELD_ENTRIES = 5 * 2**24
LEAST_SUBSET = 10  # Points in a subset, for each polynomial.
_SHORT_SUBSET_DIVISOR = 5  # The subset then takes a fifth of that.
_SUBSET_ENTRIES = 2**20  # A subset with fewer values than this would save no time.
# A subset's residuals are in doubles, which resolve weights that differ by up to this factor.
_WEIGHT_RANGE = 1e17
# In bits. Across such a gap in the weights, light rows decide only what the heavy ones leave open.
_WIDEST_GAP = 800

Solver = Callable[[Array, Array, Array, Array, bool], BlockSolution]


def block_arnoldi(
    points: Array, indices: Array, weights: Array | None = None
) -> tuple[Basis, Array]:
    """An orthogonal basis by whole degrees: faster than ``arnoldi``, and stable on any points.

    Parameters
    ----------
    points : (M, d) array
        The sample points, real or complex.
    indices : (N, d) array
        The powers of the monomials that span the space, of total or maximum degree.
    weights : (M,) array, optional
        What each row is multiplied by.

    Returns
    -------
    basis : vabench.Basis
        The N polynomials, which can be evaluated anywhere.
    Q : (M, N) array
        Their weighted values at the points, with QᴴQ = M·I.

    References
    ----------
    Z. Liu and A. Narayan, "A Stieltjes algorithm for generating multivariate orthogonal
    polynomials", arXiv 2202.04843.

    Examples
    --------
    >>> points = np.r_[np.linspace(0, 1, 99), 10][:, None]
    >>> basis, Q = block_arnoldi(points, np.arange(20)[:, None])
    >>> np.allclose(Q.T @ Q, 100 * np.eye(20)) and np.allclose(basis(points), Q)
    True
    """
    return basis_alone(by_blocks, points, indices, weights)


def block_least_squares(
    points: Array, indices: Array, values: Array, weights: Array
) -> BlockSolution:
    """The fit of ``va-block``. For large M, Q is not held."""
    keep = len(points) * len(indices) <= KEPT_ENTRIES
    return least_squares_by(by_blocks, points, indices, values, weights, keep)


@np.errstate(all="ignore")  # Results are tested, since a BLAS may raise flags without cause.
def basis_alone(
    solver: Solver, points: Array, indices: Array, weights: Array | None
) -> tuple[Basis, Array]:
    """The solver's basis and Q."""
    weights = np.ones(len(points)) if weights is None else weights
    points = np.asarray(points, np.result_type(points, float))
    solution = solver(points, indices, weights, np.empty((0, len(points))), True)
    assert solution.Q is not None
    return solution.basis, solution.Q


@np.errstate(all="ignore")
def least_squares_by(
    solver: Solver, points: Array, indices: Array, values: Array, weights: Array, keep: bool
) -> BlockSolution:
    """Minimize ‖weights·(values − p(points))‖₂, for (M,) values or each column of (M, k)."""
    columns = np.array(values.reshape(len(points), -1), np.result_type(values, float), order="C")
    split = np.iscomplexobj(columns) and not np.iscomplexobj(points)
    if split:
        columns = columns.view(float)
    # Weighted values of size 1 can be squared.
    scales = power_of_two(np.abs(columns * weights[:, None]).max(axis=0))
    columns /= scales
    try:
        solution = solver(points, indices, weights, columns.T, keep)
    except Breakdown:
        if (closer := _within_range(weights)) is None:
            raise
        return least_squares_by(solver, points, indices, values, closer, keep)
    parts = np.multiply(solution.coefficients.T, scales, order="C")
    coefficients = parts.view(complex) if split else parts
    coefficients = coefficients.reshape(-1, *values.shape[1:])
    return replace(solution, coefficients=coefficients, weights=weights)


def _within_range(weights: Array) -> Array | None:
    """Weights that give the same fit, if the basis for these may be too large for a double."""
    mantissas, exponents = np.frexp(weights)
    levels = np.unique(exponents[weights != 0])[::-1]
    gaps = -np.diff(levels, prepend=0)
    if not (gaps > _WIDEST_GAP).any():
        return None
    narrowed = -np.cumsum([0, *np.minimum(gaps[1:], _WIDEST_GAP)])
    return np.ldexp(mantissas, np.interp(-exponents, -levels, narrowed).astype(int))


def by_blocks(
    points: Array, indices: Array, weights: Array, values: Array, keep: bool
) -> BlockSolution:
    """The short recurrence where it is safe, else the full one, for each row of ``values``."""
    layout = block_layout(indices)
    if layout is None:
        recurrence_order(indices)  # It refuses a space that has no whole degrees, such as a cross.
    if layout is None or np.iscomplexobj(points):
        return by_full(points, indices, weights, values, keep)
    short = partial(_by_short, layout)
    with suppress(Unsafe):
        return short(points, weights, values, keep)
    return _in_limbs(points, indices, weights, values, keep, None if keep else short)


def _by_short(
    layout: BlockLayout, points: Array, weights: Array, values: Array, keep: bool
) -> BlockSolution:
    """Two blocks are held for all the points if there is room, and otherwise for a subset."""
    most, least = HELD_ENTRIES // layout.held_rows, LEAST_SUBSET * len(layout.indices)
    is_large = not keep and len(points) > max(most, 2 * least)
    count = max(most // _SHORT_SUBSET_DIVISOR, least) if is_large else None
    return fit_by_short(points, layout, weights, values, keep, count)


def by_full(
    points: Array, indices: Array, weights: Array, values: Array, keep: bool
) -> BlockSolution:
    """The full recurrence: in doubles where they suffice, else in limbs."""
    with suppress(Unsafe):
        return fit_in_doubles(points, indices, weights, values)
    return _in_limbs(points, indices, weights, values, keep)


def _in_limbs(
    points: Array,
    indices: Array,
    weights: Array,
    values: Array,
    keep: bool,
    short: ShortSolver | None = None,
) -> BlockSolution:
    """Limbs are held for all the points if they are few, and otherwise for a subset."""

    def build(some: Array, their_weights: Array) -> ChunkedBasis:
        return fit_in_limbs(some, indices, their_weights, np.empty((0, len(some)))).basis

    M, N, sizes = len(points), len(indices), np.abs(weights[weights != 0])
    count = max(_SUBSET_ENTRIES // N, LEAST_SUBSET * N)
    is_large = M * N > KEPT_ENTRIES and 2 * count < len(sizes)
    if not is_large or sizes.max() / _WEIGHT_RANGE > middle(sizes):
        return fit_in_limbs(points, indices, weights, values)
    try:
        found = None
        if short is not None:
            with suppress(Unsafe):
                found = with_remote_rows(short, build, count, points, weights, values)
        basis, coefficients = found or from_subset(
            build, count, points, weights, weighted(values, weights)
        )
        require_no_cancellation(basis, coefficients, points, weights, values)
    except (Unsafe, Breakdown) as failure:
        if isinstance(failure, Breakdown):  # The other points may yet determine the polynomial.
            require_determined(points, indices, weights)
        return fit_in_limbs(points, indices, weights, values)
    Q = basis.weighted(points, weights) if keep else None
    return BlockSolution(basis, coefficients, Q, "full", basis.bits)
