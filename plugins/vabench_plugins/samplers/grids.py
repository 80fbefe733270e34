"""Samplers that restrict a tensor grid on the bounding box to the domain."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from vabench import Domain, Sampler, Unsupported
from vabench.toolkit import Array, inside, row_chunks, trial_budget

_SURPLUS = 1.01  # A grid with this many times the count asked for is close enough.
_MAX_GROWTH = 64  # How much larger the next grid may be, since a coarse one says little.


class _Grid(Sampler):
    """The coarsest grid found that has at least ``count`` points in the domain.

    Grids are numbered by the sum of their axes' lengths, which differ by at most one. That gives
    finer steps than equal lengths would, which matters in high dimension.
    """

    @abstractmethod
    def nodes(self, lower: float, upper: float, count: int) -> Array:
        """The nodes on one axis."""

    def sample(self, domain: Domain, count: int, rng: np.random.Generator) -> Array:
        dim = len(domain.bounds()[0])
        level = _level_for(count, dim)
        too_coarse, enough, best = level - 1, None, np.empty((0, dim))
        while enough is None or (enough - too_coarse > 1 and len(best) > _SURPLUS * count):
            size = math.prod(_shape(level, dim))
            if size * dim > 2 * trial_budget(count):
                raise Unsupported(
                    f"{domain.name} fills too little of its box: {count:,} points inside need a "
                    f"grid of {size:,} or more. Use the sampler 'random'"
                )
            points = self._restricted(domain, _shape(level, dim))
            if len(points) >= count:
                enough, best = level, points
            else:
                too_coarse = level
            growth = min(count / max(len(points), 1), _MAX_GROWTH)
            level = max(_level_for(size * growth, dim), too_coarse + 1)
            if enough is not None:
                level = min(level, enough - 1)
        return best

    def _restricted(self, domain: Domain, shape: list[int]) -> Array:
        axes = [self.nodes(*each) for each in zip(*domain.bounds(), shape, strict=True)]
        kept = []
        for rows in row_chunks(math.prod(shape), len(shape)):
            number = np.arange(rows.start, rows.stop)
            columns = np.empty((len(shape), len(number)))
            for axis in reversed(range(len(shape))):
                number, place = np.divmod(number, shape[axis])
                columns[axis] = axes[axis][place]
            kept.append(columns.T[inside(domain, columns.T)])
        return np.concatenate(kept)


def _shape(level: int, dim: int) -> list[int]:
    return [level // dim + (axis < level % dim) for axis in range(dim)]


def _level_for(size: float, dim: int) -> int:
    """The number of the first grid with at least ``size`` points."""
    level = dim * max(1, int(size ** (1 / dim)) - 1)
    while math.prod(_shape(level, dim)) < size:
        level += 1
    return level


@dataclass(frozen=True)
class Equispaced(_Grid):
    """An equispaced grid on the box, sized so that about M of its points fall inside."""

    name = "equispaced"

    def nodes(self, lower: float, upper: float, count: int) -> Array:
        return np.linspace(lower, upper, count)


@dataclass(frozen=True)
class ChebyshevGrid(_Grid):
    """A grid of Chebyshev points of the second kind on the box, restricted likewise."""

    name = "chebyshev"

    def nodes(self, lower: float, upper: float, count: int) -> Array:
        share = np.sin(np.linspace(0, np.pi / 2, count)) ** 2
        return np.clip(lower + (upper - lower) * share, lower, upper)


@dataclass(frozen=True)
class LogEquispaced(_Grid):
    """A grid that is equispaced in log|x|, for a box that keeps away from 0 on every axis."""

    name = "log-equispaced"

    def check(self, domain: Domain) -> None:
        lower, upper = domain.bounds()
        if ((lower <= 0) & (upper >= 0)).any():
            raise Unsupported(f"log-equispaced needs a box without 0; that of {domain.name} has it")

    def nodes(self, lower: float, upper: float, count: int) -> Array:
        return np.clip(np.geomspace(lower, upper, count), lower, upper)
