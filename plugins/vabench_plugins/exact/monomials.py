"""Monomials of exactly centred coordinates, in fixed point."""

from dataclasses import dataclass

import numpy as np

from vabench.toolkit import Array, bounding_box
from vabench_plugins.exact import fixed_point as fixed


@dataclass(frozen=True, eq=False)
class Centring:
    """(x − centre)·2^(−exponent)·stretch is at most 1 in size, and is computed without rounding."""

    centre: Array
    exponent: Array
    stretch: Array
    #: If above 0, the one coordinate is followed by this power of it, as a second variable.
    power: int = 0

    @classmethod
    def around(cls, points: Array, power: int = 0) -> "Centring":
        lower, upper = bounding_box(points)
        centre = lower / 2 + upper / 2
        radius = np.abs(points - centre).max(axis=0)
        mantissa, exponent = np.frexp(np.where(radius > 0, radius, 1))
        return cls(centre, exponent, np.floor(2**16 / mantissa) / 2**16, power)

    def coordinates(self, points: Array, length: int) -> Array:
        """The (L, d, m) digits."""
        rounded = points - self.centre
        shift = rounded - points
        error = (points - (rounded - shift)) - (self.centre + shift)  # Knuth's two-sum.
        scale = np.ldexp(1.0, -self.exponent)
        digits = sum(fixed.from_floats((part * scale).T, length) for part in (rounded, error))
        X = raised = fixed.times(np.asarray(digits), fixed.from_floats(self.stretch[:, None], 2))
        for _ in range(self.power - 1):
            raised = fixed.times(raised, X)
        return np.concatenate([X, raised], axis=1) if self.power else X


class MonomialTable:
    """Makes the monomials of a lower set, each from an earlier one times a coordinate."""

    def __init__(self, indices: Array) -> None:
        self.size = len(indices)
        place = {tuple(index): row for row, index in enumerate(indices.tolist())}
        steps: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for index, row in place.items():
            axis = next((axis for axis, power in enumerate(index) if power), None)
            if axis is None:
                self._constant = row
            else:
                parent = place[(*index[:axis], index[axis] - 1, *index[axis + 1 :])]
                steps.setdefault((sum(index), axis), []).append((row, parent))
        self._steps = [(axis, *np.array(pairs).T) for (_, axis), pairs in sorted(steps.items())]

    def __call__(self, X: Array, factor: Array) -> Array:
        """The (L, N, m) values at coordinates (L, d, m), times ``factor`` (L, m)."""
        table = np.empty((len(X), self.size, X.shape[2]), np.result_type(X, factor))
        table[:, self._constant] = factor
        for axis, rows, parents in self._steps:
            table[:, rows] = fixed.times(table[:, parents], X[:, axis, None])
        return table
