"""The functions of the paper's examples, and Runge's and Franke's."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vabench import Domain, Function, Unsupported
from vabench.toolkit import Array


class RealFunction(Function):
    """A function of real variables: any number of them, or exactly ``variables``."""

    variables: ClassVar[int | None] = None

    def check(self, domain: Domain) -> None:
        if domain.is_complex:
            raise Unsupported(f"{self.name} is a function of real variables; try expr('exp(z)')")
        if self.variables not in (None, domain.dimension):
            raise Unsupported(
                f"{self.name} needs a domain of dimension {self.variables}, "
                f"and {domain.name} has dimension {domain.dimension}"
            )


@dataclass(frozen=True)
class SinQuadratic(Function):
    """sin((x² + y² + xy)/5); in any dimension, the sine of a fifth of the sum of xᵢxⱼ for i ≤ j."""

    name = "sin-quadratic"

    def __call__(self, points: Array) -> Array:
        return np.sin((points.sum(axis=1) ** 2 + (points**2).sum(axis=1)) / 10)


@dataclass(frozen=True)
class XCos(RealFunction):
    """x·cos 10x, in one variable."""

    name = "x-cos"
    variables = 1

    def __call__(self, points: Array) -> Array:
        return points[:, 0] * np.cos(10 * points[:, 0])


@dataclass(frozen=True)
class Abs(Function):
    """|x|; in any dimension, the Euclidean norm."""

    name = "abs"

    def __call__(self, points: Array) -> Array:
        return np.linalg.norm(points, axis=1)


@dataclass(frozen=True)
class Exp(Function):
    """eˣ; in any dimension, of the sum of the variables."""

    name = "exp"

    def __call__(self, points: Array) -> Array:
        return np.exp(points.sum(axis=1))


@dataclass(frozen=True)
class AbsProduct(RealFunction):
    """|x − 2|·|y − 3|, whose kinks cross at the centre of `ellipse`."""

    name = "abs-product"
    variables = 2

    def __call__(self, points: Array) -> Array:
        return np.abs(points[:, 0] - 2) * np.abs(points[:, 1] - 3)


@dataclass(frozen=True)
class SinNorm(RealFunction):
    """sin ‖x‖², in any dimension."""

    name = "sin-norm"

    def __call__(self, points: Array) -> Array:
        return np.sin((points**2).sum(axis=1))


@dataclass(frozen=True)
class SinProduct(Function):
    """sin xy; in any dimension, of the product of the variables."""

    name = "sin-product"

    def __call__(self, points: Array) -> Array:
        return np.sin(points.prod(axis=1))


@dataclass(frozen=True)
class OddPower(RealFunction):
    """The paper's fₖ: the sum of |xᵢ|^(2k+1)."""

    name = "odd-power"
    k: int = 1

    def __call__(self, points: Array) -> Array:
        return (np.abs(points) ** (2 * self.k + 1)).sum(axis=1)


@dataclass(frozen=True)
class SinExpCos(Function):
    """The paper's f∞: the sum of sin(exp(xᵢ)·cos xᵢ)."""

    name = "sin-exp-cos"

    def __call__(self, points: Array) -> Array:
        return np.sin(np.exp(points) * np.cos(points)).sum(axis=1)


@dataclass(frozen=True)
class Runge(Function):
    """Runge's function 1/(1 + steepness·Σxᵢ²), in any dimension."""

    name = "runge"
    steepness: float = 25.0

    def __call__(self, points: Array) -> Array:
        return 1 / (1 + self.steepness * (points**2).sum(axis=1))


@dataclass(frozen=True)
class Franke(RealFunction):
    """Franke's two peaks and a dip, meant for [0, 1]²."""

    name = "franke"
    variables = 2

    def __call__(self, points: Array) -> Array:
        x, y = 9 * points.T
        return (
            0.75 * np.exp(-((x - 2) ** 2 + (y - 2) ** 2) / 4)
            + 0.75 * np.exp(-((x + 1) ** 2) / 49 - (y + 1) / 10)
            + 0.5 * np.exp(-((x - 7) ** 2 + (y - 3) ** 2) / 4)
            - 0.2 * np.exp(-((x - 4) ** 2) - (y - 7) ** 2)
        )
