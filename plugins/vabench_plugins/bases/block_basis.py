"""The basis of a block recurrence, and how it is replayed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from vabench import Basis
from vabench.toolkit import Array, Recorder
from vabench_plugins.bases import block_pairs
from vabench_plugins.bases.block_slabs import (
    chunk_length,
    multiply,
    slab,
    unbuffered,
    write_candidates,
)

_REPLAY_ENTRIES = 2**19


def monomials(X: Array, powers: Array) -> Array:
    """The (m, K) products of the coordinates X (d, K) that the rows of 0 and 1 pick."""
    return np.array([X[picked].prod(axis=0) for picked in powers > 0])


@dataclass(frozen=True, eq=False)
class BlockBasis(Basis):
    """Blocks of polynomials, each a matrix times some earlier ones and the last one's multiples.

    The first block is ``seed``, or else the constant. Each transform makes the next block from the
    polynomials just before it (as many as its shape says), followed by the last block times each
    multiplier. These are the coordinates ``(points - centre) @ mapping``; or, given ``powers``,
    that step's ``factors`` times those monomials of the coordinates. Later factors are leading rows
    of the first. ``mixing`` multiplies the result, and ``extended`` asks for more digits.
    """

    name = "block-arnoldi"
    centre: Array
    mapping: Array
    constant: float
    seed: Basis | None
    first_width: int
    transforms: tuple[Array, ...]
    powers: Array | None = None
    factors: tuple[Array, ...] = ()
    mixing: Array | None = None
    extended: bool = False

    @property
    def size(self) -> int:
        return self.first_width + sum(map(len, self.transforms))

    def __call__(self, points: Array) -> Array:
        U = np.empty((self.size, len(points)), dtype=np.result_type(points, float))
        for rows, chunk in self.chunks(points):
            U[:, rows] = chunk if self.mixing is None else self.mixing @ chunk
        return U.T

    def combine(self, points: Array, coefficients: Array) -> Array:
        unmixed = coefficients if self.mixing is None else self.mixing.T @ coefficients
        values = np.empty((len(points), *unmixed.shape[1:]), np.result_type(points, unmixed))
        for rows, chunk in self.chunks(points):
            values[rows] = chunk.T @ unmixed
        return values

    def record(self, recorder: Recorder) -> Array:
        def times(handles: Array, slopes: Array) -> Array:
            return recorder.multiply(handles, self.centre, slopes)

        seed = self.seed
        U = block = (
            seed.record(recorder) if seed else recorder.combine([self.constant], recorder.one)
        )
        for step, T in enumerate(self.transforms):
            if self.powers is None:
                candidates = np.array([times(block, slopes) for slopes in self.mapping.T])
            else:
                products = np.array(
                    [reduce(times, self.mapping.T[p], block) for p in self.powers > 0]
                )
                candidates = np.array(
                    [recorder.combine(self.factors[step], u) for u in products.T]
                ).T
            block = recorder.combine(T, np.r_[U, candidates.ravel()][-T.shape[1] :])
            U = np.r_[U, block]
        return U if self.mixing is None else recorder.combine(self.mixing, U)

    def multipliers(self, points: Array) -> Array:
        """The (c, K) values of the first step's multipliers."""
        X = self._coordinates(points)
        return X if self.powers is None else self.factors[0] @ monomials(X, self.powers)

    def paired_multipliers(self, points: Array) -> Array:
        """The same as pairs, (2, c, K). Rounding the coordinates only moves a point by an ulp."""
        X = self._coordinates(points)
        assert self.powers is not None
        one = block_pairs.pair(np.ones(len(points)))
        products = [
            reduce(block_pairs.times, map(block_pairs.pair, X[picked]), one)
            for picked in self.powers > 0
        ]
        return block_pairs.Multiplier(self.factors[0])(np.stack(products, axis=1))

    def chunks(self, points: Array, weights: Array | None = None) -> Iterator[tuple[slice, Array]]:
        """The (N, m) values on each chunk of the points, weighted but not mixed.

        They are in a buffer that the next chunk reuses.
        """
        size, widths = self.size, [self.first_width, *map(len, self.transforms)]
        counts = [len(factor) for factor in self.factors] or [self.mapping.shape[1]] * len(widths)
        replay = self._extended_steps if self.extended and np.isrealobj(points) else self._steps
        U = np.empty((0, 0))
        length = chunk_length(_REPLAY_ENTRIES, size)
        for start in range(0, len(points), length):
            rows = slice(start, min(start + length, len(points)))
            chunk = points[rows]
            if U.shape[1] != len(chunk):
                height = size + (counts[0] + 1) * max(widths)
                U = slab(height, len(chunk), np.result_type(points, float))
            U[: widths[0]] = self.constant if self.seed is None else self.seed(chunk).T
            if weights is not None:
                U[: widths[0]] *= weights[rows]
            with unbuffered():
                replay(chunk, counts, U)
            yield rows, U[:size]

    def _coordinates(self, points: Array) -> Array:
        return self.mapping.T @ (points.T - self.centre[:, None])

    def _steps(self, points: Array, counts: list[int], U: Array) -> None:
        Z, end = self.multipliers(points), self.first_width
        width = end
        for T, count in zip(self.transforms, counts, strict=False):
            stop = end + count * width
            write_candidates(U[end - width : end], Z[:count], U[end:stop])
            width = len(T)
            multiply(T, U[stop - T.shape[1] : stop], U[-width:])
            U[end : end + width] = U[-width:]
            end += width

    def _extended_steps(self, points: Array, counts: list[int], U: Array) -> None:
        Z, end = self.paired_multipliers(points), self.first_width
        tails = [np.zeros_like(U[:end])]
        for T, count in zip(self.transforms, counts, strict=False):
            end += len(T)
            tails = [tails[-1], block_pairs.next_block(T, Z[:, :count], U[:end], tails)]
