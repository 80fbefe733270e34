"""Bases that can be saved with a fit."""

from abc import ABC, abstractmethod
from typing import ClassVar

from vabench.base.arrays import Array


class Basis(ABC):
    """N polynomials. Any callable will do for a ``Fit``; subclass this for the two extras.

    A frozen dataclass of arrays, numbers, tuples of them and other bases can be saved, once the
    hook ``vabench_bases`` lists it. ``combine`` can be overridden with something faster.
    """

    name: ClassVar[str]

    @abstractmethod
    def __call__(self, points: Array) -> Array:
        """The (K, N) values at (K, d) points."""

    def combine(self, points: Array, coefficients: Array) -> Array:
        """The (K,) values of the polynomial with these coefficients."""
        return self(points) @ coefficients
