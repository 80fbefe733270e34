"""Cholesky's method in fixed point. Numbers are Python integers, in units of 2^(−bits)."""

import math

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.exact import fixed_point as fixed

_PANEL = 24  # Columns whose update by all earlier panels is one product of matrices.


def cholesky(G: Array, length: int) -> Array | None:
    """The lower factor of G, whose entries are at most 1; None if a pivot is not positive."""
    N, bits = len(G), fixed.DIGIT_BITS * (length - 1)
    factor = np.zeros((N, N), object)
    digits = np.zeros((length + 1, N, N))  # With one digit to guard the last.
    for start in range(0, N, _PANEL):
        width = min(_PANEL, N - start)
        earlier = np.zeros((length + 1, N - start, width))
        for some in fixed.exact_chunks(start, length + 1):
            rows = np.ascontiguousarray(digits[:, start:, some])
            earlier += fixed.inner(rows, np.ascontiguousarray(rows[:, :width]))
        panel = np.zeros((N - start, length, width))
        for j in range(width):
            products = panel[j:].reshape(-1, width) @ panel[j].T
            terms = products.reshape(-1, length, length).transpose(1, 2, 0)
            sums = earlier[:, j:, j].copy()
            for k in range(length):
                sums[k : k + length] += terms[k, : length + 1 - k]
            known = fixed.to_integers(sums) >> fixed.DIGIT_BITS
            column = G[start + j :, start + j] - known
            if column[0] <= 0:
                return None
            column = (column << bits) // math.isqrt(column[0] << bits)
            if np.abs(column).max() >> (bits + 1):  # Only a matrix that is not definite gives that.
                return None
            factor[start + j :, start + j] = column
            panel[j:, :, j] = fixed.from_integers(column, length).T
        digits[:length, start:, start : start + width] = panel.transpose(1, 0, 2)
    return factor


def solve(factor: Array, b: Array, bits: int) -> Array:
    """The columns c with factor·factorᵀ·c = b, in the units of b."""
    c = b.copy()
    for j in range(len(c)):
        c[j] = ((c[j] << bits) - factor[j, :j] @ c[:j]) // factor[j, j]
    for j in reversed(range(len(c))):
        c[j] = ((c[j] << bits) - factor[j + 1 :, j] @ c[j + 1 :]) // factor[j, j]
    return c
