"""The values of a growing recurrence at its samples: in doubles, or in enough limbs."""

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from vabench import Breakdown
from vabench.toolkit import EPS, Array
from vabench_plugins.bases.block.full import limbs
from vabench_plugins.bases.block.full.basis import FullBasis
from vabench_plugins.bases.block.full.limbs import LIMB_BITS
from vabench_plugins.bases.block.full.plan import block_plans
from vabench_plugins.bases.block.full.replay import (
    ACCEPTED_BITS,
    DOUBLE_BITS,
    FEWEST_BITS,
    MOST_BITS,
    LimbReplay,
    RecurrenceStep,
    ScaledPoints,
    doubles_suffice,
    scaled_points,
    whole_limbs,
)
from vabench_plugins.bases.block.solution import OVERFLOW, power_of_two
from vabench_plugins.bases.block.subset import middle, remoteness

MOST_LIMBS = 2**28  # 2 GB; or, if that is more, the usual number for each value.
_USUAL_LIMBS = 8
_CACHED_ENTRIES = 2**16  # Of one limb of the candidates on a chunk of points.
_SHORTEST_CHUNK = 256
# In a large problem the most remote points get a chunk of their own, since they need most bits.
_LARGE_PROBLEM, _REMOTE_POINTS = 2**19, 64
_RESIDUAL_BITS = 110  # Places that count, beside the gain: a residual can be rounding itself.
_SPARE_GROWTH = 1.1  # Too few bits cost a second replay, and too many only their share.
_CHECKED_IN_DOUBLES, _CHECKED_IN_LIMBS = 200, 16  # The points at which values are confirmed.
# Of so many points that are moved by their rounding, this share must keep three digits of a block.
_MOVED_POINTS, _STEADY_SHARE, _STEADY_CHANGE = 64, 0.15, 1e-3


class SampleValues:
    """V (N, M), the weighted values in doubles, and the steps that have filled it so far.

    The samples are those that have a weight, in the ``order`` of their remoteness. Their ``points``
    are scaled without rounding, and their ``weights`` are multiplied by ``constant``.
    """

    bits = DOUBLE_BITS

    def __init__(self, points: Array, indices: Array, weights: Array) -> None:
        self.constant = np.sqrt(np.count_nonzero(weights)) / linalg.norm(weights)
        used = np.flatnonzero(self.constant * weights)
        self.order = order = used[np.argsort(-remoteness(points[used]), kind="stable")]
        self.centre = middle(points[order])
        self.scale = power_of_two(np.abs(points[order] - self.centre).max(axis=0))
        self.points = scaled_points(points[order], self.centre, self.scale)
        self.weights = self.constant * weights[order]
        self._whole = np.zeros((len(indices), len(points)), self.points.X.dtype)
        self.V, self.plans = self._whole[:, : len(order)], block_plans(indices)
        self.V[0] = self.weights
        self.steps: list[RecurrenceStep] = []
        widest = max((len(plan.candidates) for plan in self.plans), default=1)
        M, length = len(order), max(_SHORTEST_CHUNK, _CACHED_ENTRIES // widest)
        first = _REMOTE_POINTS if self.V.size > _LARGE_PROBLEM else 0
        edges = np.linspace(first, M, max(1, round(M / length)) + 1).astype(int).tolist()
        self.chunks = [slice(a, b) for a, b in zip([0, *edges], edges, strict=False) if a < b]

    def basis_and_q(self, mixing: Array) -> tuple[FullBasis, Array]:
        """The mixed basis, and its Q with the samples in their own order. Q takes V's place."""
        V, count = self._whole, self._whole.shape[1]
        mixing = mixing * np.sqrt(count / len(self.order))
        linalg.get_blas_funcs("trmm", (V,))(1, mixing.T, V.T, side=1, overwrite_b=True)
        places = np.full(count, count - 1)  # A sample of weight zero takes a column of zeros.
        places[self.order] = np.arange(len(self.order))
        for row in V:
            row[:] = row.take(places)
        mixing *= self.constant
        return FullBasis.of_steps(self.centre, self.scale, self.steps, self.bits, mixing), V.T

    def apply_transform(self, step: RecurrenceStep) -> None:
        """Take a step at every sample."""
        self.steps.append(step)
        for rows in self.chunks:
            new = step.values(self.points.part(rows), self.V[:, rows])
            self.V[step.start : step.stop, rows] = new

    def may_be_rounding(self) -> bool:
        """Whether the last block, which came from a deep cancellation, may be mere rounding."""
        return True

    def confirm(self) -> bool:
        """Whether two replays agree at the remote points, and at those where V is largest."""
        sizes = sum(np.abs(row) ** 2 for row in self.V)
        largest = np.argsort(sizes)[-_CHECKED_IN_DOUBLES:]
        rows = np.union1d(largest, np.arange(len(largest)))
        return doubles_suffice(self.steps, self.points.part(rows), len(self.V))


class LimbSampleValues(SampleValues):
    """The same, rounded from limbs. Each chunk of the points gets more bits when it needs them."""

    def __init__(self, points: Array, indices: Array, weights: Array) -> None:
        super().__init__(points, indices, weights)
        self._blocks, self.gain_bits = len(self.plans), 0
        self._replays = [self._replayed(rows, FEWEST_BITS) for rows in self.chunks]

    @property
    def bits(self) -> int:  # type: ignore[override]
        """The most bits that any point needs, or has if that is less."""
        return max(whole_limbs(min(r.bits, r.needed_bits.max())) for r in self._replays)

    def apply_transform(self, step: RecurrenceStep) -> None:
        self.steps.append(step)
        for replay in self._replays:
            replay.advance(step)

    def supply_bits(self) -> None:
        """Replay each chunk that has run short with more bits."""
        for k, rows in enumerate(self.chunks):
            while (bits := self._wanted_bits(self._replays[k])) > self._replays[k].bits:
                self._replays[k] = self._replayed(rows, bits)
            if self._replays[k].overflowed.any():
                raise Breakdown(OVERFLOW)

    def unweighted(self) -> Iterator[tuple[slice, Array]]:
        """U on each chunk of the samples. It comes from the limbs, since V may have underflowed."""
        for rows, replay in zip(self.chunks, self._replays, strict=True):
            yield rows, limbs.to_doubles(replay.limbs, replay.bits)

    def allow_for_gain(self) -> None:
        """Add bits for the gain: how much larger the finished basis is than without weights.

        A residual at a light sample is multiplied by the gain on its way into a coefficient, and
        again on its way back into a value.
        """
        peak = max(np.abs(U).max() for _, U in self.unweighted())
        self.gain_bits = int(np.log2(max(1, peak / np.sqrt(len(self.weights)))))
        self._blocks = 0  # None is left to plan for.
        self.supply_bits()

    def may_be_rounding(self) -> bool:
        """Whether a new polynomial changes nearly everywhere if the points move by their rounding.

        It does if they lie on a curve or surface. It does not if far points or heavy weights caused
        the cancellation.
        """
        rng, M = np.random.default_rng(0), len(self.weights)
        lightest = np.argsort(np.abs(self.weights), kind="stable")[: _MOVED_POINTS // 4]
        rows = np.union1d(rng.integers(M, size=_MOVED_POINTS), lightest)
        points = self.points.part(rows)
        sizes = np.abs(points.X + (self.centre / self.scale)[:, None])
        sizes = np.maximum(sizes, np.quantile(sizes, 0.9, axis=1, keepdims=True))  # 0 moves too.
        moved = ScaledPoints(points.X, points.rest + EPS * sizes * rng.normal(size=sizes.shape))
        block = slice(self.steps[-1].start, self.steps[-1].stop)
        here, there = self._finer(points)[block], self._finer(moved)[block]
        steady = np.abs(there - here) < _STEADY_CHANGE * np.abs(here)
        return bool(steady.mean(axis=1).min() < _STEADY_SHARE)

    def confirm(self) -> bool:
        """Whether two more limbs change nothing, at the points that have the least to spare."""
        spare = np.concatenate([replay.bits - replay.needed_bits for replay in self._replays])
        rows = np.argsort(spare)[:_CHECKED_IN_LIMBS]
        finer = self._finer(self.points.part(rows)) * self.weights[rows]
        sizes = np.abs(finer).max(axis=0)
        return bool((np.abs(finer - self.V[:, rows]) <= 2.0**-ACCEPTED_BITS * sizes).all())

    def in_limbs(self, values: Array) -> list[Array]:
        """The (k, M) values on each chunk, in its limbs."""
        pairs = zip(self.chunks, self._replays, strict=True)
        return [limbs.to_limbs(values[:, rows], replay.bits) for rows, replay in pairs]

    def subtract(self, residuals: list[Array], coefficients: Array) -> None:
        """Take those polynomials from the residuals, in limbs."""
        factor = limbs.matrix_factor(-coefficients)
        for k, replay in enumerate(self._replays):
            residuals[k] = limbs.product([(factor, replay.limbs, np.matmul)], residuals[k])

    def inner_products(self, residuals: list[Array]) -> Array:
        """The (k, N) weighted inner products of the residuals with the polynomials."""
        terms = []
        for rows, replay, r in zip(self.chunks, self._replays, residuals, strict=True):
            w = limbs.sum_factor(self.weights[None, rows])
            for _ in range(2):
                r = limbs.product([(w, r, np.multiply)])
            dropped = max(0, (replay.bits - _RESIDUAL_BITS - 2 * self.gain_bits) // LIMB_BITS)
            r = limbs.padded(r, dropped + 1)[dropped:].conj()
            terms.append((r, replay.limbs.swapaxes(1, 2), 2 * replay.bits - LIMB_BITS * dropped))
        return limbs.exact_sum(terms).conj()

    def _finer(self, points: ScaledPoints) -> Array:
        """The values so far at those points, with two limbs more than any sample has."""
        U = np.zeros((len(self.V), points.X.shape[1]), self.V.dtype)
        LimbReplay(self.steps, points, U, max(r.bits for r in self._replays) + 2 * LIMB_BITS)
        return U

    def _replayed(self, rows: slice, bits: int) -> LimbReplay:
        points = self.points.part(rows)
        return LimbReplay(self.steps, points, self.V[:, rows], bits, self.weights[rows])

    def _wanted_bits(self, replay: LimbReplay) -> int:
        """The bits that the last block is likely to need, if this is a time to change them.

        It is when they have run out, and once early on, while a new start costs little.
        """
        needed = replay.needed_bits.max() + 2 * self.gain_bits
        done = len(replay.growth.history) - 1
        if needed <= replay.bits and (done != self._blocks // 3 or not done):
            return replay.bits
        growth = [max(0, errors.max()) for errors in replay.growth.history]
        rate = (growth[done] - growth[done // 2]) / max(1, done - done // 2)
        likely = needed + _SPARE_GROWTH * rate * max(0, self._blocks - done)
        if done < self._blocks / 4:  # The first blocks say little about the last.
            likely = min(likely, 2 * needed)
        room = max(MOST_LIMBS, _USUAL_LIMBS * self.V.size) - sum(
            r.limbs.size for r in self._replays
        )
        affordable = replay.bits + LIMB_BITS * (room // replay.limbs[0].size)
        return whole_limbs(np.nanmin([likely, affordable, MOST_BITS]))
