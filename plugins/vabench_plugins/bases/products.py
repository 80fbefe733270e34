"""Bases whose members are products of one polynomial in each variable."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from vabench import Basis
from vabench.toolkit import Array, Recorder, row_chunks

_L2_ENTRIES = 2**16


Table = Callable[[Array, int], Array]


def products(points: Array, indices: Array, tables: Sequence[Table]) -> Array:
    """The column-major (K, N) products. For each variable, ``table(x, n)`` is (K, n + 1)."""
    columns = np.empty((len(indices), len(points)), dtype=np.result_type(points, float))
    for rows in row_chunks(len(points), len(indices), _L2_ENTRIES):
        factors = (
            table(x, int(powers.max())).T[powers]
            for table, x, powers in zip(tables, points[rows].T, indices.T, strict=True)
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


def record_products(
    recorder: Recorder, indices: Array, raised: Callable[[int, int, Array, Array | None], Array]
) -> Array:
    """Record each product by raising its last power.

    ``raised(axis, k, last, before)`` records power k from the products with k − 1 and k − 2.
    """
    made = {(0,) * indices.shape[1]: recorder.one}
    wanted = [tuple(index) for index in indices.tolist()]
    for index in wanted:
        for axis in np.flatnonzero(index).tolist():
            head, tail = index[:axis], (0,) * (len(index) - axis - 1)
            for k in range(1, index[axis] + 1):
                if (*head, k, *tail) not in made:
                    last, before = made[*head, k - 1, *tail], made.get((*head, k - 2, *tail))
                    made[*head, k, *tail] = raised(axis, k, last, before)
    return np.concatenate([made[index] for index in wanted])


@dataclass(frozen=True, eq=False)
class Monomials(Basis):
    """Products of powers of the raw coordinates.

    Called on (K, d) points, it gives the (K, N) values.

    Parameters
    ----------
    indices : (N, d) array
        The degree of each polynomial in each variable.

    Examples
    --------
    >>> Monomials(np.array([[0, 0], [1, 0], [1, 2]]))(np.array([[2.0, 3.0]]))
    array([[ 1.,  2., 18.]])
    """

    name = "monomials"
    indices: Array

    def __call__(self, points: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):  # Solvers report it as a breakdown.
            return products(points, self.indices, [_powers] * points.shape[1])

    def record(self, recorder: Recorder) -> Array:
        units = np.eye(self.indices.shape[1])

        def raised(axis: int, _k: int, last: Array, _before: Array | None) -> Array:
            return recorder.multiply(last, np.zeros(len(units)), units[axis])

        return record_products(recorder, self.indices, raised)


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
        return products((points - centre) / scale, self.indices, [self._table] * len(centre))

    def record(self, recorder: Recorder) -> Array:
        centre, scale = self._frame()
        slopes, links = np.diag(1 / scale), self._links(np.arange(1, self.indices.max() + 1))

        def raised(axis: int, k: int, last: Array, before: Array | None) -> Array:
            product = recorder.multiply(last, centre, slopes[axis])
            if before is None:
                return recorder.combine([1 / links[0]], product)
            row = np.array([1, -links[k - 2]]) / links[k - 1]
            return recorder.combine(row, np.r_[product, before])

        return record_products(recorder, self.indices, raised)


@dataclass(frozen=True, eq=False)
class Legendre(_OnBox):
    """Products of Legendre polynomials, orthonormal for the uniform probability on a box.

    Called on (K, d) points, it gives the (K, N) values.

    Parameters
    ----------
    indices : (N, d) array
        The degree of each polynomial in each variable.
    lower, upper : (d,) arrays
        The corners of the box.

    Examples
    --------
    >>> basis = Legendre(np.array([[0], [1], [2]]), lower=np.zeros(1), upper=np.ones(1))
    >>> basis(np.array([[1.0]])) ** 2
    array([[1., 3., 5.]])
    """

    name = "legendre"

    def _table(self, x: Array, degree: int) -> Array:
        return np.polynomial.legendre.legvander(x, degree) * np.sqrt(2 * np.arange(degree + 1) + 1)

    def _links(self, k: Array) -> Array:
        return k / np.sqrt(4.0 * k**2 - 1)


@dataclass(frozen=True, eq=False)
class Chebyshev(_OnBox):
    """Products of 1, √2·T₁, √2·T₂, …, orthonormal for the arcsine probability on a box.

    Called on (K, d) points, it gives the (K, N) values.

    Parameters
    ----------
    indices : (N, d) array
        The degree of each polynomial in each variable.
    lower, upper : (d,) arrays
        The corners of the box.

    Examples
    --------
    >>> basis = Chebyshev(np.array([[0], [1], [2]]), lower=np.zeros(1), upper=np.ones(1))
    >>> basis(np.array([[1.0]])) ** 2
    array([[1., 2., 2.]])
    """

    name = "chebyshev"

    def _table(self, x: Array, degree: int) -> Array:
        table = np.polynomial.chebyshev.chebvander(x, degree)
        table[:, 1:] *= np.sqrt(2)
        return table

    def _links(self, k: Array) -> Array:
        return np.where(k == 1, np.sqrt(0.5), 0.5)
