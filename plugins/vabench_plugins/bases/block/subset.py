"""Very many points: a basis is built on a subset, and then made orthonormal on all of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import linalg

from vabench.toolkit import EPS, Array
from vabench_plugins.bases.block.passes import sharing
from vabench_plugins.bases.block.solution import (
    GRAM_CONDITION,
    BlockSolution,
    ChunkedBasis,
    Unsafe,
    gram_condition,
    inverse_cholesky,
)
from vabench_plugins.solvers.christoffel import squared_norms

_MEDIAN_ROWS = 500  # So many rows give a median that is near enough.
_RESIDUAL_SHARE = 1e-12  # An error this far below the residual is not worth another pass.
_ROUNDING = 8 * EPS  # Nor is one this far below the values.
_ROUNDS = 8
_REMOTE_SHARE, _ADDED_SHARE = 1 / 8, 1 / 4  # Of a subset: its remote rows, and those of each round.
_SOLVES = 3  # The later ones remove the rounding errors that heavy rows leave in the first.
_MISMATCH = 1e-12  # The most by which the two bases may fail to span the same values.


def representatives(coordinates: Array, weights: Array, count: int) -> tuple[Array, Array]:
    """About ``count`` sorted rows, and for how many rows each one stands.

    One is drawn from each run of rows, since a fixed stride could follow a line of a grid.
    Polynomials peak where one of the ``coordinates`` (c, M) is extreme and where the ``weights``
    are heavy, so such rows stand for themselves.
    """
    live = np.arange(len(weights)) if weights.all() else np.flatnonzero(weights)
    if len(live) <= count:
        return live, np.ones(len(live))
    edges = np.arange(count + 1) * len(live) // count
    drawn = live[np.random.default_rng(0).integers(edges[:-1], edges[1:])]
    used = coordinates if len(live) == len(weights) else coordinates[:, live]
    special = live[outermost(used.T)]
    squares = np.square(weights / np.abs(weights).max())
    heavy = np.flatnonzero(squares > 2 * squares.sum() / count)
    special = np.union1d(special, heavy)
    rows = np.union1d(special, drawn)
    return rows, np.where(np.isin(rows, special), 1.0, len(live) / count)


def middle(points: Array) -> Array:
    """The median of each coordinate, which a few far points do not move."""
    if np.iscomplexobj(points):
        return np.asarray(middle(points.real) + 1j * middle(points.imag))
    some = _some(points)
    return np.asarray(np.sort(some, axis=0)[len(some) // 2])


def remoteness(points: Array, rows: Array | slice = slice(None)) -> Array:
    """The distance of those rows from the middle, over the usual distance, on their worst axis."""
    found = np.zeros(len(points[rows]))
    for x in points.T:
        centre = middle(x)
        if usual := middle(np.abs(_some(x) - centre)) or np.abs(x - centre).mean():
            np.maximum(found, np.abs(x[rows] - centre) / usual, out=found)
    return found


def outermost(points: Array) -> Array:
    """The rows at which some coordinate is least or greatest."""
    return np.array([end for x in points.T for end in (x.argmin(), x.argmax())])


def _some(points: Array) -> Array:
    return points[:: max(1, len(points) // _MEDIAN_ROWS) | 1]


@dataclass(frozen=True, eq=False)
class Estimate:
    """Coefficients (k, N), and for each of the k targets their error and its RMS residual.

    ``loss`` is the basis's loss of orthogonality.
    """

    coefficients: Array
    errors: Array
    residuals: Array
    loss: float

    def is_final(self, sizes: Array) -> bool:
        """Whether refining is pointless, for targets of these RMS sizes."""
        tolerated = np.maximum(_ROUNDING * sizes, _RESIDUAL_SHARE * self.residuals)
        return not (self.errors > tolerated).any()


@dataclass(frozen=True, eq=False)
class RowSubset:
    """Some ``rows``, and for how many rows each one stands."""

    rows: Array
    shares: Array

    def weights(self, all_weights: Array) -> Array:
        """Those with which its mean squares are about the same as on all the rows."""
        scales = np.sqrt(self.shares * len(self.rows) / len(all_weights))
        return np.asarray(all_weights[self.rows] * scales)

    def with_largest(self, sizes: Array, count: int) -> "RowSubset":
        """With the ``count`` rows of the largest sizes, each of which stands for itself."""
        added = np.argpartition(sizes, -count)[-count:]
        kept = ~np.isin(self.rows, added)
        return RowSubset(np.r_[self.rows[kept], added], np.r_[self.shares[kept], np.ones(count)])


def first_subset(points: Array, weights: Array, count: int) -> RowSubset:
    """About ``count`` rows that stand for all, and the most remote ones."""
    drawn = RowSubset(*representatives(points.T.real, weights, count))
    return drawn.with_largest(remoteness(points) * (weights != 0), int(_REMOTE_SHARE * count))


def root_mean_squares(targets: Array) -> Array:
    """That of each row."""
    return np.sqrt(squared_norms(targets) / targets.shape[1])


def refined(
    found: Estimate, basis: ChunkedBasis, points: Array, weights: Array, targets: Array
) -> Array:
    """The coefficients, corrected until the basis's loss of orthogonality no longer matters."""
    M, sizes = len(points), root_mean_squares(targets)

    def project(unmixed: Array, span: slice) -> Array:
        """The residuals' inner products with the basis, and in a last column with themselves."""
        total, begun = np.zeros((len(targets), basis.size + 1), points.dtype), unmixed.any()
        for rows, U in basis.chunks(points[span], weights[span]):
            left = targets[:, span][:, rows]
            if begun:
                left = (left.T - U.T @ unmixed.T).T
            total[:, :-1] += (left.conj() @ U.T).conj()
            total[:, -1] += squared_norms(left)
        return total

    mixing = basis.mixing
    with sharing(M) as share:
        while not found.is_final(sizes):
            unmixed = found.coefficients if mixing is None else found.coefficients @ mixing
            sums = share(partial(project, unmixed)) / M
            correction = sums[:, :-1] if mixing is None else sums[:, :-1] @ mixing.conj().T
            found = Estimate(
                found.coefficients + correction,
                found.errors * min(0.1, found.loss),
                # The first residual may be mostly the very error that is being removed.
                np.sqrt(sums[:, -1].real) - np.linalg.norm(correction, axis=1),
                found.loss,
            )
    return found.coefficients


def from_subset(
    build: Callable[[Array, Array], Any],
    count: int,
    points: Array,
    weights: Array,
    targets: Array,
) -> BlockSolution:
    """A basis that is orthonormal on all the points, and the coefficients of the ``targets``.

    ``build(points, weights)`` is given about ``count`` of them, the most remote included. Its
    ``ChunkedBasis`` is nearly orthonormal on all, and their Gram matrix gives the mixing that makes
    it so. If it is far from that, the rows where it is largest join the subset; and if that does
    not help, the subset is ``Unsafe``.
    """
    subset = first_subset(points, weights, count)
    for _ in range(_ROUNDS):
        basis = build(points[subset.rows], subset.weights(weights))
        # The unmixed polynomials do not carry the size of the weights.
        unit = 1.0 if basis.mixing is None else abs(basis.mixing[0, 0])
        G, projections, peaks = _inner_products(basis, points, unit * weights, targets)
        if (cond := gram_condition(G)) <= GRAM_CONDITION:
            break
        subset = subset.with_largest(np.nan_to_num(peaks, nan=np.inf), int(_ADDED_SHARE * count))
    else:
        raise Unsafe
    mixing = inverse_cholesky(G)
    basis, coefficients = replace(basis, mixing=unit * mixing), projections @ mixing.conj().T
    sizes, loss = root_mean_squares(targets), 2 * _ROUNDING * cond
    squares = np.maximum(sizes**2 - squared_norms(coefficients) - loss * sizes**2, 0)
    found = Estimate(coefficients, loss * sizes, np.sqrt(squares), loss)
    return BlockSolution(basis, refined(found, basis, points, weights, targets))


def _inner_products(
    basis: ChunkedBasis, points: Array, weights: Array, targets: Array
) -> tuple[Array, Array, Array]:
    """The weighted basis's Gram matrix, its products with the targets, and each row's square."""
    M, N = len(points), basis.size
    peaks = np.empty(M)

    def work(span: slice) -> Array:
        total = np.zeros((N + len(targets), N), points.dtype)
        with np.errstate(over="ignore", invalid="ignore"):  # The caller looks.
            for rows, U in basis.chunks(points[span], weights[span]):
                adjoint = U.conj().T
                total[:N] += U @ adjoint
                total[N:] += targets[:, span][:, rows] @ adjoint
                peaks[span][rows] = squared_norms(U.T)
        return total

    with sharing(M) as share:
        total = share(work) / M
    return total[:N], total[N:], peaks


def with_remote_rows(
    short: Callable[[Array, Array, Array], BlockSolution],
    build: Callable[[Array, Array], Any],
    count: int,
    points: Array,
    weights: Array,
    values: Array,
) -> BlockSolution:
    """What ``from_subset`` returns, without a replay at all the points; or ``Unsafe``.

    The short recurrence fits the ordinary rows, in a basis B that is orthonormal on them. The basis
    U that ``build`` makes on a subset is B·C there, for a matrix C that the subset gives. So the
    ordinary rows add CᵀC to the Gram matrix of U, and only the remote ones are summed one by one.
    """
    subset, M = first_subset(points, weights, count), len(points)
    is_remote = subset.shares == 1
    remote, drawn = subset.rows[is_remote], subset.rows[~is_remote]
    ordinary = np.ones(M, bool)
    ordinary[remote] = False
    others = short(points.compress(ordinary, 0), weights[ordinary], values[:, ordinary])
    basis = build(points[subset.rows], subset.weights(weights))

    B, U = (b.weighted(points[drawn], weights[drawn]) for b in (others.basis, basis))
    C = linalg.solve(B.T @ B, B.T @ U, assume_a="pos")
    C += linalg.solve(B.T @ B, B.T @ (U - B @ C), assume_a="pos")
    if not np.abs(U - B @ C).max() <= _MISMATCH * np.abs(B).max():
        raise Unsafe

    U, share = basis.weighted(points[remote], weights[remote]), 1 - len(remote) / M
    G = share * C.T @ C + U.T @ U / M
    if gram_condition(G) > GRAM_CONDITION:
        raise Unsafe
    mixing = inverse_cholesky(G)
    C, U, targets = C @ mixing.T, U @ mixing.T, values[:, remote] * weights[remote]
    c = np.zeros_like(others.coefficients)
    for _ in range(_SOLVES):
        c += share * (others.coefficients - c @ C.T) @ C + (targets - c @ U.T) @ U / M
    return BlockSolution(replace(basis, mixing=mixing @ basis.mixing), c)
