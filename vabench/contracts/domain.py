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
    """A bounded, closed set on which a function is approximated.

    A subclass is a frozen dataclass that sets ``name`` and defines ``box`` and ``contains``. The
    rest follows from those.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Diamond(vabench.Domain):
    ...     name = "diamond"
    ...
    ...     def box(self):
    ...         return [-1, -1], [1, 1]
    ...
    ...     def contains(self, points):
    ...         return np.abs(points).sum(axis=1) <= 1
    >>> Diamond().sample(100, np.random.default_rng(0)).shape
    (100, 2)
    """

    #: Whether the two coordinates are the real and imaginary parts of one complex variable.
    is_complex: ClassVar[bool] = False

    @abstractmethod
    def box(self) -> tuple[ArrayLike, ArrayLike]:
        """Give a box around the domain.

        Returns
        -------
        lower, upper : array_like
            Its corners, each of length d.
        """

    @abstractmethod
    def contains(self, points: Array) -> Array:
        """Tell which points are in the domain or on its boundary.

        Parameters
        ----------
        points : numpy.ndarray
            Of shape (K, d).

        Returns
        -------
        numpy.ndarray
            K booleans.
        """

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Draw independent, uniform points. Override it if drawing from the box would be slow.

        Parameters
        ----------
        count : int
            How many.
        rng : numpy.random.Generator
            The only source of random numbers.

        Returns
        -------
        numpy.ndarray
            Of shape (count, d).
        """
        lower, upper = self.bounds()
        return geometry.reject(self, count, lambda k: rng.uniform(lower, upper, (k, len(lower))))

    def boundary(self, count: int, rng: np.random.Generator) -> Array:
        """Draw points of the domain that lie on its boundary, to rounding.

        Parameters
        ----------
        count : int
            How many.
        rng : numpy.random.Generator
            The only source of random numbers.

        Returns
        -------
        numpy.ndarray
            Of shape (count, d).
        """
        return geometry.boundary_pairs(self, count, rng)[1]

    def corners(self) -> Array:
        """Give the vertices, where errors peak. By default they are searched for.

        Returns
        -------
        numpy.ndarray
            Of shape (K, d).
        """
        return geometry.search_corners(self)

    def bounds(self) -> Box:
        """Give the box, checked.

        Returns
        -------
        lower, upper : numpy.ndarray
            The corners of ``box()``.
        """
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
