"""Genz's six families, meant for [0, 1]ᵈ, with one difficulty a and one shift u for all axes."""

from dataclasses import dataclass

import numpy as np

from vabench import Domain, Unsupported
from vabench.toolkit import Array
from vabench_plugins.functions.standard import RealFunction


@dataclass(frozen=True)
class _Shifted(RealFunction):
    a: float = 2.0
    u: float = 0.5


@dataclass(frozen=True)
class Oscillatory(_Shifted):
    """cos(2πu + a·Σxᵢ)"""

    name = "genz-oscillatory"

    def __call__(self, points: Array) -> Array:
        return np.cos(2 * np.pi * self.u + self.a * points.sum(axis=1))


@dataclass(frozen=True)
class ProductPeak(_Shifted):
    """∏ 1/(a⁻² + (xᵢ − u)²)"""

    name = "genz-product-peak"

    def __call__(self, points: Array) -> Array:
        return (self.a**2 / (1 + (self.a * (points - self.u)) ** 2)).prod(axis=1)


@dataclass(frozen=True)
class CornerPeak(RealFunction):
    """(1 + a·Σxᵢ)^−(d+1)"""

    name = "genz-corner-peak"
    a: float = 2.0

    def check(self, domain: Domain) -> None:
        super().check(domain)
        # No sample lands on the pole, so it would show only as a huge error.
        sides = np.sign(1 + self.a * domain.corners().sum(axis=1))
        if sides.min() != sides.max():
            raise Unsupported(f"{self.name} has a pole across {domain.name}; use box(0, 1)")

    def __call__(self, points: Array) -> Array:
        return (1 + self.a * points.sum(axis=1)) ** -(points.shape[1] + 1.0)


@dataclass(frozen=True)
class Gaussian(_Shifted):
    """exp(−a²·Σ(xᵢ − u)²)"""

    name = "genz-gaussian"

    def __call__(self, points: Array) -> Array:
        return np.exp(-(self.a**2) * ((points - self.u) ** 2).sum(axis=1))


@dataclass(frozen=True)
class Continuous(_Shifted):
    """exp(−a·Σ|xᵢ − u|)"""

    name = "genz-continuous"

    def __call__(self, points: Array) -> Array:
        return np.exp(-self.a * np.abs(points - self.u).sum(axis=1))


@dataclass(frozen=True)
class Discontinuous(_Shifted):
    """exp(a·Σxᵢ), but 0 where x₁ > u or x₂ > u"""

    name = "genz-discontinuous"

    def __call__(self, points: Array) -> Array:
        outside = (points[:, :2] > self.u).any(axis=1)
        return np.where(outside, 0.0, np.exp(self.a * points.sum(axis=1)))
