"""Steps 2 and 5: the transforms of the full recurrence, which are chosen in doubles.

Any transform gives polynomials, so it need not be exact. It only has to keep the weighted values V
(N, M) well conditioned, and where one does not, another follows. G = V·Vᴴ/M is their Gram matrix.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench import Breakdown
from vabench.toolkit import EPS, Array, row_chunks, triangular_factor
from vabench_plugins.bases.block.full.limbs import shortened
from vabench_plugins.bases.block.full.plan import BlockPlan, KeyGroup, one_group
from vabench_plugins.bases.block.full.replay import (
    Candidates,
    RecurrenceStep,
    as_slice,
    unmultiplied,
)
from vabench_plugins.bases.block.full.samples import LimbSampleValues, SampleValues
from vabench_plugins.bases.block.solution import (
    GRAM_CONDITION,
    OVERFLOW,
    gram_condition,
    inverse_cholesky,
)
from vabench_plugins.bases.normalization import degenerate

_CHUNK_ENTRIES = 2**17
# A Gram matrix squares the cancellation. Below this share of its size, QR finds the directions.
_LEAST_SQUARE = 1e-9
_NEARLY_ORTHONORMAL = 1e-2  # The largest overlap in a block that needs no further transform.
_MOST_TRANSFORMS = 40  # For one block. Each removes 8 to 16 digits of cancellation.
# Polynomials of different keys may be too ill-conditioned to project on. A last block mends that.
_TRANSFORMS_BY_KEYS = 3


@dataclass(frozen=True, eq=False)
class _Projection:
    """A group's candidates C are H·V[below] + a rest, whose Gram matrix is ``rest``.

    ``overlap`` is the largest RMS of the part H·V[below], and ``size`` that of C.
    """

    H: Array
    rest: Array
    overlap: float
    size: float


class Orthogonalization:
    """Follows ``samples``. A cancellation below ``tolerance`` may be a ``Breakdown``."""

    def __init__(self, samples: SampleValues, tolerance: float) -> None:
        self._samples, self._V, self._tolerance = samples, samples.V, tolerance
        N, self._by_keys = len(samples.V), False
        self._G = np.eye(N, dtype=samples.V.dtype)
        # The inverse Cholesky factor of the leading rows of G, and their number.
        self._F, self._factored = np.eye(N, dtype=samples.V.dtype), 1

    def choose_transforms(self) -> Iterator[RecurrenceStep]:
        """Those that make the basis. The caller applies each before it asks for the next."""
        for plan in self._samples.plans:
            yield from self._of_block(plan)
        # Groups of different keys are not orthogonal to each other. The first test bounds κ by 3.
        G, N = self._G, len(self._G)
        if np.abs(G - np.eye(N)).sum(axis=1).max() > 1 / 2 and gram_condition(G) > GRAM_CONDITION:
            yield from self._of_block(one_group(0, N, unmultiplied(0, N)))

    def orthonormalize(self) -> Array:
        """The mixing: the lower triangular matrix that makes all of V orthonormal."""
        return self._inverse_factor(np.arange(len(self._G)))

    def measure(self, start: int, stop: int) -> None:
        """Fill in those rows and columns of G, which a step has changed."""
        V, self._factored = self._V, min(self._factored, start)
        products = sum(
            (V[start:stop, rows].conj() @ V[:stop, rows].T).conj()
            for rows in row_chunks(V.shape[1], stop - start)
        )
        self._G[start:stop, :stop] = products / V.shape[1]
        self._G[:start, start:stop] = self._G[start:stop, :start].conj().T

    def _of_block(self, plan: BlockPlan) -> Iterator[RecurrenceStep]:
        """The transform that makes a block, and more until it is nearly orthonormal."""
        again = plan.again()
        self._by_keys |= not plan.is_whole
        plan, projections = self._first_projections(plan)
        for done in range(1, _MOST_TRANSFORMS + 1):
            T, missing = self._transform(plan, projections)
            yield RecurrenceStep(plan.candidates, T, plan.start)
            if missing and self._samples.may_be_rounding():
                raise degenerate(plan.stop - missing, len(self._V))
            plan = again
            self.measure(plan.start, plan.stop)
            projections = [self._own_projection(plan, group) for group in plan.groups]
            if all(map(_is_nearly_orthonormal, projections)):
                return
            if self._by_keys and plan.start and done >= _TRANSFORMS_BY_KEYS:
                return
        raise degenerate(plan.start, len(self._V))

    def _chunks(self, candidates: Candidates) -> Iterator[tuple[Array, Array]]:
        """V and the candidates, on each chunk of the points."""
        for rows in row_chunks(self._V.shape[1], len(candidates), _CHUNK_ENTRIES):
            V = self._V[:, rows]
            yield V, candidates.values(self._samples.points.part(rows), V)

    def _first_projections(self, plan: BlockPlan) -> tuple[BlockPlan, list[_Projection]]:
        """Those on the recent polynomials alone, if that will leave the block nearly orthogonal.

        At real points the candidates overlap older ones only as much as the recent ones do. This
        saves most of the work in limbs (compare Simon's partial reorthogonalization, 1984).
        """
        if plan.recent and isinstance(self._samples, LimbSampleValues) and np.isrealobj(self._V):
            parents = int(plan.candidates.parents.min())
            lost = np.linalg.norm(self._G[parents : plan.start, :parents], axis=1).max()
            shorter = plan.on_recent()
            (found,) = self._projections(shorter)
            least = np.linalg.eigvalsh(found.rest)[plan.start - plan.stop]
            if (
                least
                > _LEAST_SQUARE * found.size**2 + (lost * found.size / _NEARLY_ORTHONORMAL) ** 2
            ):
                return shorter, [found]
        return plan, self._projections(plan)

    def _projections(self, plan: BlockPlan) -> list[_Projection]:
        M, reach = self._V.shape[1], plan.reach
        places = [as_slice(group.candidates) for group in plan.groups]
        first = min(int(group.below.min(initial=reach)) for group in plan.groups)
        overlaps = np.zeros((len(plan.candidates), reach), self._V.dtype)
        grams = [np.zeros(())] * len(places)
        for V, C in self._chunks(plan.candidates):
            overlaps[:, first:] += (C.conj() @ V[first:reach].T).conj()
            parts = (C[rows] for rows in places)
            grams = [gram + A @ A.conj().T for gram, A in zip(grams, parts, strict=True)]
        return [
            self._projection(group, overlaps[rows] / M, gram / M)
            for group, rows, gram in zip(plan.groups, places, grams, strict=True)
        ]

    def _own_projection(self, plan: BlockPlan, group: KeyGroup) -> _Projection:
        rows = slice(plan.start + group.members.start, plan.start + group.members.stop)
        return self._projection(group, self._G[rows], self._G[rows, rows])

    def _projection(self, group: KeyGroup, overlaps: Array, gram: Array) -> _Projection:
        if not np.isfinite(gram).all():
            raise Breakdown(OVERFLOW)
        F = self._inverse_factor(group.below)
        P = (overlaps[:, group.below].conj() @ F.T).conj()
        overlap, size = np.linalg.norm(P, axis=1).max(), np.sqrt(gram.diagonal().real.max())
        return _Projection(P @ F, gram - P @ P.conj().T, overlap, size)

    def _inverse_factor(self, below: Array) -> Array:
        """F with F·G·Fᴴ = I on those polynomials. For the leading ones it is kept, and extended."""
        count, done = len(below), self._factored
        if count and below[-1] != count - 1:
            return inverse_cholesky(self._G[np.ix_(below, below)])
        if done < count:
            F, new = self._F[:done, :done], slice(done, count)
            P = (self._G[new, :done].conj() @ F.T).conj()
            self._F[new, new] = own = inverse_cholesky(self._G[new, new] - P @ P.conj().T)
            self._F[new, :done], self._factored = -own @ P @ F, count
        return self._F[:count, :count]

    def _transform(self, plan: BlockPlan, projections: list[_Projection]) -> tuple[Array, int]:
        """T, and the number of its rows that cancel to less than the tolerance."""
        reach = plan.reach
        T = np.zeros((plan.stop - plan.start, reach + len(plan.candidates)), self._V.dtype)
        missing = 0
        for group, projection in zip(plan.groups, projections, strict=True):
            W, cancelled = self._directions(plan, group, projection)
            missing += cancelled
            T[group.members, group.below] = -W @ projection.H
            T[group.members, reach + group.candidates] = W
        return shortened(T) if isinstance(self._samples, LimbSampleValues) else T, missing

    def _directions(
        self, plan: BlockPlan, group: KeyGroup, projection: _Projection
    ) -> tuple[Array, int]:
        """W, whose rows are the dominant combinations of the rest, each of length 1.

        If all the candidates are wanted W is triangular, which keeps the degrees apart. With W
        comes the number of its rows that cancel.
        """
        wanted, count = group.members.stop - group.members.start, len(group.candidates)
        squares, vectors = np.linalg.eigh(projection.rest)
        if squares[-wanted] > _LEAST_SQUARE * projection.size**2:
            if wanted == count:
                return inverse_cholesky(projection.rest), 0
            return (vectors[:, -wanted:] / np.sqrt(squares[-wanted:])).conj().T, 0
        R = self._factor_of_rest(plan, group, projection.H)
        # Directions below rounding are left to the next transform.
        R = triangular_factor([EPS * projection.size * np.eye(count, dtype=R.dtype)], R)
        _, sigma, directions = np.linalg.svd(R)
        cancelled = int(np.count_nonzero(sigma[:wanted] <= self._tolerance * projection.size))
        if wanted == count:
            return linalg.solve_triangular(R, np.eye(count)).T, cancelled
        return directions[:wanted].conj() / sigma[:wanted, None], cancelled

    def _factor_of_rest(self, plan: BlockPlan, group: KeyGroup, H: Array) -> Array:
        """R of the QR factorization of the rest, with a row for each point."""
        places, below = group.candidates, as_slice(group.below)
        own = Candidates(plan.candidates.parents[places], plan.candidates.axes[places])
        R = triangular_factor((C - H @ V[below]).T for V, C in self._chunks(own))
        return np.asarray(R / np.sqrt(self._V.shape[1]))


def _is_nearly_orthonormal(block: _Projection) -> bool:
    deviation = np.abs(block.rest - np.eye(len(block.rest))).max()
    return bool(max(deviation, block.overlap) <= _NEARLY_ORTHONORMAL)
