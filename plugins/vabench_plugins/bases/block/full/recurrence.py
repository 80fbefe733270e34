"""The full recurrence. ``fit_in_limbs`` takes the steps of docs/explanation/va-block.md.

V = w·U holds the weighted values of the basis. It is orthonormal, so at a light sample U can be as
large as 1/w. An error in a coefficient is multiplied by that, and so is its rounding to a double.
"""

import math
import warnings
from typing import Any

import numpy as np
from scipy import linalg

from vabench import AccuracyWarning, Breakdown
from vabench.toolkit import Array, exposed_rows
from vabench_plugins.bases.block.full.orthogonalization import Orthogonalization
from vabench_plugins.bases.block.full.replay import MOST_BITS, RecurrenceStep, unmultiplied
from vabench_plugins.bases.block.full.samples import MOST_LIMBS, LimbSampleValues, SampleValues
from vabench_plugins.bases.block.solution import BlockSolution, Unsafe, power_of_two, projected
from vabench_plugins.bases.block.subset import representatives
from vabench_plugins.bases.normalization import normalize
from vabench_plugins.solvers.householder import is_graded

_LOOKED_AT = 100  # Samples that stand for all; and the lightest ones, beside the most exposed.
# A correction that moves no value by more than this leaves an error far below their rounding.
_NEGLIGIBLE_CORRECTION = 1e-10
_MOST_CORRECTIONS = 40  # Each gains some 15 digits, and a basis spans at most 300.
_CANCELLATION = 1e3  # Terms that exceed their sum by this factor leave it twelve digits.
_LOST = 1e6  # And by this factor, ten.
_TRUSTED = 1e-10  # Of what an elimination has subtracted. A smaller rest may be rounding.
_ELIMINATIONS = 4  # The first one nearly always suffices.
_SHORTAGE = (
    "The fit may be far off: {:,} bits do not suffice at these points, and the limits are "
    f"{MOST_BITS:,} bits and {MOST_LIMBS / 2**27:g} GB. Lower the degree, or leave out the most "
    "remote points, or fit in coordinates that spread the points evenly, such as their logarithms."
)


def fit_in_limbs(
    points: Array, indices: Array, weights: Array, values: Array, tolerance: float
) -> BlockSolution:
    """The fit of each row of ``values`` (k, M), with a warning if the bits cannot be had.

    A cancellation below ``tolerance`` may mean that the points are degenerate.
    """
    samples = LimbSampleValues(points, indices, weights)  # 1. Scale the points.
    blocks = Orthogonalization(samples, tolerance)
    for step in blocks.choose_transforms():  # 2
        samples.apply_transform(step)  # 3
        samples.supply_bits()  # 4
    unit = power_of_two(samples.constant)  # It keeps the coefficients of U within range.
    values, eliminated = values[:, samples.order] / unit, np.arange(0)
    for left in range(_ELIMINATIONS, -1, -1):
        mixing = blocks.orthonormalize()  # 5
        unmixed, excess = _solve(samples, mixing, values)  # 6
        rows = np.union1d(eliminated, np.flatnonzero(excess > _CANCELLATION))
        if not left or len(rows) == len(eliminated) or np.isinf(excess).all():
            break
        _eliminate(samples, eliminated := rows)  # 7
        blocks.measure(0, len(indices))
    if not (samples.confirm() and excess.max() <= _LOST):  # 8
        warnings.warn(_SHORTAGE.format(samples.bits), AccuracyWarning, stacklevel=2)
    basis, Q = samples.basis_and_q(mixing)
    mixed = linalg.solve_triangular(basis.mixing / unit, unmixed.T, trans="T", lower=True)
    return BlockSolution(basis, mixed.T, Q)


def fit_in_doubles(points: Array, indices: Array, weights: Array, values: Array) -> BlockSolution:
    """The same without the steps that need limbs; or ``Unsafe``, if doubles do not suffice."""
    try:
        samples, mixing = run_in_doubles(points, indices, weights)
    except Breakdown:
        raise Unsafe from None
    if not samples.confirm():
        raise Unsafe
    basis, Q = samples.basis_and_q(mixing)
    found = BlockSolution(basis, projected(values * weights, Q), Q)
    return without_cancellation(found, points, weights, values)


def run_in_doubles(points: Array, indices: Array, weights: Array) -> tuple[SampleValues, Array]:
    """The values and their mixing; or ``Breakdown``, if the points look degenerate in doubles."""
    tolerance = normalize(points, indices, weights).tolerance
    samples = SampleValues(points, indices, weights)
    blocks = Orthogonalization(samples, tolerance)
    for step in blocks.choose_transforms():
        samples.apply_transform(step)
    return samples, blocks.orthonormalize()


def _solve(samples: LimbSampleValues, mixing: Array, values: Array) -> tuple[Array, Array]:
    """The (k, N) coefficients of U, and each sample's cancellation: infinite if they diverge.

    Residuals and inner products are computed in limbs. In doubles they would add errors as large as
    the rounding of the values, on which the polynomial depends strongly between remote samples.
    """
    V, w = samples.V, samples.weights
    if not len(values):
        return np.empty((0, len(V))), np.zeros(1)
    samples.allow_for_gain()
    negligible = np.ldexp(_NEGLIGIBLE_CORRECTION, -samples.gain_bits)
    sizes = power_of_two(np.abs(w * values).max(axis=1, keepdims=True))
    scaled = (values / sizes).astype(V.dtype)
    residuals, corrections = samples.in_limbs(scaled), []
    products = ((w * scaled).conj() @ V.T).conj()
    for _ in range(_MOST_CORRECTIONS):
        corrections.append(products @ mixing.conj().T @ mixing / len(w))
        if converged := bool(corrections[1:] and np.abs(corrections[-1]).max() <= negligible):
            break
        samples.subtract(residuals, corrections[-1])
        products = samples.inner_products(residuals)
    total = np.apply_along_axis(math.fsum, 0, np.array(corrections).view(float))
    coefficients = np.ascontiguousarray(total).view(V.dtype) * sizes
    if not (converged and samples.gain_bits):  # Without a gain, no term is large.
        return coefficients, np.full(1, 0 if converged else np.inf)
    parts = [_cancellation(U, coefficients, values) for _, U in samples.unweighted()]
    return coefficients, np.concatenate(parts)


def _eliminate(samples: LimbSampleValues, rows: Array) -> None:
    """Change the basis so that each of those samples has one large polynomial, or none.

    This is Gaussian elimination with complete pivoting. The transforms are chosen in doubles, so
    each removes only some digits. The first pivot goes last, where mixing adds it to no other.
    """
    N, small = len(samples.V), 1 / np.abs(samples.weights).max()
    is_chosen = np.isin(np.arange(len(samples.weights)), rows)
    for _ in range(_MOST_CORRECTIONS):
        U = np.hstack([part[:, is_chosen[chunk]] for chunk, part in samples.unweighted()])
        T, subtracted = np.eye(N, dtype=samples.V.dtype), 0.0
        for last in range(N - 1, 0, -1):
            j, i = np.unravel_index(np.abs(U[: last + 1]).argmax(), U.shape)
            if abs(U[j, i]) <= max(small, _TRUSTED * subtracted):
                break
            for A in U, T:
                A[j : last + 1] = np.roll(A[j : last + 1], -1, axis=0)
            subtracted = max(subtracted, np.abs(U[:last, i]).max())
            multipliers = U[:last, i, None] / U[last, i]
            for A in U, T:
                A[:last] -= multipliers * A[last]
        samples.apply_transform(RecurrenceStep(unmultiplied(0, N), T, 0))
        samples.supply_bits()
        if _TRUSTED * subtracted <= small:
            return


def without_cancellation(
    found: BlockSolution, points: Array, weights: Array, values: Array
) -> BlockSolution:
    """A solution from doubles; or ``Unsafe``, if it may have lost the value at a light sample."""
    used = np.flatnonzero(weights)
    if not (len(values) and is_graded(sizes := np.abs(weights[used]))):
        return found
    rows, shares = representatives(points.T.real, weights, _LOOKED_AT)
    squares = np.abs(found.basis.weighted(points[rows], weights[rows])) ** 2
    # Each term of a coefficient's inner product brings a rounding error.
    noise = np.sqrt(shares * np.abs(values[:, rows] * weights[rows]) ** 2 @ squares) / len(points)
    rows = used[np.union1d(exposed_rows(points[used]), np.argsort(sizes)[:_LOOKED_AT])]
    excess = _cancellation(found.basis(points[rows]).T, found.coefficients, values[:, used], noise)
    if not excess.max() <= _CANCELLATION:
        raise Unsafe
    return found


def _cancellation(U: Array, coefficients: Array, values: Array, noise: Any = 0) -> Array:
    """At each column of U, how many times the fit's terms exceed both their sum and the values.

    The (k, N) coefficients may be off by the rounding errors of numbers as large as ``noise``.
    """
    sizes = np.abs(coefficients) + noise
    largest = np.abs(values).max(axis=1, keepdims=True)
    sums = np.maximum(np.abs(coefficients @ U), np.where(largest > 0, largest, 1))
    return np.asarray((sizes @ np.abs(U) / sums).max(axis=0, initial=0))
