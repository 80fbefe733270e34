"""The basis of a block recurrence, and how it is replayed.

The block kernels hold each polynomial's values in a row, so that a block is a contiguous slab.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from vabench import Basis
from vabench.toolkit import Array

_REPLAY_ENTRIES = 2**19
_CACHE_LINE = 8  # In doubles.


def chunk_length(entries: int, height: int) -> int:
    """How many points make a slab of about that many entries.

    An odd number of cache lines, so that the rows do not all compete for the same cache sets.
    """
    return _CACHE_LINE * (max(32, entries // height // _CACHE_LINE) | 1)


def slab(height: int, length: int, dtype: DTypeLike = float) -> Array:
    """An empty (height, length) array that starts on a cache line."""
    raw = np.empty(height * length + _CACHE_LINE, dtype)
    start = -raw.ctypes.data // raw.itemsize % _CACHE_LINE
    return raw[start : start + height * length].reshape(height, length)


def write_candidates(block: Array, X: Array, out: Array) -> None:
    """Fill ``out`` (d·w, m) with ``block`` (w, m) times each coordinate of ``X`` (d, m)."""
    with np.errstate():  # Restores the buffer size, which would make NumPy copy short rows.
        np.setbufsize(16)
        np.multiply(X[:, None], block, out=out.reshape(len(X), *block.shape))


@dataclass(frozen=True, eq=False)
class BlockBasis(Basis):
    """Blocks of polynomials, each a matrix times some earlier ones and the last one's multiples.

    The coordinates are ``(points - centre) @ mapping``. The first block is ``seed``, or else the
    constant. Each transform makes the next block from the polynomials just before it (as many as
    its shape says), followed by the last block times each coordinate.
    """

    name = "block-arnoldi"
    centre: Array
    mapping: Array
    constant: float
    seed: Basis | None
    first_width: int
    transforms: tuple[Array, ...]

    @property
    def size(self) -> int:
        return self.first_width + sum(map(len, self.transforms))

    def __call__(self, points: Array) -> Array:
        U = np.empty((self.size, len(points)), dtype=np.result_type(points, float))
        for rows, chunk in self.chunks(points):
            U[:, rows] = chunk
        return U.T

    def combine(self, points: Array, coefficients: Array) -> Array:
        values = np.empty(len(points), dtype=np.result_type(points, coefficients))
        for rows, chunk in self.chunks(points):
            values[rows] = coefficients @ chunk
        return values

    def chunks(self, points: Array) -> Iterator[tuple[slice, Array]]:
        """The (N, m) values on each chunk of the points, in a buffer that the next one reuses."""
        dim, size = self.mapping.shape[1], self.size
        widest = max([self.first_width, *map(len, self.transforms)])
        U = np.empty((0, 0))
        length = chunk_length(_REPLAY_ENTRIES, size)
        for start in range(0, len(points), length):
            rows = slice(start, start + length)
            X = self.mapping.T @ (points[rows] - self.centre).T
            if U.shape[1] != X.shape[1]:
                U = slab(size + dim * widest, X.shape[1], X.dtype)
            end = width = self.first_width
            U[:end] = self.constant if self.seed is None else self.seed(points[rows]).T
            for T in self.transforms:
                stop = end + dim * width
                write_candidates(U[end - width : end], X, U[end:stop])
                width = len(T)
                U[end : end + width] = T @ U[stop - T.shape[1] : stop]
                end += width
            yield rows, U[:size]
