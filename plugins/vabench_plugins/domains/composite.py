"""Domains that are made of others."""

from dataclasses import dataclass

import numpy as np

from vabench import Domain
from vabench.toolkit import Array
from vabench_plugins.domains.polytopes import Box
from vabench_plugins.domains.rounded import Ball

_UNIT_DISK = Ball()


@dataclass(frozen=True)
class Union(Domain):
    """The union of `parts`: by default a disk and a rectangle that do not meet.

    For example union([ball(center=[2, 0]), ball(center=[5, 0])]).
    """

    name = "union"
    parts: tuple[Domain, ...] = (Ball(2, -0.5, 0.5), Box((0.25, -0.25), 1.0))

    def __post_init__(self) -> None:
        if len({len(part.bounds()[0]) for part in self.parts}) != 1:
            raise ValueError("parts must be one or more domains of the same dimension.")
        if any(part.is_complex for part in self.parts):
            raise ValueError("parts must be real. Write complex(union([...])).")

    def box(self) -> tuple[Array, Array]:
        lowers, uppers = zip(*(part.bounds() for part in self.parts), strict=True)
        return np.min(lowers, axis=0), np.max(uppers, axis=0)

    def contains(self, points: Array) -> Array:
        return np.any([part.contains(points) for part in self.parts], axis=0)

    def corners(self) -> Array:
        return np.vstack([part.corners() for part in self.parts])


@dataclass(frozen=True)
class Complex(Domain):
    """A planar domain as part of ℂ, with the one variable z = x + iy."""

    name = "complex"
    is_complex = True
    domain: Domain = _UNIT_DISK

    def __post_init__(self) -> None:
        if self.domain.dimension != 2:
            raise ValueError(f"it needs a real domain of dimension 2; {self.domain.name} is not.")

    def box(self) -> tuple[Array, Array]:
        return self.domain.bounds()

    def contains(self, points: Array) -> Array:
        return self.domain.contains(points)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        return self.domain.sample(count, rng)

    def boundary(self, count: int, rng: np.random.Generator) -> Array:
        return self.domain.boundary(count, rng)

    def corners(self) -> Array:
        return self.domain.corners()
