"""How the block kernels lay out their work, so that BLAS runs near its peak on small blocks.

They hold each polynomial's values in a row, so that a block is contiguous. Products are cut into
tiles that OpenBLAS multiplies in place. It would first copy larger ones, which takes as long as the
arithmetic.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import DTypeLike

from vabench.toolkit import Array

_CACHE_LINE = 8  # In doubles.
# The points in a tile. This and the number of tiles in a buffer are kept to an odd number of cache
# lines, so that the rows do not all compete for the same cache sets.
TILE = 33 * _CACHE_LINE
# The largest tiles: in multiplications, and for inner products also in entries of the result.
_TILE_WORK = 10**6
_TILE_PRODUCTS = 1200


def chunk_length(entries: int, height: int) -> int:
    """How many points, in whole tiles, make a buffer of about that many entries."""
    return TILE * (entries // height // TILE | 1)


def aligned_empty(height: int, length: int, dtype: DTypeLike = float) -> Array:
    """An empty (height, length) array that starts on a cache line."""
    raw = np.empty(height * length + _CACHE_LINE, dtype)
    start = -raw.ctypes.data // raw.itemsize % _CACHE_LINE
    return raw[start : start + height * length].reshape(height, length)


def tiles(A: Array) -> Array:
    """A view of (h, t·TILE) as (t, h, TILE)."""
    return A.reshape(len(A), A.shape[1] // TILE, TILE).swapaxes(0, 1)


def multiply(T: Array, A: Array, out: Array) -> None:
    """``out = T @ A``, in tiles if that is faster."""
    if T.size * TILE <= _TILE_WORK and not A.shape[1] % TILE:
        A, out = tiles(A), tiles(out)
    np.matmul(T, A, out=out)


@contextmanager
def unbuffered() -> Iterator[None]:
    """Keeps NumPy from copying short rows into a buffer before it multiplies them."""
    with np.errstate():  # This restores the size.
        np.setbufsize(16)
        yield


def write_candidates(block: Array, Z: Array, out: Array) -> None:
    """Fill ``out`` (c·w, m) with ``block`` (w, m) times each multiplier of ``Z`` (c, m)."""
    np.multiply(Z[:, None], block, out=out.reshape(len(Z), *block.shape))


class InnerProducts:
    """Sums ``A @ B.T`` over the successive contents of a buffer A, of whole tiles.

    A holds multiples of B, then B, of ``width`` rows, then ``extra`` rows. Each multiple gives a
    symmetric matrix, so little more than the upper half is computed.
    """

    def __init__(self, A: Array, extra: int, width: int) -> None:
        self._shape, rows = (len(A), width), tiles(A)
        B = rows[:, -extra - width : -extra].swapaxes(1, 2)
        self._tops: list[int] = []
        if len(A) * width <= _TILE_PRODUCTS:
            self._pairs = [(rows, B)]
        else:
            self._pairs = [(rows[:, -extra:], B)]
            multiples, top = rows[:, :-extra].reshape(len(rows), -1, width, TILE), 0
            while top < width:
                height = _strip_height(width - top)
                self._tops.append(top)
                self._pairs.append((multiples[:, :, top : top + height], B[:, None, :, top:]))
                top += height
        self._sums: list[Array] = []

    def add(self) -> None:
        """Add what the buffer holds now."""
        products = [left @ right for left, right in self._pairs]
        for product, earlier in zip(products, self._sums, strict=False):
            product += earlier
        self._sums = products

    def total(self) -> Array:
        """The sum so far."""
        whole_rows, *strips = (products.sum(axis=0) for products in self._sums)
        if not strips:
            return whole_rows
        total, width = np.empty(self._shape), self._shape[1]
        total[-len(whole_rows) :] = whole_rows
        squares = total[: -len(whole_rows)].reshape(-1, width, width)
        for top, strip in zip(self._tops, strips, strict=True):
            rows = slice(top, top + strip.shape[1])
            squares[:, top:, rows], squares[:, rows, top:] = strip.swapaxes(1, 2), strip
        return total


def _strip_height(columns: int) -> int:
    """A multiple of 4, which is what the processor takes at a time."""
    return min(16, _TILE_PRODUCTS // columns // 4 * 4) or 64
