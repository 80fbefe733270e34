"""Domains with flat faces."""

from dataclasses import dataclass

import numpy as np

from vabench import Domain
from vabench.toolkit import Array, Box, box_corners, require_dimension
from vabench_plugins.domains.extent import SLACK, in_box


@dataclass(frozen=True)
class _InUnitCube(Domain):
    dim: int = 2

    def __post_init__(self) -> None:
        require_dimension(self.dim)

    def box(self) -> Box:
        return np.zeros(self.dim), np.ones(self.dim)


@dataclass(frozen=True)
class Simplex(_InUnitCube):
    """The unit simplex: no coordinate is negative, and their sum is at most 1."""

    name = "simplex"

    def contains(self, points: Array) -> Array:
        return (points >= 0).all(axis=1) & (points.sum(axis=1) <= 1 + SLACK)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        return np.ascontiguousarray(rng.dirichlet(np.ones(self.dim + 1), count)[:, 1:])

    def corners(self) -> Array:
        return np.eye(self.dim + 1)[:, 1:]


@dataclass(frozen=True)
class Halfspace(_InUnitCube):
    """The part of [0, 1]ᵈ where w·x ≤ 1: a reconstruction of the paper's domain for d > 2.

    The paper draws w at random from [0, 1]ᵈ. Here wᵢ is the fractional part of i times the golden
    ratio: (0.618, 0.236, 0.854, ...). Below three dimensions that would cut nothing off, so there
    w is doubled.
    """

    name = "halfspace"
    dim: int = 3

    def contains(self, points: Array) -> Array:
        normal = np.arange(1, self.dim + 1) * (1 + np.sqrt(5)) / 2 % 1
        level = (points * normal).sum(axis=1) * (2 if self.dim < 3 else 1)
        return in_box(points, self.box()) & (level <= 1)


@dataclass(frozen=True)
class LShape(Domain):
    """[-1, 1]² without the quadrant x, y > 0: a reconstruction of the paper's Domain 2."""

    name = "l-shape"

    def box(self) -> Box:
        return -np.ones(2), np.ones(2)

    def contains(self, points: Array) -> Array:
        return in_box(points, self.box()) & (points <= 0).any(axis=1)

    def corners(self) -> Array:
        return np.vstack([box_corners(self), [[0, 0], [0, 1], [1, 0]]])
