"""Intervals and boxes."""

from dataclasses import dataclass

import numpy as np

from vabench import Domain
from vabench.toolkit import Array, box_corners
from vabench_plugins.domains.extent import Corner, corner_pair, in_box


class _WholeBox(Domain):
    """A domain that is its own box."""

    def __post_init__(self) -> None:
        self.box()

    def contains(self, points: Array) -> Array:
        return in_box(points, self.bounds())

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        lower, upper = self.bounds()
        return rng.uniform(lower, upper, (count, len(lower)))

    def corners(self) -> Array:
        return box_corners(self)


@dataclass(frozen=True)
class Interval(_WholeBox):
    """The interval [lower, upper]."""

    name = "interval"
    lower: float = -1.0
    upper: float = 1.0

    def box(self) -> tuple[Array, Array]:
        return corner_pair(self.lower, self.upper, 1, 1)


@dataclass(frozen=True)
class Box(_WholeBox):
    """A box, [-1, 1]² by default.

    Give its corners as lists, or as numbers with `dim`: box(0, 1, dim=3) is the unit cube.
    """

    name = "box"
    lower: Corner = -1.0
    upper: Corner = 1.0
    dim: int | None = None

    def box(self) -> tuple[Array, Array]:
        return corner_pair(self.lower, self.upper, self.dim, 2)


@dataclass(frozen=True)
class TwoIntervals(Domain):
    """[-3, -1] ∪ [3, 4], the paper's disjoint domain."""

    name = "two-intervals"

    def box(self) -> tuple[list[float], list[float]]:
        return [-3], [4]

    def contains(self, points: Array) -> Array:
        x = points[:, 0]
        return ((x >= -3) & (x <= -1)) | ((x >= 3) & (x <= 4))

    def corners(self) -> Array:
        return np.array([[-3.0], [-1.0], [3.0], [4.0]])
