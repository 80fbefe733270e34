"""A pass over the points, laid out so that BLAS runs near its peak on small blocks.

Each polynomial's values stand in a row, so that a block is contiguous. Threads share the points,
each works in chunks that fit the cache, and products are cut into tiles that OpenBLAS multiplies in
place. It would first copy larger ones, which takes as long as the arithmetic.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from threadpoolctl import ThreadpoolController

from vabench.toolkit import Array

_LEAST_SHARE = 24_000  # On fewer points, handing a share to a thread costs more than it saves.
_MOST_SHARES = 16

Share = Callable[[Callable[[slice], Any]], Any]
_CACHE_LINE = 8  # In doubles.
# The points in a tile. This and the number of tiles in a buffer are kept to an odd number of cache
# lines, so that the rows do not all compete for the same cache sets.
TILE = 33 * _CACHE_LINE
# The largest tiles: in multiplications, and for inner products also in entries of the result.
_TILE_WORK = 10**6
_TILE_PRODUCTS = 1200
_CACHE_ENTRIES = 2**18  # With less, threads spend their time waiting for the interpreter.
_TALLEST_BUFFER = 320  # A taller one may spill from the cache: short rows would cost more.


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def sharing(M: int) -> Iterator[Share]:
    """Gives ``share(work)``: the sum of ``work(span)`` over slices that cover ``range(M)``.

    The slices do not depend on the number of threads, so neither does the rounding. Meanwhile BLAS
    is kept to one thread in each of ours.
    """
    shares = min(_MOST_SHARES, 2 ** (max(1, M // _LEAST_SHARE).bit_length() - 1))
    edges = [M * k // shares // TILE * TILE for k in range(shares)]
    spans = [slice(*ends) for ends in pairwise([*edges, M])]
    threads = min((pool["num_threads"] for pool in _blas().info()), default=1) if shares > 1 else 1
    if threads == 1:
        yield lambda work: sum(map(work, spans))
        return
    with _blas().limit(limits=1), ThreadPoolExecutor(threads) as executor:
        yield lambda work: sum(executor.map(work, spans))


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


class Scratch(threading.local):
    """Each thread's memory for its buffers. Fresh memory for each pass would miss the cache."""

    def __init__(self) -> None:
        self._flat = np.empty(0)

    def buffer(self, height: int, length: int) -> Array:
        if len(self._flat) < height * length:
            self._flat = aligned_empty(1, 2 * height * length)[0]
        return self._flat[: height * length].reshape(height, length)


@dataclass(frozen=True, eq=False)
class BlockPass:
    """Makes the block ``new`` and updates the ``carried`` rows, by the matrix ``step``.

    Its inputs are the carried rows, the ``earlier`` blocks and the last one's multiples. Without a
    step, ``new`` is given. If ``new`` has no columns, it is not stored. Called on a span of the
    points, a pass returns the inner products with the new block: of its multiples by the first
    ``count`` rows of Z, of itself, and of the carried rows.
    """

    Z: Array
    count: int
    carried: Array
    earlier: list[Array]
    new: Array
    step: Array | None
    scratch: Scratch

    def __call__(self, span: slice) -> Array:
        new, carried, step = self.new, self.carried, self.step
        width, inputs = len(new), 0 if step is None else step.shape[1]
        # The buffer holds the step's inputs, and then its results. The new multiples overwrite the
        # inputs, so that they stand just before the new block.
        top = max(inputs, self.count * width)
        height, total = top + width + len(carried), span.stop - span.start
        chunks = -(-total // chunk_length(_CACHE_ENTRIES, min(height, _TALLEST_BUFFER)))
        length = TILE * -(-total // (chunks * TILE))
        whole = A = self.scratch.buffer(height, length)
        products = InnerProducts(whole[top - self.count * width :], len(carried), width)
        with unbuffered():
            for start in range(span.start, span.stop, length):
                rows = slice(start, min(start + length, span.stop))
                Z = self.Z[:, rows]
                if Z.shape[1] < length:
                    whole[:, Z.shape[1] :] = 0
                    A = whole[:, : Z.shape[1]]
                block, updated = A[top : top + width], A[top + width :]
                if step is None:
                    block[:], updated[:] = new[:, rows], carried[:, rows]
                else:
                    self._load(rows, A[top - inputs : top])
                    multiply(step, whole[top - inputs : top], whole[top:])
                    carried[:, rows] = updated
                    if new.size:
                        new[:, rows] = block
                write_candidates(block, Z[: self.count], A[top - self.count * width : top])
                products.add()
        return products.total()

    def _load(self, rows: slice, inputs: Array) -> None:
        end = 0
        for part in self.carried, *self.earlier:
            inputs[end : end + len(part)] = part[:, rows]
            end += len(part)
        count = (len(inputs) - end) // len(part)
        write_candidates(inputs[end - len(part) : end], self.Z[:count, rows], inputs[end:])
