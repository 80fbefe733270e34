"""Least squares by replaying a basis, a chunk of points at a time, so that nothing is held."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import linalg

from vabench.toolkit import EPS, Array
from vabench_plugins.bases.block.chunked import ChunkedBasis
from vabench_plugins.bases.block.rows import remoteness, representatives
from vabench_plugins.bases.block.solution import Unsafe
from vabench_plugins.bases.block.threads import sharing

_RESIDUAL_SHARE = 1e-12  # An error this far below the residual is not worth another pass.
_ROUNDING = 8 * EPS  # Nor is one this far below the values.
GRAM_CONDITION = 1e3  # Up to this, mixing a basis costs it less than two digits.
_ROUNDS = 8
_REMOTE_SHARE, _ADDED_SHARE = 1 / 8, 1 / 4  # Of a subset: its remote rows, and those of each round.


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
    return np.sqrt(_squares(targets) / targets.shape[1])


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
            total[:, -1] += _squares(left)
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
) -> tuple[Any, Array]:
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
        least, greatest = np.linalg.eigvalsh(G)[[0, -1]] if np.isfinite(G).all() else (0, 1)
        if greatest <= GRAM_CONDITION * least:
            break
        subset = subset.with_largest(np.nan_to_num(peaks, nan=np.inf), int(_ADDED_SHARE * count))
    else:
        raise Unsafe
    mixing = linalg.solve_triangular(np.linalg.cholesky(G), np.eye(len(G)), lower=True)
    basis, coefficients = replace(basis, mixing=unit * mixing), projections @ mixing.conj().T
    sizes, loss = root_mean_squares(targets), 2 * _ROUNDING * greatest / least
    squares = np.maximum(sizes**2 - _squares(coefficients) - loss * sizes**2, 0)
    found = Estimate(coefficients, loss * sizes, np.sqrt(squares), loss)
    return basis, refined(found, basis, points, weights, targets)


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
                peaks[span][rows] = _squares(U.T)
        return total

    with sharing(M) as share:
        total = share(work) / M
    return total[:N], total[N:], peaks


def _squares(A: Array) -> Array:
    """The sum of the squares of each row."""
    return np.asarray(np.einsum("ij,ij->i", A, A.conj()).real)
