"""Bases whose members are products of one polynomial in each variable."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from vabench import Basis
from vabench.toolkit import Array, row_chunks

Recorder = Any

_L2_ENTRIES = 2**16


def _products(points: Array, indices: Array, table: Callable[[Array, int], Array]) -> Array:
    """The column-major (K, N) products. ``table(x, n)`` is (K, n + 1), for one variable."""
    columns = np.empty((len(indices), len(points)), dtype=np.result_type(points, float))
    for rows in row_chunks(len(points), len(indices), _L2_ENTRIES):
        factors = (
            table(x, int(powers.max())).T[powers]
            for x, powers in zip(points[rows].T, indices.T, strict=True)
        )
        product = next(factors)
        for factor in factors:
            product *= factor
        columns[:, rows] = product
    return columns.T


def _powers(x: Array, degree: int) -> Array:
    table = np.ones((degree + 1, len(x)), dtype=np.result_type(x, float))
    table[1:] = x
    return np.cumprod(table, axis=0, out=table).T


def _record_products(
    recorder: Recorder, indices: Array, centre: Array, scale: Array, links: Array | None
) -> Array:
    """Record each product by raising its last power: links[k]·pₖ = x·pₖ₋₁ − links[k−1]·pₖ₋₂.

    Without ``links``, pₖ = x·pₖ₋₁.
    """
    slopes = np.diag(1 / scale)
    made = {(0,) * len(centre): recorder.one}
    for index in map(tuple, indices.tolist()):
        path = [
            (axis, k, (*index[:axis], k, *[0] * (len(index) - axis - 1)))
            for axis, power in enumerate(index)
            for k in range(1, power + 1)
        ]
        for axis, k, member in path:
            if member not in made:
                last, before = ((*member[:axis], k - n, *member[axis + 1 :]) for n in (1, 2))
                new = recorder.multiply(made[last], centre, slopes[axis])
                if links is not None and k == 1:
                    new = recorder.combine([1 / links[1]], new)
                elif links is not None:
                    row = np.array([1, -links[k - 1]]) / links[k]
                    new = recorder.combine(row, np.r_[new, made[before]])
                made[member] = new
    return np.concatenate([made[index] for index in map(tuple, indices.tolist())])


@dataclass(frozen=True, eq=False)
class Monomials(Basis):
    """Powers of the raw coordinates, one for each row of ``indices`` (N, d)."""

    name = "monomials"
    indices: Array

    def __call__(self, points: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):  # Solvers report it as a breakdown.
            return _products(points, self.indices, _powers)

    def record(self, recorder: Recorder) -> Array:
        dim = self.indices.shape[1]
        return _record_products(recorder, self.indices, np.zeros(dim), np.ones(dim), None)


@dataclass(frozen=True, eq=False)
class _OnBox(Basis):
    """Products of polynomials that are orthonormal on [−1, 1], moved to a box."""

    indices: Array
    lower: Array
    upper: Array

    @abstractmethod
    def _table(self, x: Array, degree: int) -> Array:
        """The (K, degree + 1) values in one variable."""

    @abstractmethod
    def _links(self, k: Array) -> Array:
        """The coefficient of pₖ in x·pₖ₋₁, for k ≥ 1."""

    def _frame(self) -> tuple[Array, Array]:
        half = (self.upper - self.lower) / 2
        return self.lower + half, np.where(half > 0, half, 1)

    def __call__(self, points: Array) -> Array:
        centre, scale = self._frame()
        return _products((points - centre) / scale, self.indices, self._table)

    def record(self, recorder: Recorder) -> Array:
        links = np.r_[0, self._links(np.arange(1, self.indices.max() + 1))]
        return _record_products(recorder, self.indices, *self._frame(), links)


@dataclass(frozen=True, eq=False)
class Legendre(_OnBox):
    """Products of Legendre polynomials, orthonormal for the uniform probability on a box."""

    name = "legendre"

    def _table(self, x: Array, degree: int) -> Array:
        return np.polynomial.legendre.legvander(x, degree) * np.sqrt(2 * np.arange(degree + 1) + 1)

    def _links(self, k: Array) -> Array:
        return k / np.sqrt(4.0 * k**2 - 1)


@dataclass(frozen=True, eq=False)
class Chebyshev(_OnBox):
    """Products of 1, √2·T₁, √2·T₂, …, orthonormal for the arcsine probability on a box."""

    name = "chebyshev"

    def _table(self, x: Array, degree: int) -> Array:
        table = np.polynomial.chebyshev.chebvander(x, degree)
        table[:, 1:] *= np.sqrt(2)
        return table

    def _links(self, k: Array) -> Array:
        return np.where(k == 1, np.sqrt(0.5), 0.5)
