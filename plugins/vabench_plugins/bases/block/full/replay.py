"""Steps 3 and 4: the transforms applied in doubles or in limbs, with an estimate of the errors.

The error of a value is measured against the largest value so far at the same point, or against 1.
"""

from collections.abc import Sequence

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.bases.block.full import limbs
from vabench_plugins.bases.block.full.limbs import LIMB_BITS
from vabench_plugins.bases.block.full.steps import NO_AXIS, RecurrenceStep, ScaledPoints
from vabench_plugins.bases.block.tiles import unbuffered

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


class DoubleReplay:
    """Fills U with the values at the points, in doubles. The first polynomial is ``constant``."""

    def __init__(self, points: ScaledPoints, U: Array, constant: float = 1.0) -> None:
        self._points, self._U = points, U
        U[0] = constant

    def advance(self, step: RecurrenceStep) -> Array:
        """Take a step, and return its values."""
        with unbuffered():
            new = self._U[step.start : step.stop] = step.values(self._points, self._U)
        return new


def doubles_suffice(steps: Sequence[RecurrenceStep], points: ScaledPoints, size: int) -> bool:
    """Whether two replays in doubles, with different rounding errors, agree at all the points."""
    U = np.empty((size, points.X.shape[1]), points.X.dtype)
    first, second = DoubleReplay(points, U), DoubleReplay(points, np.empty_like(U), _OTHER_START)
    errors = RelativeErrors()
    with np.errstate(over="ignore", invalid="ignore"):  # Such a point does not agree.
        for step in steps:
            values, others = first.advance(step), second.advance(step)
            others *= 1 / _OTHER_START
            errors.add(step.start, values, np.subtract(others, values, out=others))
    return bool((errors.history[-1] <= -ACCEPTED_BITS).all())


class LimbReplay:
    """Fills U with the values times any ``weights``, from limbs with ``bits`` binary places.

    Beside them, the same steps run in doubles on made-up rounding errors of one unit each. How far
    those grow tells how many bits each point needs. Values past the range of a double become NaN.
    """

    def __init__(
        self, points: ScaledPoints, U: Array, bits: int, weights: Array | None = None
    ) -> None:
        self._points, self._U, self._weights, self.bits = points, U, weights, bits
        one = limbs.to_limbs(points.one, bits)
        self.limbs = np.zeros((len(one), *U.shape), U.dtype)
        self.limbs[:, 0] = one
        self._errors, self._exponent = np.zeros(U.shape, U.dtype), np.zeros(U.shape[1])
        self.overflowed = np.zeros(U.shape[1], bool)
        self.growth = RelativeErrors()
        U[0] = points.one if weights is None else weights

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
