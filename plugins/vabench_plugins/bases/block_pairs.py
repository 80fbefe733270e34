"""A step of the block recurrence in about 29 digits, from BLAS in double precision.

A number is the sum of a pair of doubles, stacked along the first axis. Each factor is cut into
parts so short that their products are exact, and a small rest, whose rounding matters little
(Dekker, 1971; Ozaki, Ogita, Oishi and Rump, 2012).
"""

import numpy as np

from vabench.toolkit import Array, row_chunks

_BITS = 53
_CACHE_ENTRIES = 2**14


def pair(A: Array) -> Array:
    """Doubles as pairs."""
    return np.stack([A, np.zeros_like(A)])


def times(a: Array, b: Array) -> Array:
    """The products of the entries of two arrays of pairs."""
    (a_head, a_tail), (b_head, b_tail) = _halves(a[0]), _halves(b[0])
    product = a[0] * b[0]
    error = a_head * b_head - product
    for x, y in (a_head, b_tail), (a_tail, b_head), (a_tail, b_tail), (a[0], b[1]), (a[1], b[0]):
        error += x * y
    return np.stack([product, error])


class Multiplier:
    """Multiplies pairs, (2, K, m), by a matrix of doubles with K columns."""

    def __init__(self, T: Array) -> None:
        self._bits = (_BITS - (2 * T.shape[1]).bit_length()) // 2
        first, second, rest = self._thirds(T, axis=1)
        self._parts = [first, np.hstack([second, first]), np.hstack([rest, second + rest, T])]

    def __call__(self, U: Array) -> Array:
        thirds = self._thirds(U[0], axis=0)
        thirds[2] += U[1]
        stacked = thirds.reshape(-1, U.shape[2])
        large, medium, small = (T @ stacked[: T.shape[1]] for T in self._parts)
        total, error = _sum(large, medium)  # Those two are exact.
        return np.stack(_sum(total, error + small))

    def _thirds(self, A: Array, axis: int) -> Array:
        """Two short parts, aligned with the largest entry along ``axis``, and the rest."""
        exponent = np.frexp(np.abs(A).max(axis=axis, keepdims=True))[1]
        thirds = np.empty((3, *A.shape))
        for k, part in enumerate(thirds[:2], start=1):
            shift = np.ldexp(1.5, exponent + _BITS - 1 - k * self._bits)
            np.add(A, shift, out=part)
            part -= shift
            A = np.subtract(A, part, out=thirds[2])
        return thirds


def next_block(T: Array, Z: Array, U: Array, tails: list[Array]) -> Array:
    """Fill the last rows of U with T times the earlier ones and the multiples of the last block.

    U holds the leading double of each pair, and ``tails`` the other one, for the last two blocks.
    The new block's tail is returned. Older blocks need none, since their coefficients are only
    rounding errors. Z holds the multipliers, as pairs.
    """
    end, width = len(U) - len(T), len(tails[-1])
    older = end - sum(map(len, tails))
    multiplier, tail = Multiplier(T[:, older:]), np.empty((len(T), U.shape[1]))
    for rows in row_chunks(U.shape[1], T.shape[1] - older, _CACHE_ENTRIES):
        recent = np.stack([U[older:end, rows], np.vstack([part[:, rows] for part in tails])])
        C = times(Z[:, :, None, rows], recent[:, None, -width:]).reshape(2, -1, recent.shape[2])
        total, error = multiplier(np.concatenate([recent, C], axis=1))
        U[end:, rows], tail[:, rows] = _sum(total, error + T[:, :older] @ U[:older, rows])
    return tail


def _halves(A: Array) -> tuple[Array, Array]:
    """The leading 26 bits of each entry, and the rest."""
    large = A * (2.0**27 + 1)
    head = large - (large - A)
    return head, A - head


def _sum(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded sum, and its error."""
    total = a + b
    b_part = total - a
    return total, (a - (total - b_part)) + (b - b_part)
