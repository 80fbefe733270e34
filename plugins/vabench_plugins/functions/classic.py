"""Two standard test functions."""

from dataclasses import dataclass

import numpy as np

from vabench import Function
from vabench.toolkit import Array
from vabench_plugins.functions.scope import RealFunction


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
