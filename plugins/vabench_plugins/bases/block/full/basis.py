"""The basis of the full recurrence, replayed at each point in as many bits as that point needs."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from vabench import AccuracyWarning
from vabench.toolkit import Array, Recorder, row_chunks
from vabench_plugins.bases.block.full.limbs import LIMB_BITS
from vabench_plugins.bases.block.full.replay import (
    DOUBLE_BITS,
    FEWEST_BITS,
    MOST_BITS,
    NO_AXIS,
    Candidates,
    LimbReplay,
    RecurrenceStep,
    ScaledPoints,
    Steps,
    replay_in_doubles,
    scaled_points,
    whole_limbs,
)
from vabench_plugins.bases.block.solution import ChunkedBasis

_CHUNK_ENTRIES = 2**19  # Of the values on one chunk of points: 4 MB.
_CHUNK_LIMBS = 2**21  # Of their limbs: 16 MB.
_MIDDLE_BITS = FEWEST_BITS + LIMB_BITS  # Enough for most points, even if a few need thousands.
_MOST_ORDERS = 4096  # Derivatives of lower order that one derivative may need.


@dataclass(frozen=True, eq=False)
class FullBasis(ChunkedBasis):
    """Polynomials in (points − centre)/scale that steps make from the constant 1, times ``mixing``.

    The tuples hold the parts of each ``RecurrenceStep``. ``bits`` is what the samples needed. If it
    is 53, doubles serve everywhere.
    """

    name = "full-arnoldi"
    centre: Array
    scale: Array
    parents: tuple[Array, ...]
    axes: tuple[Array, ...]
    transforms: tuple[Array, ...]
    starts: tuple[int, ...]
    bits: int
    mixing: Array | None = None

    @classmethod
    def of_steps(
        cls, centre: Array, scale: Array, steps: Steps, bits: int, mixing: Array | None = None
    ) -> "FullBasis":
        """The basis that those steps make."""
        parents = tuple(step.candidates.parents for step in steps)
        axes = tuple(step.candidates.axes for step in steps)
        transforms, starts = tuple(step.T for step in steps), tuple(step.start for step in steps)
        return cls(centre, scale, parents, axes, transforms, starts, bits, mixing)

    @cached_property
    def steps(self) -> list[RecurrenceStep]:
        parts = zip(self.parents, self.axes, self.transforms, self.starts, strict=True)
        return [RecurrenceStep(Candidates(rows, axes), T, start) for rows, axes, T, start in parts]

    @property
    def size(self) -> int:
        return self.steps[-1].stop if self.steps else 1

    @property
    def constant(self) -> float:
        """The value of the first polynomial."""
        return 1.0 if self.mixing is None else float(abs(self.mixing[0, 0]))

    @property
    def R(self) -> Array:
        """Upper triangular: this basis is what the steps make from ``constant``, times R⁻¹."""
        mixing = np.eye(self.size) if self.mixing is None else self.mixing
        inverse = linalg.solve_triangular(mixing / self.constant, np.eye(self.size), lower=True)
        return np.asarray(inverse.T)

    @property
    def H(self) -> Array:
        """In one variable, the matrix of Arnoldi's recurrence, as ``arnoldi`` gives it."""
        if len(self.centre) > 1 or any(len(T) > 1 for T in self.transforms):
            raise AttributeError("This basis has no matrix H. The basis from `arnoldi` has one.")
        R = self.R
        H = np.eye(self.size, dtype=R.dtype)  # At first, that of the unmixed polynomials.
        for step in self.steps:  # Each says what its candidate is made of.
            k, (*earlier, own) = step.start, step.T[0]
            H[:k, k] -= H[k, k] * np.array(earlier) / own
            H[k, k] /= own
        H = R @ H
        H[:, 1:] = linalg.solve_triangular(R[:-1, :-1], H[:, 1:].T, trans="T").T
        H[0, 0] = 1 / self.constant
        return np.asarray(H)

    def chunks(self, points: Array, weights: Array | None = None) -> Iterator[tuple[slice, Array]]:
        for rows in row_chunks(len(points), self.size, _CHUNK_ENTRIES):
            if weights is None:
                yield rows, self._values(points[rows], ())
            else:  # The basis may overflow at a point of weight zero.
                U = self._values(np.where(weights[rows, None], points[rows], self.centre), ())
                yield rows, np.multiply(U, weights[rows], out=U)

    def derivative(self, points: Array, order: tuple[int, ...]) -> Array:
        copies = np.prod(np.add(order, 1.0))
        if self.bits == DOUBLE_BITS or copies > _MOST_ORDERS:  # The latter is refused there.
            return super().derivative(points, order)
        U = np.empty((self.size, len(points)), self._dtype(points))
        length = max(1, _CHUNK_ENTRIES // int(self.size * copies))
        for start in range(0, len(points), length):
            U[:, start : start + length] = self._values(points[start : start + length], order)
        for scale in np.repeat(self.scale, order):
            U /= scale
        return (U if self.mixing is None else self.mixing @ U).T

    def record(self, recorder: Recorder) -> Array:
        slopes, U = np.diag(1 / self.scale), recorder.one
        for step in self.steps:
            candidates = [
                U[rows]
                if axis == NO_AXIS
                else recorder.multiply(U[rows], self.centre, slopes[axis])
                for axis, _, rows in step.candidates.by_axis
            ]
            new = recorder.combine(step.T, np.concatenate([U[: step.reach], *candidates]))
            U = np.r_[U[: step.start], new]
        return U if self.mixing is None else recorder.combine(self.mixing, U)

    def _values(self, points: Array, order: tuple[int, ...]) -> Array:
        """The (N, m) values or derivatives. A point that lacks bits is replayed with more."""
        with np.errstate(invalid="ignore"):  # A point that is not finite gets NaN.
            scaled = scaled_points(points, self.centre, self.scale)
        if self.bits == DOUBLE_BITS:
            U = self._empty(scaled)
            U[0] = 1
            for step in self.steps:
                replay_in_doubles(step, scaled, U)
            return U[: self.size]
        U = np.full((self.size, len(points)), np.nan, scaled.X.dtype)
        left = np.flatnonzero(np.isfinite(scaled.X).all(axis=0))
        bits = self.bits if self.bits <= _MIDDLE_BITS + LIMB_BITS else _MIDDLE_BITS
        while len(left):
            U[:, left], needed = self._in_limbs(scaled.part(left), order, bits)
            if bits < self.bits:  # Errors alone may have overflowed.
                needed[np.isnan(U[-1, left])] = self.bits
            left = left[~(needed <= bits)]
            if len(left) and bits >= MOST_BITS:
                _warn(f"{len(left):,} of the points need more than {MOST_BITS:,} bits")
                break
            more = self.bits if bits < self.bits else np.fmax(1.5 * bits, needed.max())
            bits = whole_limbs(min(more, MOST_BITS))
        overflowed = np.isnan(U[-1]) & np.isfinite(points).all(axis=1)
        if overflowed.any() and np.geterr()["over"] != "ignore":
            _warn("the basis overflows at points that lie too far from the samples")
        return U

    def _in_limbs(
        self, points: ScaledPoints, order: tuple[int, ...], bits: int
    ) -> tuple[Array, Array]:
        """The (N, m) values to so many bits, and how many bits each point needs."""
        values, needed = [], []
        entries = self.size * np.prod(np.add(order, 1)) * (bits // LIMB_BITS + 1)
        length = max(1, int(_CHUNK_LIMBS // entries))
        for start in range(0, points.X.shape[1], length):
            some = points.part(slice(start, start + length))
            columns, count = some.for_derivative(order), some.X.shape[1]
            replay = LimbReplay(self.steps, columns, U := self._empty(columns), bits)
            values.append(U[: self.size, -count:])
            needed.append(replay.needed_bits[-count:])
        return np.hstack(values), np.concatenate(needed)

    def _dtype(self, points: Array) -> np.dtype:
        return np.result_type(points, self.centre)

    def _empty(self, points: ScaledPoints) -> Array:
        height = max((step.stop for step in self.steps), default=1)
        return np.empty((height, points.X.shape[1]), points.X.dtype)


def _warn(cause: str) -> None:
    warnings.warn(f"Some values of the fit are lost: {cause}.", AccuracyWarning, stacklevel=2)
