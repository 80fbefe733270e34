"""Domains with flat faces, and the box that every domain has."""

from dataclasses import dataclass

import numpy as np

from vabench import Domain
from vabench.toolkit import EPS, Array, box_corners, require_dimension

Corner = float | tuple[float, ...]
SLACK = 8 * EPS  # A boundary point may miss its own equation by this much.


def corner_pair(
    lower: Corner, upper: Corner, dim: int | None, default_dim: int
) -> tuple[Array, Array]:
    """Two corners as arrays. A single number stands for every axis."""
    lengths = {len(np.atleast_1d(corner)) for corner in (lower, upper) if np.ndim(corner)}
    lengths |= set() if dim is None else {dim}
    if len(lengths) > 1:
        raise ValueError(
            f"its options disagree on the dimension: {sorted(lengths)}. Make them one."
        )
    size = lengths.pop() if lengths else default_dim
    require_dimension(size)
    low, high = (np.full(size, corner, dtype=float) for corner in (lower, upper))
    if not (np.isfinite([low, high]).all() and (low < high).all()):
        raise ValueError(f"lower must be finite and below upper, but they are {lower} and {upper}.")
    return low, high


def in_box(points: Array, box: tuple[Array, Array]) -> Array:
    """Which points lie in the closed box."""
    return np.asarray(((points >= box[0]) & (points <= box[1])).all(axis=1))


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


@dataclass(frozen=True)
class _InUnitCube(Domain):
    dim: int = 2

    def __post_init__(self) -> None:
        require_dimension(self.dim)

    def box(self) -> tuple[Array, Array]:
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

    def box(self) -> tuple[Array, Array]:
        return -np.ones(2), np.ones(2)

    def contains(self, points: Array) -> Array:
        return in_box(points, self.box()) & (points <= 0).any(axis=1)

    def corners(self) -> Array:
        return np.vstack([box_corners(self), [[0, 0], [0, 1], [1, 0]]])
