"""The normal equations G·c = b in the monomials, as real integers.

On real points G holds only the moments Σ w²·x^(α+β). With the variables cut into two groups, all
of those are one product of two thin matrices. In many variables, or in ℂ, G is formed directly.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vabench.toolkit import Array, bounding_box
from vabench_plugins.exact import fixed_point as fixed

_LARGEST_GROUP = 400  # With more monomials in a group, their sums are too many to be worth listing.


@dataclass(frozen=True, eq=False)
class Centring:
    """(x − centre)·2^(−exponent)·stretch is at most 1 in size, and is computed without rounding."""

    centre: Array
    exponent: Array
    stretch: Array
    #: If above 0, the one coordinate is followed by this power of it, as a second variable.
    power: int = 0

    @classmethod
    def around(cls, points: Array, power: int = 0) -> "Centring":
        lower, upper = bounding_box(points)
        centre = lower / 2 + upper / 2
        radius = np.abs(points - centre).max(axis=0)
        mantissa, exponent = np.frexp(np.where(radius > 0, radius, 1))
        return cls(centre, exponent, np.floor(2**16 / mantissa) / 2**16, power)

    def coordinates(self, points: Array, length: int) -> Array:
        """The (L, d, m) digits."""
        rounded = points - self.centre
        shift = rounded - points
        error = (points - (rounded - shift)) - (self.centre + shift)  # Knuth's two-sum.
        scale = np.ldexp(1.0, -self.exponent)
        digits = sum(fixed.from_floats((part * scale).T, length) for part in (rounded, error))
        X = raised = fixed.times(np.asarray(digits), fixed.from_floats(self.stretch[:, None], 2))
        for _ in range(self.power - 1):
            raised = fixed.times(raised, X)
        return np.concatenate([X, raised], axis=1) if self.power else X


class MonomialTable:
    """Makes the monomials of a lower set, each from an earlier one times a coordinate."""

    def __init__(self, indices: Array) -> None:
        self.size = len(indices)
        place = {tuple(index): row for row, index in enumerate(indices.tolist())}
        steps: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for index, row in place.items():
            axis = next((axis for axis, power in enumerate(index) if power), None)
            if axis is None:
                self._constant = row
            else:
                parent = place[(*index[:axis], index[axis] - 1, *index[axis + 1 :])]
                steps.setdefault((sum(index), axis), []).append((row, parent))
        self._steps = [(axis, *np.array(pairs).T) for (_, axis), pairs in sorted(steps.items())]

    def __call__(self, X: Array, factor: Array) -> Array:
        """The (L, N, m) values at coordinates (L, d, m), times ``factor`` (L, m)."""
        table = np.empty((len(X), self.size, X.shape[2]), np.result_type(X, factor))
        table[:, self._constant] = factor
        for axis, rows, parents in self._steps:
            table[:, rows] = fixed.times(table[:, parents], X[:, axis, None])
        return table


@dataclass(frozen=True, eq=False)
class _VariableGroup:
    """The monomials in some of the variables, and their products with each other."""

    axes: slice
    own: Array  # Which of the group's own monomials each member of the space has.
    monomials: MonomialTable
    products: MonomialTable
    place: Array  # Where the product of each two of those stands among the products.

    @classmethod
    def of(cls, indices: Array, axes: slice) -> "_VariableGroup | None":
        distinct, own = np.unique(indices[:, axes], axis=0, return_inverse=True)
        count, width = distinct.shape
        if count > _LARGEST_GROUP and width > 1:
            return None
        pairs = (distinct[:, None] + distinct).reshape(count**2, width)
        sums, place = np.unique(pairs, axis=0, return_inverse=True) if width != 1 else _line(pairs)
        tables = MonomialTable(distinct), MonomialTable(sums)
        return cls(axes, own.ravel(), *tables, place.reshape(count, count))


def _line(powers: Array) -> tuple[Array, Array]:
    return np.arange(powers.max() + 1)[:, None], powers


class NormalEquations:
    """For one space. ``products`` is the number of long products that each point costs."""

    def __init__(self, indices: Array, is_complex: bool) -> None:
        N, dim = indices.shape
        self._indices = indices
        self._groups: tuple[_VariableGroup, _VariableGroup] | None = None
        self.products = N * N * (2 if is_complex else 0.5)
        if not is_complex:
            left = _VariableGroup.of(indices, slice(dim // 2))
            right = _VariableGroup.of(indices, slice(dim // 2, None))
            if left and right and 2 * left.products.size * right.products.size < self.products:
                self._groups = left, right
                self.products = 2 * left.products.size * right.products.size

    def __call__(
        self, centring: Centring, points: Array, values: Array, weights: Array, length: int
    ) -> tuple[Array, Array]:
        """G and the columns of b. Values and weights are at most 1 in size.

        On real points, b has a column for the real and one for any imaginary part. On complex
        points, the unknowns are the real parts of the coefficients, and then the imaginary ones.
        """
        is_complex = np.iscomplexobj(points)
        split = np.iscomplexobj(values) and not is_complex
        sides = np.array([values.real, values.imag] if split else [values])
        chunks = (
            (
                centring.coordinates(points[rows], length),
                fixed.from_floats(weights[rows], length),
                fixed.from_floats(sides[:, rows], length),
            )
            for rows in fixed.exact_chunks(len(points), length)
        )
        if self._groups is not None:
            return _from_moments(*self._groups, chunks)
        monomials = MonomialTable(self._indices)
        total = sum(
            fixed.gram(np.concatenate([monomials(X, w), fixed.times(f, w[:, None])], axis=1))
            for X, w, f in chunks
        )
        N, digits = monomials.size, np.asarray(total)
        real = fixed.to_integers(digits.real[:, :N])
        if not is_complex:
            return real[:, :N], real[:, N:]
        imag = fixed.to_integers(digits.imag[:, :N])
        G = np.block([[real[:, :N], -imag[:, :N]], [imag[:, :N], real[:, :N]]])
        return G, np.vstack([real[:, N:], imag[:, N:]])

    def evaluate(self, C: Array, X: Array) -> Array:
        """The (L, k, m) values at coordinates (L, d, m) of k rows of coefficients (L, k, N)."""
        length, count, _ = C.shape
        ones = fixed.from_floats(np.ones(X.shape[2]), length)
        if self._groups is None:
            return _combined(C, MonomialTable(self._indices)(X, ones))
        # The sums over the second group are products of matrices, and leave few terms.
        left, right = self._groups
        A, B = (group.monomials(X[:, group.axes], ones) for group in self._groups)
        table = np.zeros((length, count, A.shape[1], B.shape[1]))
        table[:, :, left.own, right.own] = C
        sums = _combined(table.reshape(length, -1, B.shape[1]), B)
        terms = fixed.times(sums.reshape(length, count, *A.shape[1:]), A[:, None])
        return fixed.carried(terms.sum(axis=2))


def _combined(C: Array, table: Array) -> Array:
    """The products of (L, k, n) coefficients with the (L, n, m) values of monomials."""
    rows = table.transpose(0, 2, 1)
    total = sum(
        fixed.inner(C[..., some], np.ascontiguousarray(rows[..., some]))
        for some in fixed.exact_chunks(C.shape[2], len(C))
    )
    return fixed.carried(np.asarray(total))


def _from_moments(
    left: _VariableGroup, right: _VariableGroup, chunks: Iterator[tuple[Array, Array, Array]]
) -> tuple[Array, Array]:
    moments, sides = np.zeros(()), np.zeros(())
    # The constant comes first, so these are where each group's own monomials stand.
    low, high = left.place[0], right.place[0]
    for X, w, f in chunks:
        A, B = left.products(X[:, left.axes], w), right.products(X[:, right.axes], w)
        moments = moments + fixed.inner(A, B)
        loaded = fixed.times(A[:, None, low], f[:, :, None]).reshape(len(A), -1, A.shape[2])
        sides = sides + fixed.inner(loaded, B[:, high])
    places = [group.place[np.ix_(group.own, group.own)] for group in (left, right)]
    b = fixed.to_integers(sides).reshape(-1, len(low), len(high))
    return fixed.to_integers(moments)[*places], b[:, left.own, right.own].T
