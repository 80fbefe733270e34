"""Bases whose members are products of one polynomial in each variable."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vabench import Basis
from vabench.toolkit import Array, row_chunks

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


def _orthonormal_legendre(x: Array, degree: int) -> Array:
    return np.polynomial.legendre.legvander(x, degree) * np.sqrt(2 * np.arange(degree + 1) + 1)


@dataclass(frozen=True, eq=False)
class Monomials(Basis):
    """Powers of the raw coordinates, one for each row of ``indices`` (N, d)."""

    name = "monomials"
    indices: Array

    def __call__(self, points: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):  # Solvers report it as a breakdown.
            return _products(points, self.indices, _powers)


@dataclass(frozen=True, eq=False)
class Legendre(Basis):
    """Products of Legendre polynomials, orthonormal for the uniform probability on a box."""

    name = "legendre"
    indices: Array
    lower: Array
    upper: Array

    def __call__(self, points: Array) -> Array:
        half = (self.upper - self.lower) / 2
        scaled = (points - (self.lower + half)) / np.where(half > 0, half, 1)
        return _products(scaled, self.indices, _orthonormal_legendre)
