"""A basis as the steps that make it, from which its derivatives and its monomials follow."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vabench.base.arrays import Array


@dataclass(frozen=True, eq=False)
class Combination:
    """The polynomials ``made`` are ``matrix`` times the polynomials ``sources``."""

    made: slice
    sources: Array
    matrix: Array


@dataclass(frozen=True, eq=False)
class Product:
    """They are ``sources``, each times ``(x − centre) @ slopes``."""

    made: slice
    sources: Array
    centre: Array
    slopes: Array


class Recorder:
    """Takes down a recurrence. It numbers each polynomial, and deals in arrays of those numbers.

    ``one`` is the constant 1.

    Examples
    --------
    These are 1, x and 2x² − 1:

    >>> recorder = vabench.toolkit.Recorder()
    >>> x = recorder.multiply(recorder.one, centre=[0], slopes=[1])
    >>> square = recorder.multiply(x, centre=[0], slopes=[1])
    >>> np.r_[recorder.one, x, recorder.combine([[2, -1]], np.r_[square, recorder.one])]
    array([0, 1, 3])
    """

    def __init__(self) -> None:
        self.one = np.zeros(1, dtype=np.intp)
        self._steps: list[Combination | Product] = []
        self._count = 1

    def combine(self, matrix: ArrayLike, polynomials: ArrayLike) -> Array:
        """Record linear combinations of earlier polynomials.

        Parameters
        ----------
        matrix : array_like
            (w, m) coefficients.
        polynomials : array_like
            The numbers of m polynomials.

        Returns
        -------
        ndarray
            The numbers of the w new ones.
        """
        matrix = np.atleast_2d(matrix)
        sources = np.array(polynomials, dtype=np.intp, ndmin=1)
        return self._add(Combination(self._next(len(matrix)), sources, matrix))

    def multiply(self, polynomials: ArrayLike, centre: ArrayLike, slopes: ArrayLike) -> Array:
        """Record the products of earlier polynomials with ``(x − centre) @ slopes``.

        Parameters
        ----------
        polynomials : array_like
            The numbers of some polynomials.
        centre, slopes : array_like
            Each has an entry for every variable.

        Returns
        -------
        ndarray
            The numbers of the products.
        """
        sources = np.array(polynomials, dtype=np.intp, ndmin=1)
        made = self._next(len(sources))
        return self._add(Product(made, sources, np.asarray(centre), np.asarray(slopes)))

    def _next(self, count: int) -> slice:
        return slice(self._count, self._count + count)

    def _add(self, step: Combination | Product) -> Array:
        self._steps.append(step)
        self._count = step.made.stop
        return np.arange(step.made.start, step.made.stop)


def steps_of(recorder: Recorder) -> tuple[list[Combination | Product], int]:
    """What was recorded, and the number of polynomials."""
    return recorder._steps, recorder._count


def recorded_complex(recorder: Recorder) -> bool:
    """Whether any number of the recurrence is complex."""
    return any(
        np.iscomplexobj(step.matrix if isinstance(step, Combination) else step.slopes + step.centre)
        for step in recorder._steps
    )
