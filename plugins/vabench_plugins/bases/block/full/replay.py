"""A recurrence as a list of steps, and its replay in doubles or in limbs.

The values of the polynomials stand in the rows of an array U, with a column for each point. The
error of a value is measured against the largest value so far at the same point, or against 1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.bases.block.full import limbs
from vabench_plugins.bases.block.full.limbs import LIMB_BITS
from vabench_plugins.bases.block.passes import unbuffered

NO_AXIS = -1  # The candidate is its parent, multiplied by nothing.
DOUBLE_BITS = 53
_WHOLE_BITS = 12  # Of the top limb, before the binary point. Larger values get more limbs.
FEWEST_BITS = 4 * LIMB_BITS - _WHOLE_BITS
MOST_BITS = 182 * LIMB_BITS - _WHOLE_BITS
# Values that are right to this many bits are taken as they are: about 1e-13.
ACCEPTED_BITS = 43
_WANTED_BITS = 50  # Limbs aim for so many. The estimate of their errors is a few bits too high.
_LARGEST_EXPONENT = 1020  # A value past 2 to this power has overflowed.
_RESCALED_BITS = 200  # Errors past 2 to this power are scaled down, so that they cannot overflow.
_OTHER_START = 0.7390851332151607  # Any number with many digits changes every rounding error.


@dataclass(frozen=True, eq=False)
class ScaledPoints:
    """The (d, m) coordinates X, rounded, and the ``rest`` that makes them exact.

    For derivatives the points are repeated, once for each order up to the one that is wanted.
    A column then has the ``orders`` (d, m), and ``lower`` (d, m) names the column that has one
    order less along each axis.
    """

    X: Array
    rest: Array
    orders: Array | None = None
    lower: Array | None = None

    @property
    def one(self) -> Array:
        """The constant 1, or its derivative, in each column."""
        if self.orders is None:
            return np.ones(self.X.shape[1])
        return np.where(self.orders.any(axis=0), 0.0, 1.0)

    @cached_property
    def factors(self) -> list[limbs.Factor]:
        """Each coordinate in limbs."""
        return [limbs.sum_factor(np.array(parts)) for parts in zip(self.X, self.rest, strict=True)]

    def part(self, columns: slice | Array) -> "ScaledPoints":
        """Some of the points."""
        return ScaledPoints(self.X[:, columns], self.rest[:, columns])

    def for_derivative(self, order: tuple[int, ...]) -> "ScaledPoints":
        """The repeated points, of which the last copy stands for the derivative of this order."""
        if not any(order):
            return self
        shape, count = [k + 1 for k in order], self.X.shape[1]
        orders = np.repeat(np.indices(shape).reshape(len(shape), -1), count, axis=1)
        strides = count * np.array([math.prod(shape[axis + 1 :]) for axis in range(len(shape))])
        lower = np.arange(orders.shape[1]) - strides[:, None] * (orders > 0)
        X, rest = (np.tile(part, math.prod(shape)) for part in (self.X, self.rest))
        return ScaledPoints(X, rest, orders, lower)

    def product_rule(self, axis: int, parents: Array) -> Array | None:
        """The second term of (x·u)⁽ᵏ⁾ = x·u⁽ᵏ⁾ + k·u⁽ᵏ⁻¹⁾, if there is one."""
        if self.orders is None or self.lower is None or not self.orders[axis, -1]:
            return None
        return np.asarray(self.orders[axis] * parents[..., self.lower[axis]])


def scaled_points(points: Array, centre: Array, scale: Array) -> ScaledPoints:
    """(points − centre)/scale. Knuth's two-sum makes it exact if the scales are powers of two."""
    x, c = np.ascontiguousarray(points.T), centre[:, None]
    difference = x - c
    taken = x - difference
    rest = (x - (difference + taken)) + (taken - c)
    return ScaledPoints(difference / scale[:, None], rest / scale[:, None])


@dataclass(frozen=True, eq=False)
class Candidates:
    """Products of the polynomials ``parents`` with the coordinates ``axes``, which are sorted."""

    parents: Array
    axes: Array

    def __len__(self) -> int:
        return len(self.parents)

    @cached_property
    def by_axis(self) -> list[tuple[int, slice, slice | Array]]:
        """Each axis, the places of its candidates, and their parents."""
        edges = [0, *(1 + np.flatnonzero(np.diff(self.axes))).tolist(), len(self)]
        return [
            (int(self.axes[start]), slice(start, stop), as_slice(self.parents[start:stop]))
            for start, stop in pairwise(edges)
        ]

    def values(self, points: ScaledPoints, U: Array) -> Array:
        """Their values in doubles."""
        if self.axes[0] == NO_AXIS:
            return U[self.by_axis[0][2]]
        C = np.empty((len(self), U.shape[1]), U.dtype)
        for axis, places, parents in self.by_axis:
            np.multiply(points.X[axis], U[parents], out=C[places])
            if (term := points.product_rule(axis, U[parents])) is not None:
                C[places] += term
        return C


def unmultiplied(start: int, stop: int) -> Candidates:
    """Those polynomials themselves, as candidates."""
    return Candidates(np.arange(start, stop), np.full(stop - start, NO_AXIS))


def as_slice(rows: Array) -> slice | Array:
    """Consecutive rows as a slice, which NumPy takes without a copy."""
    if len(rows) and (np.diff(rows) == 1).all():
        return slice(int(rows[0]), int(rows[-1]) + 1)
    return rows


@dataclass(frozen=True, eq=False)
class RecurrenceStep:
    """U[start:stop] = T @ [U[:reach]; candidates]. It may replace polynomials that it has read."""

    candidates: Candidates
    T: Array
    start: int

    @property
    def stop(self) -> int:
        return self.start + len(self.T)

    @property
    def reach(self) -> int:
        return int(self.T.shape[1]) - len(self.candidates)

    @cached_property
    def earlier(self) -> slice:
        """The rows of U that it reads, without the leading ones that T multiplies by zero."""
        used = np.flatnonzero(self.T[:, : self.reach].any(axis=0))
        return slice(int(used[0]) if len(used) else 0, self.reach)

    def values(self, points: ScaledPoints, U: Array) -> Array:
        """The new polynomials in doubles."""
        # For a single candidate, dot is far faster than matmul.
        new = np.dot(self.T[:, self.reach :], self.candidates.values(points, U))
        if self.reach:
            new += self.T[:, self.earlier] @ U[self.earlier]
        return np.asarray(new)

    @cached_property
    def factors(self) -> tuple[limbs.Factor, limbs.Factor]:
        """T in limbs: the part for the earlier polynomials, and that for the candidates."""
        whole = limbs.matrix_factor(self.T[:, self.earlier.start :])
        earlier, own = np.split(whole.limbs, [-len(self.candidates)], axis=2)
        return limbs.Factor(earlier, whole.lowest), limbs.Factor(own, whole.lowest)

    @cached_property
    def rounding(self) -> Array:
        """A column of errors such as one unit, in each candidate and each result, would cause."""
        draws = np.random.default_rng(self.start).uniform(-0.5, 0.5, len(self.T))
        sizes = 1 + np.linalg.norm(self.T[:, self.reach :], axis=1)
        return np.asarray((draws + np.copysign(0.5, draws)) * sizes)[:, None]


Steps = Sequence[RecurrenceStep]


def whole_limbs(bits: float) -> int:
    """At least so many binary places, and all that the limbs which they take can hold."""
    count = int(np.ceil((bits + _WHOLE_BITS) / LIMB_BITS))
    return max(FEWEST_BITS, count * LIMB_BITS - _WHOLE_BITS)


class RelativeErrors:
    """For each step and each point, the binary logarithm of the worst relative error so far."""

    def __init__(self) -> None:
        self._starts = [-1]
        self._sizes = [np.ones(1)]
        self.history = [np.full(1, -np.inf)]

    def add(self, start: int, values: Array, errors: Array, exponent: Array | int = 0) -> None:
        """Count new values, with errors of ``errors`` × 2^exponent, in place of any old ones."""
        while self._starts[-1] >= start:
            del self._starts[-1], self._sizes[-1], self.history[-1]
        size = np.maximum(self._sizes[-1], np.abs(values).max(axis=0))
        with np.errstate(divide="ignore", invalid="ignore"):
            error = np.log2(np.abs(errors).max(axis=0) / size) + exponent
        self._starts.append(start)
        self._sizes.append(size)
        self.history.append(np.maximum(self.history[-1], error))


def replay_in_doubles(step: RecurrenceStep, points: ScaledPoints, U: Array) -> Array:
    """Take a step in U, and return the new values."""
    with unbuffered():
        new = U[step.start : step.stop] = step.values(points, U)
    return new


def doubles_suffice(steps: Steps, points: ScaledPoints, size: int) -> bool:
    """Whether two replays in doubles, with different rounding errors, agree at all the points."""
    both, errors = np.empty((2, size, points.X.shape[1]), points.X.dtype), RelativeErrors()
    both[0, 0], both[1, 0] = 1, _OTHER_START
    for step in steps:
        values, others = (replay_in_doubles(step, points, U) for U in both)
        others *= 1 / _OTHER_START
        errors.add(step.start, values, np.subtract(others, values, out=others))
    return bool((errors.history[-1] <= -ACCEPTED_BITS).all())


class LimbReplay:
    """Fills U with the values times any ``weights``, from limbs with ``bits`` binary places.

    Beside them, the same steps run in doubles on made-up rounding errors of one unit each. How far
    those grow tells how many bits each point needs. Values past the range of a double become NaN.
    """

    def __init__(
        self, steps: Steps, points: ScaledPoints, U: Array, bits: int, weights: Array | None = None
    ) -> None:
        self._points, self._U, self._weights, self.bits = points, U, weights, bits
        one = limbs.to_limbs(points.one, bits)
        self.limbs = np.zeros((len(one), *U.shape), U.dtype)
        self.limbs[:, 0] = one
        self._errors, self._exponent = np.zeros(U.shape, U.dtype), np.zeros(U.shape[1])
        self.overflowed = np.zeros(U.shape[1], bool)
        self.growth = RelativeErrors()
        U[0] = points.one if weights is None else weights
        for step in steps:
            self.advance(step)

    @property
    def needed_bits(self) -> Array:
        """For each point, the binary places that would make its values right to rounding."""
        return np.where(self.overflowed, 0, _WANTED_BITS + self.growth.history[-1])

    def advance(self, step: RecurrenceStep) -> None:
        """Take a step."""
        with unbuffered():
            earlier, own = step.factors
            terms: list[limbs.Term] = [(own, self._candidates(step), np.matmul)]
            if step.reach:
                terms.append((earlier, self.limbs[:, step.earlier], np.matmul))
            new = self._within_range(limbs.product(terms))
            self.limbs = limbs.padded(self.limbs, len(new))
            self.limbs[: len(new), step.start : step.stop] = new
            self.limbs[len(new) :, step.start : step.stop] = 0
            values = limbs.to_doubles(new, self.bits)
            self._follow_errors(step, values)
            values[:, self.overflowed] = np.nan
            self._U[step.start : step.stop] = (
                values if self._weights is None else values * self._weights
            )

    def _candidates(self, step: RecurrenceStep) -> Array:
        points, parts = self._points, []
        for axis, _, rows in step.candidates.by_axis:
            parents = self.limbs[:, rows]
            if axis == NO_AXIS:
                return parents
            terms: list[limbs.Term] = [(points.factors[axis], parents, np.multiply)]
            parts.append(limbs.product(terms, points.product_rule(axis, parents)))
        length = max(map(len, parts))
        return np.concatenate([limbs.padded(part, length) for part in parts], axis=1)

    def _within_range(self, new: Array) -> Array:
        """The limbs that a double can hold. A point that has more is marked, and set to zero."""
        length = (self.bits + _LARGEST_EXPONENT) // LIMB_BITS
        if len(new) > length:
            self.overflowed |= new[length:].any(axis=(0, 1))
            new[..., self.overflowed] = self.limbs[..., self.overflowed] = 0
        return new[:length]

    def _follow_errors(self, step: RecurrenceStep, values: Array) -> None:
        with np.errstate(over="ignore", invalid="ignore"):  # Only where the values overflow too.
            errors = step.values(self._points, self._errors)
            errors += step.rounding * np.exp2(-self._exponent)
            self._errors[step.start : step.stop] = errors
            if step.start:
                self.growth.add(step.start, values, errors, self._exponent)
            else:  # A whole new basis may have small values beside huge ones, and each counts.
                shares = errors / np.maximum(np.abs(values), 1)
                self.growth.add(0, np.ones_like(values[:1]), shares, self._exponent)
            sizes = np.abs(errors).max(axis=0)
            if (large := sizes > 2.0**_RESCALED_BITS).any():
                self._errors[:, large] /= sizes[large]
                self._exponent[large] += np.log2(sizes[large])
