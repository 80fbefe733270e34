"""A basis as the steps that make it, from which its derivatives and its monomials follow."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vabench.base import limits
from vabench.base.arrays import Array
from vabench.base.errors import InputError

_MAX_TERMS = 4096  # Derivatives of lower order that one may need.
_TABLE_ENTRIES = 2**22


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


class Recording:
    """The steps that a basis's ``record`` took, and the numbers of its N ``members``."""

    def __init__(self, record: Callable[[Recorder], Array]) -> None:
        self.members = record(recorder := Recorder())
        self.steps, self._count = recorder._steps, recorder._count
        numbers = (
            s.matrix if isinstance(s, Combination) else s.slopes + s.centre for s in self.steps
        )
        self.dtype = complex if any(map(np.iscomplexobj, numbers)) else float

    def derivatives(self, points: Array, order: tuple[int, ...]) -> Array:
        """The (K, N) derivatives at (K, d) points, by differentiating each step."""
        axes = np.flatnonzero(order)
        shape = tuple(order[axis] + 1 for axis in axes)
        terms, cure = math.prod(shape), "Lower the order."
        limits.within("The product of (order + 1) over the axes", terms, _MAX_TERMS, cure)
        dtype = complex if np.iscomplexobj(points) else self.dtype
        derivatives = np.empty((len(self.members), len(points)), dtype)
        length = max(1, _TABLE_ENTRIES // (self._count * terms))
        for start in range(0, len(points), length):
            chunk = points[start : start + length]
            # For each polynomial, every derivative up to ``order`` at each point.
            table = np.zeros((self._count, terms, len(chunk)), dtype)
            table[0, 0] = 1
            flat, shaped = table.reshape(self._count, -1), table.reshape(self._count, *shape, -1)
            for step in self.steps:
                if isinstance(step, Combination):
                    flat[step.made] = step.matrix @ flat[step.sources]
                else:
                    _leibniz(step, chunk, axes, shaped)
            derivatives[:, start : start + length] = table[self.members, -1]
        return derivatives.T

    def in_powers(self, powers: Array) -> Array:
        """For each of the N polynomials, its coefficients of the (L, d) powers, a lower set."""
        place = {each: k for k, each in enumerate(map(tuple, powers.tolist()))}
        raised = [np.flatnonzero(column) for column in powers.T]
        lowered = [
            [place[tuple(each)] for each in (powers[rows] - step).tolist()]
            for rows, step in zip(raised, np.eye(powers.shape[1], dtype=int), strict=True)
        ]
        table = np.zeros((self._count, len(powers)), self.dtype)
        table[0, 0] = 1
        with np.errstate(all="ignore"):
            for step in self.steps:
                sources = table[step.sources]
                if isinstance(step, Combination):
                    table[step.made] = step.matrix @ sources
                    continue
                table[step.made] = -(step.centre @ step.slopes) * sources
                for axis in np.flatnonzero(step.slopes):
                    table[step.made, raised[axis]] += step.slopes[axis] * sources[:, lowered[axis]]
        return table[self.members]


def checked_order(order: Any, dim: int) -> tuple[int, ...]:
    """The order along each axis. In one variable a number will do."""
    array = np.atleast_1d(order)
    if array.shape != (dim,) or array.dtype.kind not in "iu" or (array < 0).any():
        raise InputError(
            f"order must hold a whole number, 0 or more, for each of the {dim} variables, such as "
            f"{(1,) + (0,) * (dim - 1)}, not {order!r}."
        )
    return tuple(array.tolist())


def _leibniz(step: Product, points: Array, axes: Array, table: Array) -> None:
    """Fill in a product with a linear factor: (ℓu)⁽ᵏ⁾ = ℓ·u⁽ᵏ⁾ + k·∂ℓ·u⁽ᵏ⁻¹⁾, along each axis."""
    made, sources = table[step.made], table[step.sources]
    np.multiply((points - step.centre) @ step.slopes, sources, out=made)
    for place, slope in enumerate(step.slopes[axes], start=1):
        if slope:
            k = np.arange(1, table.shape[place])
            np.moveaxis(made, place, -1)[..., 1:] += (
                slope * k * np.moveaxis(sources, place, -1)[..., :-1]
            )
