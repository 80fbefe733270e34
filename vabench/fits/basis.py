"""Bases that can be saved, differentiated and written as monomials."""

from abc import ABC, abstractmethod
from typing import ClassVar

from vabench.base.arrays import Array
from vabench.base.errors import Unsupported
from vabench.fits.derivatives import differentiated
from vabench.fits.recorder import Recorder


class Basis(ABC):
    """N polynomials. Any callable will do for a ``Fit``; subclass this for the extras.

    A frozen dataclass of arrays, numbers, tuples of them and other bases can be saved, once the
    hook ``vabench_bases`` lists it. ``combine`` can be overridden with something faster. With
    ``record``, a fit has derivatives and monomials; with ``derivative`` alone, derivatives.
    """

    name: ClassVar[str]

    @abstractmethod
    def __call__(self, points: Array) -> Array:
        """The (K, N) values at (K, d) points."""

    def combine(self, points: Array, coefficients: Array) -> Array:
        """The (K,) or (K, k) values of the polynomials with (N,) or (N, k) coefficients."""
        return self(points) @ coefficients

    def record(self, recorder: Recorder) -> Array:
        """Tell ``recorder`` the recurrence, and return the numbers of the N polynomials."""
        raise _silent(f"The basis {type(self).__name__} does not record its recurrence")

    def derivative(self, points: Array, order: tuple[int, ...]) -> Array:
        """The (K, N) derivatives at (K, d) points, ``order[j]`` times along each axis j."""
        recorder = Recorder()
        return differentiated(recorder, self.record(recorder), points, order)


def as_basis(basis: object) -> Basis:
    """``basis``, if it is more than a function of the points."""
    if not isinstance(basis, Basis):
        raise _silent("This fit's basis is a plain function")
    return basis


def _silent(cause: str) -> Unsupported:
    return Unsupported(
        f"{cause}, so it cannot be differentiated or written as monomials. Fit with a built-in "
        "method; or use a vabench.Basis that has `record`, or for derivatives alone `derivative`."
    )
