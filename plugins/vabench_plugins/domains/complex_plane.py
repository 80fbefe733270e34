"""Planar domains, read as part of ℂ."""

from dataclasses import dataclass

import numpy as np

from vabench import Domain
from vabench.toolkit import Array, Box
from vabench_plugins.domains.rounded import Ball

_UNIT_DISK = Ball()


@dataclass(frozen=True)
class Complex(Domain):
    """A planar domain as part of ℂ, with the one variable z = x + iy."""

    name = "complex"
    is_complex = True
    domain: Domain = _UNIT_DISK

    def __post_init__(self) -> None:
        if self.domain.dimension != 2:
            raise ValueError(f"it needs a real domain of dimension 2; {self.domain.name} is not.")

    def box(self) -> Box:
        return self.domain.bounds()

    def contains(self, points: Array) -> Array:
        return self.domain.contains(points)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        return self.domain.sample(count, rng)

    def boundary(self, count: int, rng: np.random.Generator) -> Array:
        return self.domain.boundary(count, rng)

    def corners(self) -> Array:
        return self.domain.corners()
