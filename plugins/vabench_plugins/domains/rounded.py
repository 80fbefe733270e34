"""Domains with curved boundaries."""

from dataclasses import dataclass

import numpy as np

from vabench import Domain
from vabench.toolkit import Array, Box
from vabench_plugins.domains.polytopes import SLACK, Corner, corner_pair

_THIN_RING = 0.99  # A wider ring is sampled by rejection, so that a seed keeps its points.


@dataclass(frozen=True)
class Ball(Domain):
    """A ball: the unit disk by default."""

    name = "ball"
    dim: int = 2
    center: Corner = 0.0
    radius: float = 1.0

    def __post_init__(self) -> None:
        if not self.radius > 0:
            raise ValueError(f"radius must be above 0, not {self.radius}.")
        self.box()

    def box(self) -> Box:
        center = np.asarray(self.center)
        return corner_pair(center - self.radius, center + self.radius, self.dim, self.dim)

    def contains(self, points: Array) -> Array:
        return np.linalg.norm(points - self.center, axis=1) <= self.radius * (1 + SLACK)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        directions = _directions(count, self.dim, rng)
        return directions * self.radius * rng.random((count, 1)) ** (1 / self.dim) + self.center

    def corners(self) -> Array:
        """A ball has none; these are the points where it touches its box."""
        touching = self.radius * np.vstack([np.eye(self.dim), -np.eye(self.dim)]) + self.center
        return touching[self.contains(touching)]


@dataclass(frozen=True)
class Ellipse(Domain):
    """A slanted ellipse that touches [0, 4] × [0, 6]: a reconstruction of the paper's.

    It is u² − 2ρuv + v² ≤ 1 − ρ², with u and v scaled to [-1, 1]. With either sign, the default
    `rho` fills 59.59% of the box, as the paper's ellipse does. Near ±1 it is thin.
    """

    name = "ellipse"
    rho: float = 0.6514

    def __post_init__(self) -> None:
        if not -1 < self.rho < 1:
            raise ValueError(f"rho must be between -1 and 1, not {self.rho}.")

    def box(self) -> tuple[list[float], list[float]]:
        return [0, 0], [4, 6]

    def contains(self, points: Array) -> Array:
        u, v = (points[:, 0] - 2) / 2, (points[:, 1] - 3) / 3
        return u * u - 2 * self.rho * u * v + v * v <= 1 - self.rho**2


@dataclass(frozen=True)
class Annulus(Domain):
    """The unit ball without the open ball of radius `inner`: a ring by default."""

    name = "annulus"
    inner: float = 0.5
    dim: int = 2

    def __post_init__(self) -> None:
        if not 0 < self.inner < 1:
            raise ValueError(f"inner must be between 0 and 1, not {self.inner}.")
        self.box()

    def box(self) -> Box:
        return corner_pair(-1, 1, self.dim, self.dim)

    def contains(self, points: Array) -> Array:
        radius = np.linalg.norm(points, axis=1)
        return (radius >= self.inner) & (radius <= 1)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        if self.dim == 2 and self.inner <= _THIN_RING:
            return super().sample(count, rng)
        directions = _directions(count, self.dim, rng)
        return directions * rng.uniform(self.inner**self.dim, 1, (count, 1)) ** (1 / self.dim)


def _directions(count: int, dim: int, rng: np.random.Generator) -> Array:
    """Uniform points on the unit sphere."""
    points = rng.standard_normal((count, dim))
    return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True))
