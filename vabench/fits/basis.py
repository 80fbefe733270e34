"""Bases that can be saved, differentiated and written as monomials."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import Unsupported
from vabench.fits.recorder import Recorder, Recording


class Basis(ABC):
    """N polynomials. Any callable will do for a ``Fit``; subclass this for the extras.

    A frozen dataclass of arrays, numbers, tuples of them and other bases can be saved, once the
    hook ``vabench_bases`` lists it. ``combine`` can be overridden with something faster. With
    ``record``, a fit has derivatives and monomials; with ``derivative`` alone, derivatives.

    Examples
    --------
    >>> class Line(vabench.Basis):
    ...     name = "line"
    ...
    ...     def __call__(self, points):
    ...         return points ** [0, 1]
    ...
    ...     def record(self, recorder):
    ...         return np.r_[recorder.one, recorder.multiply(recorder.one, [0], [1])]
    >>> vabench.Fit(Line(), np.array([1.0, 2.0]), dim=1).derivative([5]).tolist()
    [2.0]
    """

    name: ClassVar[str]

    @abstractmethod
    def __call__(self, points: Array) -> Array:
        """Evaluate the polynomials.

        Parameters
        ----------
        points : ndarray
            (K, d) points.

        Returns
        -------
        ndarray
            The (K, N) values.
        """

    def combine(self, points: Array, coefficients: Array) -> Array:
        """Evaluate combinations of the polynomials.

        Parameters
        ----------
        points : ndarray
            (K, d) points.
        coefficients : ndarray
            (N,), or (N, k) for k combinations.

        Returns
        -------
        ndarray
            The (K,) or (K, k) values.
        """
        return self(points) @ coefficients

    def record(self, recorder: Recorder) -> Array:
        """State the recurrence that makes the polynomials.

        Parameters
        ----------
        recorder : vabench.toolkit.Recorder
            It takes down each step.

        Returns
        -------
        ndarray
            The numbers that the recorder gave to the N polynomials.
        """
        raise _silent(f"The basis {type(self).__name__} does not record its recurrence")

    def derivative(self, points: Array, order: tuple[int, ...]) -> Array:
        """Evaluate a derivative of each polynomial.

        Parameters
        ----------
        points : ndarray
            (K, d) points.
        order : tuple of int
            How often to differentiate along each axis.

        Returns
        -------
        ndarray
            The (K, N) derivatives.
        """
        return Recording(self.record).derivatives(points, order)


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


@dataclass(frozen=True, eq=False)
class SideBySide(Basis):
    """The polynomials of each part in turn, for outputs that could not share a basis."""

    name = "side-by-side"
    parts: tuple[Callable[[Array], Array], ...]

    def __call__(self, points: Array) -> Array:
        return np.hstack([part(points) for part in self.parts])

    def record(self, recorder: Recorder) -> Array:
        return np.concatenate([as_basis(part).record(recorder) for part in self.parts])

    def derivative(self, points: Array, order: tuple[int, ...]) -> Array:
        return np.hstack([as_basis(part).derivative(points, order) for part in self.parts])
