"""Cholesky's method in fixed point. Numbers are Python integers, in units of 2^(−bits)."""

import math

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.exact import fixed_point as fixed


def cholesky(G: Array, length: int) -> Array | None:
    """The lower factor of G, whose entries are at most 1; None if a pivot is not positive."""
    N, bits = len(G), fixed.DIGIT_BITS * (length - 1)
    factor = np.zeros((N, N), object)
    digits = np.zeros((N, length, N))
    for j in range(N):
        products = digits[j:].reshape(-1, N)[:, :j] @ digits[j, :, :j].T
        terms = products.reshape(N - j, length, length).astype(np.int64)
        sums = np.zeros((N - j, length + 1), np.int64)  # With one digit to guard the last.
        for k in range(length):
            sums[:, k : k + length] += terms[:, k, : length + 1 - k]
        column = G[j:, j] - (fixed.to_integers(sums.T) >> fixed.DIGIT_BITS)
        if column[0] <= 0:
            return None
        column = (column << bits) // math.isqrt(column[0] << bits)
        if np.abs(column).max() >> (bits + 1):  # Only a matrix that is not definite gives that.
            return None
        factor[j:, j] = column
        digits[j:, :, j] = fixed.from_integers(column, length).T
    return factor


def solve(factor: Array, b: Array, bits: int) -> Array:
    """The columns c with factor·factorᵀ·c = b, in the units of b."""
    c = b.copy()
    for j in range(len(c)):
        c[j] = ((c[j] << bits) - factor[j, :j] @ c[:j]) // factor[j, j]
    for j in reversed(range(len(c))):
        c[j] = ((c[j] << bits) - factor[j + 1 :, j] @ c[j + 1 :]) // factor[j, j]
    return c
