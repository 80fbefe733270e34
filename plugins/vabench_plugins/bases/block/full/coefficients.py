"""Steps 6 and 7: coefficients that are right at every sample, however light.

The weighted basis V = w·U is orthonormal, so at a light sample U can be as large as 1/w. An error
in a coefficient is multiplied by that, and so is its rounding to a double.
"""

import math
from typing import Any

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.bases.block.full.orthogonalization import Orthogonalization
from vabench_plugins.bases.block.full.samples import LimbSampleValues
from vabench_plugins.bases.block.full.steps import RecurrenceStep, unmultiplied
from vabench_plugins.bases.block.solution import power_of_two

# A correction that moves no value by more than this leaves an error far below their rounding.
_NEGLIGIBLE_CORRECTION = 1e-10
_MOST_CORRECTIONS = 40  # Each gains some 15 digits, and a basis spans at most 300.
CANCELLATION = 1e3  # Terms that exceed their sum by this factor leave it twelve digits.
_LOST = 1e6  # And by this factor, ten.
_TRUSTED = 1e-10  # Of what an elimination has subtracted. A smaller rest may be rounding.
_ELIMINATIONS = 4  # The first one nearly always suffices.


def solve_in_limbs(
    samples: LimbSampleValues, orthogonalization: Orthogonalization, values: Array
) -> tuple[Array, Array, bool]:
    """The coefficients of U, the mixing, and whether the fit is right at every sample."""
    samples.allow_for_gain()
    mixing, rows = orthogonalization.finish(), np.arange(0)
    for left in range(_ELIMINATIONS, -1, -1):
        coefficients, converged = _solve(samples, mixing, values)
        if not samples.gain_bits:
            return coefficients, mixing, converged
        parts = map(samples.unweighted, samples.chunks)
        excess = np.concatenate([cancellation(U, coefficients, values) for U in parts])
        new = np.setdiff1d(np.flatnonzero(excess > CANCELLATION), rows)
        if not (left and len(new)):
            break
        _eliminate(samples, rows := np.r_[rows, new])
        mixing = orthogonalization.measure_again()
    return coefficients, mixing, converged and excess.max() <= _LOST


def _solve(samples: LimbSampleValues, mixing: Array, values: Array) -> tuple[Array, bool]:
    """The (k, N) coefficients of U for the (k, M) values, and whether the corrections converged.

    Residuals and inner products are computed in limbs. In doubles they would add errors as large as
    the rounding of the values, on which the polynomial depends strongly between remote samples.
    ``mixing`` makes V orthonormal.
    """
    V, w = samples.V, samples.weights
    sizes = power_of_two(np.abs(w * values).max(axis=1, keepdims=True))
    scaled = (values / sizes).astype(V.dtype)
    residuals, corrections = samples.in_limbs(scaled), []
    products = ((w * scaled).conj() @ V.T).conj()
    for _ in range(_MOST_CORRECTIONS):
        corrections.append(products @ mixing.conj().T @ mixing / len(w))
        negligible = np.ldexp(_NEGLIGIBLE_CORRECTION, -samples.gain_bits)
        if converged := bool(corrections[1:] and np.abs(corrections[-1]).max() <= negligible):
            break
        samples.subtract(residuals, corrections[-1])
        products = samples.inner_products(residuals)
    total = np.apply_along_axis(math.fsum, 0, np.array(corrections).view(float))
    return np.ascontiguousarray(total).view(V.dtype) * sizes, converged


def cancellation(U: Array, coefficients: Array, values: Array, noise: Any = 0) -> Array:
    """At each column of U, how many times the fit's terms exceed both their sum and the values.

    The (k, N) coefficients may be off by the rounding errors of numbers as large as ``noise``.
    """
    sizes = np.abs(coefficients) + noise
    largest = np.abs(values).max(axis=1, keepdims=True)
    sums = np.maximum(np.abs(coefficients @ U), np.where(largest > 0, largest, 1))
    return np.asarray((sizes @ np.abs(U) / sums).max(axis=0, initial=0))


def _eliminate(samples: LimbSampleValues, rows: Array) -> None:
    """Change the basis so that each of those samples has one large polynomial, or none.

    This is Gaussian elimination with complete pivoting. The transforms are chosen in doubles, so
    each removes only some digits. The first pivot goes last, where mixing adds it to no other.
    """
    N, small = len(samples.V), 1 / np.abs(samples.weights).max()
    for _ in range(_MOST_CORRECTIONS):
        U, T, subtracted = samples.unweighted(rows), np.eye(N, dtype=samples.V.dtype), 0.0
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
        samples.advance(RecurrenceStep(unmultiplied(0, N), T, 0))
        if _TRUSTED * subtracted <= small:
            return
