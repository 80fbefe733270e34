"""Domains."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from vabench.base.arrays import Array, Box
from vabench.base.errors import PluginError
from vabench.contracts import geometry
from vabench.contracts.plugin import Plugin


class Domain(Plugin):
    """A bounded, closed set. Only ``box`` and ``contains`` are needed; the rest follows."""

    #: Whether the two coordinates are the real and imaginary parts of one complex variable.
    is_complex: ClassVar[bool] = False

    @abstractmethod
    def box(self) -> tuple[ArrayLike, ArrayLike]:
        """The lower and upper corners of a box around the domain, each of length d."""

    @abstractmethod
    def contains(self, points: Array) -> Array:
        """For (K, d) points, (K,) booleans: which are in the domain or on its boundary."""

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """``count`` independent uniform points. Override it if rejection would be slow."""
        lower, upper = self.bounds()
        return geometry.reject(self, count, lambda k: rng.uniform(lower, upper, (k, len(lower))))

    def boundary(self, count: int, rng: np.random.Generator) -> Array:
        """``count`` points of the domain that lie on its boundary, to rounding."""
        return geometry.boundary_pairs(self, count, rng)[1]

    def corners(self) -> Array:
        """The vertices, where errors peak. By default they are searched for."""
        return geometry.search_corners(self)

    def bounds(self) -> Box:
        """``box()`` as two checked arrays."""
        corners = self.box()
        try:
            lower, upper = np.array(corners, dtype=float).reshape(2, -1)
            valid = len(corners) == 2 and np.isfinite(upper - lower).all() and (lower < upper).all()
        except (TypeError, ValueError):
            valid = False
        if not valid or not len(lower):
            raise PluginError(
                f"box() of the domain {self.name!r} must return (lower, upper): finite, of one "
                f"length, with lower < upper on every axis. It returned {corners!r}."
            )
        return lower, upper

    @property
    def dimension(self) -> int:
        """The number of variables of a polynomial on this domain."""
        return 1 if self.is_complex else len(self.bounds()[0])


def as_variables(domain: Domain, points: Array) -> Array:
    """Coordinates as a polynomial's variables: unchanged, or x + iy on a complex domain."""
    return points[:, :1] + 1j * points[:, 1:] if domain.is_complex else points


def variable_box(domain: Domain) -> Box:
    """The domain's box in those variables: what a method sees as ``problem.box``."""
    lower, upper = as_variables(domain, np.array(domain.bounds()))
    return lower, upper
