"""Index sets in which the powers share a budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vabench import Space
from vabench.toolkit import Array


def _graded(dim: int, degree: int, left_after: Callable[[int, int], int]) -> Array:
    """All indices, by total degree. A power p leaves ``left_after(budget, p)`` to later axes."""
    partial: list[tuple[tuple[int, ...], int]] = [((), degree)]
    for _ in range(dim):
        partial = [
            ((*index, power), left_after(budget, power))
            for index, budget in partial
            for power in range(budget, -1, -1)
        ]
    return np.array(sorted((index for index, _ in partial), key=sum))


@dataclass(frozen=True)
class TotalDegree(Space):
    """The powers sum to at most n."""

    name = "total"

    def indices(self, dim: int, degree: int) -> Array:
        return _graded(dim, degree, lambda budget, power: budget - power)

    def size(self, dim: int, degree: int) -> int:
        return math.comb(degree + dim, dim)


@dataclass(frozen=True)
class MaximumDegree(Space):
    """Each power is at most n."""

    name = "max"

    def indices(self, dim: int, degree: int) -> Array:
        return _graded(dim, degree, lambda budget, _: budget)

    def size(self, dim: int, degree: int) -> int:
        return (degree + 1) ** dim


@dataclass(frozen=True)
class HyperbolicCross(Space):
    """The product of (power + 1) over the variables is at most n + 1."""

    name = "hyperbolic-cross"

    def indices(self, dim: int, degree: int) -> Array:
        return _graded(dim, degree, lambda budget, power: (budget + 1) // (power + 1) - 1)

    def size(self, dim: int, degree: int) -> int:
        # Choose which axes have a power above 0; each of those at least doubles the product.
        most = min(dim, (degree + 1).bit_length())
        return sum(math.comb(dim, k) * _factorings(k, degree + 1) for k in range(most + 1))


@lru_cache(maxsize=2**16)
def _factorings(count: int, bound: int) -> int:
    """How many sequences of ``count`` integers, each 2 or more, multiply to at most ``bound``."""
    if count == 0:
        return 1
    return sum(_factorings(count - 1, bound // first) for first in range(2, bound + 1))
