"""The basis of the short recurrence: which spaces it spans, and how it is replayed.

If P(k) is the space cut to degree k, then P(k+1) = P(k) + Σ z·P(k), over some multipliers z. For
total degree they are the coordinates, and for maximum degree their multilinear products. A
multiplier is dropped once one of its axes has reached its highest power.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product

import numpy as np

from vabench import Basis
from vabench.toolkit import Array, Recorder, row_chunks, triangular_factor
from vabench_plugins.bases.block.full.basis import FullBasis
from vabench_plugins.bases.block.full.replay import (
    FEWEST_BITS,
    Candidates,
    RecurrenceStep,
    unmultiplied,
)
from vabench_plugins.bases.block.passes import (
    aligned_empty,
    chunk_length,
    multiply,
    unbuffered,
    write_candidates,
)
from vabench_plugins.bases.block.solution import ChunkedBasis
from vabench_plugins.bases.normalization import Normalization, degenerate

_REPLAY_ENTRIES = 2**19
# There are 2ᵈ − 1 multilinear multipliers. In more variables than this they cost too much.
_MULTILINEAR_AXES = 3


def monomials(X: Array, powers: Array) -> Array:
    """The (m, K) products of the coordinates X (d, K) that the rows of 0 and 1 pick."""
    return np.array([X[picked].prod(axis=0) for picked in powers > 0])


@dataclass(frozen=True, eq=False)
class BlockBasis(ChunkedBasis):
    """Blocks of polynomials, each a matrix times some earlier ones and the last one's multiples.

    The first block is ``seed``, or else the constant. Each transform makes the next block from the
    polynomials just before it (as many as its shape says), followed by the last block times each
    multiplier. These are the coordinates ``(points - centre) @ mapping``; or, given ``powers``,
    that step's ``factors`` times those monomials of the coordinates. Later factors are leading rows
    of the first. ``extended`` marks a basis that an earlier release built in 29 digits.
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

    def chunks(self, points: Array, weights: Array | None = None) -> Iterator[tuple[slice, Array]]:
        if self.extended:
            yield from self._in_limbs.chunks(self._coordinates(points).T, weights)
            return
        size, widths = self.size, [self.first_width, *map(len, self.transforms)]
        counts = [len(factor) for factor in self.factors] or [self.mapping.shape[1]] * len(widths)
        U = np.empty((0, 0))
        length = chunk_length(_REPLAY_ENTRIES, size)
        for start in range(0, len(points), length):
            rows = slice(start, min(start + length, len(points)))
            chunk = points[rows]
            if U.shape[1] != len(chunk):
                height = size + (counts[0] + 1) * max(widths)
                U = aligned_empty(height, len(chunk), np.result_type(points, float))
            U[: widths[0]] = self.constant if self.seed is None else self.seed(chunk).T
            if weights is not None:
                U[: widths[0]] *= weights[rows]
            with unbuffered():
                self._steps(chunk, counts, U)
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

    @cached_property
    def _in_limbs(self) -> FullBasis:
        """The same polynomials, of the coordinates. The rows past the last block are scratch."""
        assert self.powers is not None
        steps = [RecurrenceStep(unmultiplied(0, 1), np.array([[self.constant]]), 0)]
        for T, factor in zip(self.transforms, self.factors, strict=True):
            start, end = steps[-1].start, steps[-1].stop
            identity = np.eye(end - start)
            for powers in self.powers:
                place = steps[-1].stop
                steps.append(RecurrenceStep(unmultiplied(start, end), identity, place))
                for axis in np.flatnonzero(powers):
                    rows = np.arange(place, steps[-1].stop)
                    times_axis = Candidates(rows, np.full(len(rows), axis))
                    steps.append(RecurrenceStep(times_axis, identity, place))
            for matrix in np.kron(factor, identity), T:
                steps.append(RecurrenceStep(unmultiplied(end, steps[-1].stop), matrix, end))
        dim = self.mapping.shape[1]
        return FullBasis.of_steps(np.zeros(dim), np.ones(dim), steps, FEWEST_BITS)


@dataclass(frozen=True, eq=False)
class BlockLayout:
    """The width of each block, and how many of the multipliers make the next one from it.

    ``powers`` holds the multipliers' exponents on the ``axes``. A first block wider than 1 is a
    basis in all the other axes.
    """

    indices: Array
    widths: list[int]
    counts: list[int]
    axes: Array
    powers: Array

    @property
    def held_rows(self) -> int:
        """The vectors in memory without Q: two blocks, the first one twice, and the multipliers."""
        return 2 * max(self.widths[:-1]) + 2 * self.widths[0] + len(self.powers)


def block_layout(indices: Array) -> BlockLayout | None:
    """The layout that spans exactly these indices, if there is one."""
    axes = np.flatnonzero(indices.max(axis=0))
    if not len(axes):
        return None
    caps, dim, levels = indices.max(axis=0)[axes], len(axes), indices.sum(axis=1)
    degree = int(levels.max())
    if len(indices) == math.prod(int(cap) + 1 for cap in caps):
        if dim > _MULTILINEAR_AXES:
            axes, caps = axes[:1], caps[:1]
        levels = indices[:, axes].max(axis=1)
        powers = np.array(list(product((0, 1), repeat=len(axes)))[1:])
    elif len(indices) == math.comb(degree + dim, dim) - math.comb(
        degree - int(caps.min()) - 1 + dim, dim
    ):  # Total degree, with at most one cap that cuts it.
        powers = np.eye(dim, dtype=int)
    else:
        return None
    steps = np.where(powers, caps, degree).min(axis=1)
    counts = [int(np.count_nonzero(steps > k)) for k in range(steps.max())]
    order = np.lexsort((powers.sum(axis=1), -steps))  # So that those in use always come first.
    return BlockLayout(indices, np.bincount(levels).tolist(), counts, axes, powers[order])


def starting_basis(points: Array, layout: BlockLayout, start: Normalization) -> BlockBasis:
    """The basis before any step, without its seed.

    The multipliers are made orthonormal. That makes the candidates of a thin, slanted domain
    comparable in size.
    """
    mapping = np.diag(1 / start.scale)[:, layout.axes]
    parts = (start.centre, mapping, start.constant, None, layout.widths[0], ())
    if len(layout.powers) == 1:
        return BlockBasis(*parts)
    powers = np.vstack([0 * layout.powers[0], layout.powers])

    def weighted(rows: slice) -> Array:
        X = mapping.T @ (points[rows] - start.centre).T
        return (monomials(X, powers) * (start.constant * start.weights[rows])).T

    R = triangular_factor(map(weighted, row_chunks(len(points), len(powers), 2**15)))
    sigma = np.linalg.svd(R[1:, 1:], compute_uv=False)
    rank = int(np.count_nonzero(sigma > start.tolerance * sigma[0]))
    if rank < len(sigma):
        raise degenerate(1 + rank, sum(layout.widths))
    factor = np.tril(np.linalg.inv(R).T)[1:] * np.sqrt(len(points))
    return BlockBasis(*parts, powers, tuple(factor[:count] for count in layout.counts))
