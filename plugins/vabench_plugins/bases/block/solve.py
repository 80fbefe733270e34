"""The choice of a recurrence, and of how much to hold in memory."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from vabench import Basis, Breakdown, Fit
from vabench.toolkit import Array
from vabench_plugins.bases.block.full.basis import FullBasis
from vabench_plugins.bases.block.full.recurrence import (
    fit_in_doubles,
    fit_in_limbs,
    run_in_doubles,
    without_cancellation,
)
from vabench_plugins.bases.block.full.replay import DOUBLE_BITS
from vabench_plugins.bases.block.short import fit_by_short
from vabench_plugins.bases.block.short_basis import BlockLayout, block_layout
from vabench_plugins.bases.block.solution import (
    BlockSolution,
    ChunkedBasis,
    Unsafe,
    power_of_two,
    weighted,
)
from vabench_plugins.bases.block.subset import from_subset, middle, with_remote_rows
from vabench_plugins.bases.normalization import normalize, recurrence_order
from vabench_plugins.solvers.householder import is_graded

KEPT_ENTRIES = 2**23  # A Q of up to 64 MB is kept, which spares the metrics a replay.
# Past 640 MB for two blocks, the short recurrence runs on a subset of the points.
HELD_ENTRIES = 5 * 2**24
_LEAST_SUBSET = 10  # Points in a subset, for each polynomial.
_SHORT_SUBSET_DIVISOR = 5  # The subset then takes a fifth of that.
_SUBSET_ENTRIES = 2**20  # A subset with fewer values than this would save no time.
# A subset's residuals are in doubles, which resolve weights that differ by up to this factor.
_WEIGHT_RANGE = 1e17
_DECISIVE_BITS = 100  # A row that is lighter by so many has no say beside a heavy one.
_SUSPECT = 1e-9  # In limbs, so deep a cancellation only makes us look whether it is rounding.

Solver = Callable[[Array, Array, Array, Array, bool], BlockSolution]


def by_blocks(
    points: Array, indices: Array, weights: Array, values: Array, keep: bool
) -> BlockSolution:
    """The short recurrence where it is safe, else the full one, for each row of ``values``."""
    layout = block_layout(indices)
    if layout is None:
        recurrence_order(indices)  # It refuses a space that has no whole degrees, such as a cross.
    if layout is None or np.iscomplexobj(points):
        return by_full(points, indices, weights, values, keep)
    with suppress(Unsafe):
        return _by_short(layout, points, weights, values, keep)
    return _by_limbs(points, indices, weights, values, keep, None if keep else layout)


def by_full(
    points: Array, indices: Array, weights: Array, values: Array, keep: bool
) -> BlockSolution:
    """The full recurrence: in doubles where they suffice, else in limbs."""
    with suppress(Unsafe):
        return fit_in_doubles(points, indices, weights, values)
    return _by_limbs(points, indices, weights, values, keep, None)


def _by_short(
    layout: BlockLayout, points: Array, weights: Array, values: Array, keep: bool = False
) -> BlockSolution:
    """Two blocks are held for all the points if there is room, and otherwise for a subset."""
    most, least = HELD_ENTRIES // layout.held_rows, _LEAST_SUBSET * len(layout.indices)
    is_large = not keep and len(points) > max(most, 2 * least)
    count = max(most // _SHORT_SUBSET_DIVISOR, least) if is_large else None
    return fit_by_short(points, layout, weights, values, keep, count)


def _by_limbs(
    points: Array,
    indices: Array,
    weights: Array,
    values: Array,
    keep: bool,
    layout: BlockLayout | None,
) -> BlockSolution:
    """Limbs are held for a subset if the points are many. With a ``layout``, for remote rows."""

    def build(some: Array, their_weights: Array) -> ChunkedBasis:
        return _held_in_limbs(some, indices, their_weights, np.empty((0, len(some)))).basis

    M, N, sizes = len(points), len(indices), np.abs(weights[weights != 0])
    count = max(_SUBSET_ENTRIES // N, _LEAST_SUBSET * N)
    is_large = M * N > KEPT_ENTRIES and 2 * count < len(sizes)
    if is_large and sizes.max() / _WEIGHT_RANGE <= middle(sizes):
        try:
            found, where = None, (build, count, points, weights)
            if layout is not None:
                with suppress(Unsafe):
                    found = with_remote_rows(partial(_by_short, layout), *where, values)
            found = found or from_subset(*where, weighted(values, weights))
            found = without_cancellation(found, points, weights, values)
            return replace(found, Q=found.basis.weighted(points, weights) if keep else None)
        except Breakdown:  # It stands unless the other points determine the polynomial.
            run_in_doubles(points, indices, 1.0 * (weights != 0))
        except Unsafe:
            pass
    return _held_in_limbs(points, indices, weights, values)


def _held_in_limbs(points: Array, indices: Array, weights: Array, values: Array) -> BlockSolution:
    """The fit in limbs, unless the points are degenerate."""
    tolerance = max(normalize(points, indices, weights).tolerance, _SUSPECT)
    # In one variable, any N different points determine the polynomial.
    if np.count_nonzero(indices.max(axis=0)) > 1:
        try:
            return fit_in_limbs(points, indices, weights, values, tolerance)
        except Breakdown:  # Steep weights can feign it, so the points are judged without them.
            if not is_graded(np.abs(weights[weights != 0])):
                raise
        fit_in_limbs(points, indices, 1.0 * (weights != 0), values[:0], tolerance)
    return fit_in_limbs(points, indices, weights, values, 0)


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
def block_least_squares(
    points: Array, indices: Array, values: Array, weights: Array, solver: Solver = by_blocks
) -> Fit:
    """Minimize ‖weights·(values − p(points))‖₂, for (M,) values or each column of (M, k)."""
    columns = np.array(values.reshape(len(points), -1), np.result_type(values, float), order="C")
    split = np.iscomplexobj(columns) and not np.iscomplexobj(points)
    if split:
        columns = columns.view(float)
    # Weighted values of size 1 can be squared.
    scales = power_of_two(np.abs(columns * weights[:, None]).max(axis=0))
    columns /= scales
    keep = solver is by_full or len(points) * len(indices) <= KEPT_ENTRIES
    try:
        found = solver(points, indices, weights, columns.T, keep)
    except Breakdown:
        if (closer := _within_range(points, indices, weights)) is None:
            raise
        return block_least_squares(points, indices, values, closer, solver)
    parts = np.multiply(found.coefficients.T, scales, order="C")
    coefficients = (parts.view(complex) if split else parts).reshape(-1, *values.shape[1:])
    basis = found.basis
    name, bits = ("full", basis.bits) if isinstance(basis, FullBasis) else ("short", DOUBLE_BITS)
    info = {"recurrence": name} if solver is by_blocks else None
    return Fit(basis, coefficients, weights=weights, matrix=found.Q, info=info, basis_bits=bits)


def _within_range(points: Array, indices: Array, weights: Array) -> Array | None:
    """Weights with narrower gaps that give the same fit; None if there are none.

    Across a gap that no polynomial's growth between the points can bridge, light rows decide only
    what the heavy ones leave open, however wide it is.
    """
    used = points[weights != 0]
    spacings = [np.diff(np.unique(x)) for x in (*used.real.T, *used.imag.T)]
    growth = max((np.log2(s.sum() / s.min()) for s in spacings if len(s)), default=0)
    widest = np.ceil(_DECISIVE_BITS + growth * indices.sum(axis=1).max())
    mantissas, exponents = np.frexp(weights)
    levels = np.unique(exponents[weights != 0])[::-1]
    gaps = -np.diff(levels)
    if not ((gaps > widest).any() or (levels[:1] < -_DECISIVE_BITS).any()):
        return None
    narrowed = -np.cumsum([0, *np.minimum(gaps, widest)])
    return np.ldexp(mantissas, np.interp(-exponents, -levels, narrowed).astype(int))
