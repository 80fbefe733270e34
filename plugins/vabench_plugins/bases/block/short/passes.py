"""One pass of the short recurrence over the points, in chunks that fit the cache."""

import threading
from dataclasses import dataclass

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.bases.block.tiles import (
    TILE,
    InnerProducts,
    aligned_empty,
    chunk_length,
    multiply,
    unbuffered,
    write_candidates,
)

_CACHE_ENTRIES = 2**18  # With less, threads spend their time waiting for the interpreter.
_TALLEST_BUFFER = 320  # A taller one may spill from the cache: short rows would cost more.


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
