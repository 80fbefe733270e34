"""Index sets in which the powers share a budget."""

import math
from abc import abstractmethod
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate
from numbers import Integral

import numpy as np

from vabench import InputError, Space
from vabench.toolkit import Array


@dataclass(frozen=True)
class _Budgeted(Space):
    """The degree is a budget, which the axes spend in turn, each up to its cap."""

    caps: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        if self.caps is None:
            return
        caps = tuple(self.caps) if np.ndim(self.caps) == 1 else ()
        if not caps or not all(isinstance(cap, Integral) and cap >= 0 for cap in caps):
            raise ValueError(
                "caps must list a whole number from 0 up for each variable, as in caps=[8, 2], "
                f"but it is {self.caps!r}."
            )
        object.__setattr__(self, "caps", tuple(map(int, caps)))

    @abstractmethod
    def left_after(self, budget: int, power: int) -> int:
        """What this power leaves of the budget to the later axes."""

    def highest_powers(self, dim: int, degree: int) -> list[int]:
        """For each axis, its cap or the degree, whichever is less."""
        if self.caps is None:
            return [degree] * dim
        if len(self.caps) != dim:
            raise InputError(
                f"caps={list(self.caps)} of the space {self.name!r} has length {len(self.caps)}, "
                f"but the dimension is {dim}. Give one highest power for each variable."
            )
        return [min(cap, degree) for cap in self.caps]

    def indices(self, dim: int, degree: int) -> Array:
        partial: list[tuple[tuple[int, ...], int]] = [((), degree)]
        for cap in self.highest_powers(dim, degree):
            partial = [
                ((*index, power), self.left_after(budget, power))
                for index, budget in partial
                for power in range(min(budget, cap), -1, -1)
            ]
        return np.array(sorted((index for index, _ in partial), key=sum))


@dataclass(frozen=True)
class TotalDegree(_Budgeted):
    """The powers sum to at most n.

    `caps` limits the power of each variable as well.
    """

    name = "total"

    def left_after(self, budget: int, power: int) -> int:
        return budget - power

    def size(self, dim: int, degree: int) -> int:
        if self.caps is None:
            return math.comb(degree + dim, dim)
        ways = [1] + [0] * degree  # To reach each sum with the axes so far.
        for cap in self.highest_powers(dim, degree):
            sums = list(accumulate(ways))
            ways = [total - less for total, less in zip(sums, [0] * (cap + 1) + sums, strict=False)]
        return sum(ways)


@dataclass(frozen=True)
class MaximumDegree(_Budgeted):
    """Each power is at most n.

    `caps` gives each variable its own limit: from degree 8 on, max(caps=[8, 2]) goes up to x⁸y².
    """

    name = "max"

    def left_after(self, budget: int, power: int) -> int:
        return budget

    def size(self, dim: int, degree: int) -> int:
        return math.prod(cap + 1 for cap in self.highest_powers(dim, degree))


@dataclass(frozen=True)
class HyperbolicCross(_Budgeted):
    """The product of (power + 1) over the variables is at most n + 1.

    `caps` limits the power of each variable as well.
    """

    name = "hyperbolic-cross"

    def left_after(self, budget: int, power: int) -> int:
        return (budget + 1) // (power + 1) - 1

    def size(self, dim: int, degree: int) -> int:
        ways = Counter({degree: 1})  # To leave each budget. Only about 2√n budgets occur.
        for cap in self.highest_powers(dim, degree):
            before, ways = ways, Counter()
            for budget, count in before.items():
                power = 0
                while power <= min(budget, cap):
                    left = self.left_after(budget, power)
                    following = min((budget + 1) // (left + 1), cap + 1)  # The next to leave less.
                    ways[left] += count * (following - power)
                    power = following
        return ways.total()
