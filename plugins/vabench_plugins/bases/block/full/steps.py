"""A recurrence as a list of steps, and the points that it runs on.

The values of the polynomials stand in the rows of an array U, with a column for each point.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.bases.block.full import limbs

NO_AXIS = -1  # The candidate is its parent, multiplied by nothing.


@dataclass(frozen=True, eq=False)
class ScaledPoints:
    """The (d, m) coordinates X, rounded, and the ``rest`` that makes them exact.

    For derivatives the points are repeated, once for each order up to the one that is wanted.
    A column then has the ``orders`` (d, m), and ``lower`` (d, m) names the column that has one
    order less along each axis.
    """

    X: Array
    rest: Array
    orders: Array | None = None
    lower: Array | None = None

    @property
    def one(self) -> Array:
        """The constant 1, or its derivative, in each column."""
        if self.orders is None:
            return np.ones(self.X.shape[1])
        return np.where(self.orders.any(axis=0), 0.0, 1.0)

    @cached_property
    def factors(self) -> list[limbs.Factor]:
        """Each coordinate in limbs."""
        return [limbs.sum_factor(np.array(parts)) for parts in zip(self.X, self.rest, strict=True)]

    def part(self, columns: slice | Array) -> "ScaledPoints":
        """Some of the points."""
        return ScaledPoints(self.X[:, columns], self.rest[:, columns])

    def for_derivative(self, order: tuple[int, ...]) -> "ScaledPoints":
        """The repeated points, of which the last copy stands for the derivative of this order."""
        if not any(order):
            return self
        shape, count = [k + 1 for k in order], self.X.shape[1]
        orders = np.repeat(np.indices(shape).reshape(len(shape), -1), count, axis=1)
        strides = count * np.array([math.prod(shape[axis + 1 :]) for axis in range(len(shape))])
        lower = np.arange(orders.shape[1]) - strides[:, None] * (orders > 0)
        X, rest = (np.tile(part, math.prod(shape)) for part in (self.X, self.rest))
        return ScaledPoints(X, rest, orders, lower)

    def product_rule(self, axis: int, parents: Array) -> Array | None:
        """The second term of (x·u)⁽ᵏ⁾ = x·u⁽ᵏ⁾ + k·u⁽ᵏ⁻¹⁾, if there is one."""
        if self.orders is None or self.lower is None or not self.orders[axis, -1]:
            return None
        return np.asarray(self.orders[axis] * parents[..., self.lower[axis]])


def scaled_points(points: Array, centre: Array, scale: Array) -> ScaledPoints:
    """(points − centre)/scale. Knuth's two-sum makes it exact if the scales are powers of two."""
    x, c = np.ascontiguousarray(points.T), centre[:, None]
    difference = x - c
    taken = x - difference
    rest = (x - (difference + taken)) + (taken - c)
    return ScaledPoints(difference / scale[:, None], rest / scale[:, None])


@dataclass(frozen=True, eq=False)
class Candidates:
    """Products of the polynomials ``parents`` with the coordinates ``axes``, which are sorted."""

    parents: Array
    axes: Array

    def __len__(self) -> int:
        return len(self.parents)

    @cached_property
    def by_axis(self) -> list[tuple[int, slice, slice | Array]]:
        """Each axis, the places of its candidates, and their parents."""
        edges = [0, *(1 + np.flatnonzero(np.diff(self.axes))).tolist(), len(self)]
        return [
            (int(self.axes[start]), slice(start, stop), as_slice(self.parents[start:stop]))
            for start, stop in pairwise(edges)
        ]

    def values(self, points: ScaledPoints, U: Array) -> Array:
        """Their values in doubles."""
        if self.axes[0] == NO_AXIS:
            return U[self.by_axis[0][2]]
        C = np.empty((len(self), U.shape[1]), U.dtype)
        for axis, places, parents in self.by_axis:
            np.multiply(points.X[axis], U[parents], out=C[places])
            if (term := points.product_rule(axis, U[parents])) is not None:
                C[places] += term
        return C


def unmultiplied(start: int, stop: int) -> Candidates:
    """Those polynomials themselves, as candidates."""
    return Candidates(np.arange(start, stop), np.full(stop - start, NO_AXIS))


def as_slice(rows: Array) -> slice | Array:
    """Consecutive rows as a slice, which NumPy takes without a copy."""
    if len(rows) and (np.diff(rows) == 1).all():
        return slice(int(rows[0]), int(rows[-1]) + 1)
    return rows


@dataclass(frozen=True, eq=False)
class RecurrenceStep:
    """U[start:stop] = T @ [U[:reach]; candidates]. It may replace polynomials that it has read."""

    candidates: Candidates
    T: Array
    start: int

    @property
    def stop(self) -> int:
        return self.start + len(self.T)

    @property
    def reach(self) -> int:
        return int(self.T.shape[1]) - len(self.candidates)

    @cached_property
    def earlier(self) -> slice:
        """The rows of U that it reads, without the leading ones that T multiplies by zero."""
        used = np.flatnonzero(self.T[:, : self.reach].any(axis=0))
        return slice(int(used[0]) if len(used) else 0, self.reach)

    def values(self, points: ScaledPoints, U: Array) -> Array:
        """The new polynomials in doubles."""
        # For a single candidate, dot is far faster than matmul.
        new = np.dot(self.T[:, self.reach :], self.candidates.values(points, U))
        if self.reach:
            new += self.T[:, self.earlier] @ U[self.earlier]
        return np.asarray(new)

    @cached_property
    def factors(self) -> tuple[limbs.Factor, limbs.Factor]:
        """T in limbs: the part for the earlier polynomials, and that for the candidates."""
        whole = limbs.matrix_factor(self.T[:, self.earlier.start :])
        earlier, own = np.split(whole.limbs, [-len(self.candidates)], axis=2)
        return limbs.Factor(earlier, whole.lowest), limbs.Factor(own, whole.lowest)

    @cached_property
    def rounding(self) -> Array:
        """A column of errors such as one unit, in each candidate and each result, would cause."""
        draws = np.random.default_rng(self.start).uniform(-0.5, 0.5, len(self.T))
        sizes = 1 + np.linalg.norm(self.T[:, self.reach :], axis=1)
        return np.asarray((draws + np.copysign(0.5, draws)) * sizes)[:, None]
