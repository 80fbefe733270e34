"""A Gram matrix and its Cholesky factor to about 106 bits, with the BLAS doing most of the work.

A number is held as a pair of doubles, high + low. A complex matrix is treated as the real one that
has [[x, −y], [y, x]] in the place of each entry x + iy, whose Cholesky factor has the same form.

References
----------
T. J. Dekker, "A floating-point technique for extending the available precision", Numerische
Mathematik 18 (1971), 224–242.

K. Ozaki, T. Ogita, S. Oishi and S. M. Rump, "Error-free transformations of matrix multiplication by
using fast routines of matrix multiplication and its applications", Numerical Algorithms 59 (2012),
95–118.
"""

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.orthogonalizers.kernels import PANEL

Pair = tuple[Array, Array]

# A sum of 2¹² products of two 20-bit numbers fits the 53 bits of a double, and so is exact.
_SLICE_BITS = 20
_ROWS = 2**11  # A complex row counts as two.


def gram(A: Array) -> Pair:
    """AᵀA, or the real form of AᴴA."""
    total = _gram_of_few_rows(_real_form(A[:_ROWS]))
    for start in range(_ROWS, len(A), _ROWS):
        total = _add(total, _gram_of_few_rows(_real_form(A[start : start + _ROWS])))
    return total


def cholesky_factor(G: Pair, dtype: np.dtype) -> Array:
    """The upper triangular R with RᴴR = G, rounded to ``dtype``. G is overwritten."""
    high, low = G
    for start in range(0, len(high), PANEL):
        panel, rest = slice(start, start + PANEL), slice(start + PANEL, None)
        _factor_rows(high[panel, start:], low[panel, start:])
        upper, lower = high[panel, rest], low[panel, rest]
        if upper.size:
            cross = upper.T @ lower
            square_high, square_low = _gram_of_few_rows(upper)
            update = -square_high, -(square_low + cross + cross.T)
            high[rest, rest], low[rest, rest] = _add((high[rest, rest], low[rest, rest]), update)
    R = np.triu(high)
    return R[::2, ::2] - 1j * np.triu(R[::2, 1::2], 1) if dtype.kind == "c" else R


def _factor_rows(high: Array, low: Array) -> None:
    """Turn the first rows of a symmetric matrix into those of its Cholesky factor."""
    for k in range(len(high)):
        # Below this, the low part of the pivot has underflowed.
        if not high[k, k] >= np.finfo(float).tiny / np.finfo(float).eps:
            raise np.linalg.LinAlgError(
                "the Gram matrix is not positive definite in twice this precision"
            )
        row = _divide((high[k, k:], low[k, k:]), _root((high[k, k], low[k, k])))
        high[k, k:], low[k, k:] = row
        below = np.s_[k + 1 :, k + 1 :]
        left = -high[k, k + 1 : len(high), None], -low[k, k + 1 : len(high), None]
        update = _multiply(left, (row[0][1:], row[1][1:]))
        high[below], low[below] = _add((high[below], low[below]), update)


def _real_form(A: Array) -> Array:
    if not np.iscomplexobj(A):
        return A
    form = np.empty((2 * len(A), 2 * A.shape[1]), order="F")
    form[:, ::2], form[:, 1::2] = np.vstack([A.real, A.imag]), np.vstack([-A.imag, A.real])
    return form


def _gram_of_few_rows(A: Array) -> Pair:
    """AᵀA from slices A = A₁ + A₂ + A₃ + …, whose leading products the BLAS forms exactly."""
    unit = np.ldexp(1.0, np.frexp(np.abs(A).max(axis=0))[1] - _SLICE_BITS)
    A1, after1 = _slice(A, unit)
    A2, after2 = _slice(after1, unit / 2**_SLICE_BITS)
    A3, after3 = _slice(after2, unit / 4**_SLICE_BITS)
    P2, P3 = A1.T @ A2, A1.T @ A3
    rounded = A1.T @ after3 + (A2 + after2 / 2).T @ after2  # It is 2⁻⁶⁰ of the whole.
    total = A1.T @ A1, rounded + rounded.T
    for exact in P2 + P2.T, P3 + P3.T, A2.T @ A2:
        total = _add(total, (exact, np.zeros(())))
    return total


def _slice(A: Array, unit: Array) -> Pair:
    """A rounded to multiples of each column's ``unit``, and what that leaves."""
    shift = 1.5 * 2.0**52 * unit  # A sum with this has no bits below the unit.
    leading = A + shift
    leading -= shift
    return leading, A - leading


def _two_sum(a: Array, b: Array) -> Pair:
    """The rounded sum, and its error."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def _halves(a: Array) -> Pair:
    """Two numbers of 26 bits that add up to a."""
    spread = (2.0**27 + 1) * a
    high = spread - (spread - a)
    return high, a - high


def _add(a: Pair, b: Pair) -> Pair:
    high, error = _two_sum(a[0], b[0])
    return _two_sum(high, error + (a[1] + b[1]))


def _multiply(a: Pair, b: Pair) -> Pair:
    (a1, a2), (b1, b2), high = _halves(a[0]), _halves(b[0]), a[0] * b[0]
    error = ((a1 * b1 - high) + a1 * b2 + a2 * b1) + a2 * b2
    return high, error + (a[0] * b[1] + a[1] * b[0])


def _divide(a: Pair, b: Pair) -> Pair:
    first = a[0] / b[0]
    high, low = _multiply((first, np.zeros(())), b)
    return _two_sum(first, ((a[0] - high) + (a[1] - low)) / b[0])


def _root(a: Pair) -> Pair:
    first = np.sqrt(a[0]), np.zeros(())
    high, low = _multiply(first, first)
    return _two_sum(first[0], ((a[0] - high) + (a[1] - low)) / (2 * first[0]))
