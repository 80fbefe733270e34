"""Least squares by replaying a basis, a chunk of points at a time, so that nothing is held."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import linalg

from vabench import Breakdown
from vabench.toolkit import EPS, Array
from vabench_plugins.bases.block_basis import BlockBasis
from vabench_plugins.bases.block_rows import representatives
from vabench_plugins.bases.block_threads import sharing
from vabench_plugins.solvers.householder import triangular_factor

_RESIDUAL_SHARE = 1e-10  # An error this far below the residual is not worth another pass.
_GRAM_CONDITION = 1e3  # Up to this, mixing a basis costs it less than two digits.
_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Estimate:
    """Coefficients (r, N), and for each of the r targets their error and its RMS residual.

    ``loss`` is the basis's loss of orthogonality.
    """

    coefficients: Array
    errors: Array
    residuals: Array
    loss: float

    def is_final(self, sizes: Array) -> bool:
        """Whether refining is pointless, for targets of these RMS sizes."""
        tolerated = np.maximum(8 * EPS * sizes, _RESIDUAL_SHARE * self.residuals)
        return not (self.errors > tolerated).any()


def root_mean_squares(targets: Array) -> Array:
    """That of each row."""
    return np.sqrt(np.einsum("ij,ij->i", targets, targets) / targets.shape[1])


def refined(
    found: Estimate, basis: BlockBasis, points: Array, weights: Array, targets: Array
) -> Array:
    """The coefficients, corrected until the basis's loss of orthogonality no longer matters."""
    M, sizes = len(points), root_mean_squares(targets)

    def project(unmixed: Array, span: slice) -> Array:
        """The residuals' inner products with the basis, and in a last column with themselves."""
        total, begun = np.zeros((len(targets), basis.size + 1)), unmixed.any()
        for rows, U in basis.chunks(points[span], weights[span]):
            left = targets[:, span][:, rows]
            if begun:
                left = (left.T - U.T @ unmixed.T).T
            total[:, :-1] += left @ U.T
            total[:, -1] += np.einsum("ij,ij->i", left, left)
        return total

    mixing = basis.mixing
    with sharing(M) as share:
        while not found.is_final(sizes):
            unmixed = found.coefficients if mixing is None else found.coefficients @ mixing
            sums = share(partial(project, unmixed)) / M
            correction = sums[:, :-1] if mixing is None else sums[:, :-1] @ mixing.T
            found = Estimate(
                found.coefficients + correction,
                found.errors * min(0.1, found.loss),
                # The first residual may be mostly the very error that is being removed.
                np.sqrt(sums[:, -1]) - np.linalg.norm(correction, axis=1),
                found.loss,
            )
    return found.coefficients


def from_subset(
    build: Callable[[Array, Array], BlockBasis],
    count: int,
    points: Array,
    weights: Array,
    targets: Array,
) -> tuple[BlockBasis, Array]:
    """A basis that is orthonormal on all the points, and the coefficients of the ``targets``.

    ``build(points, weights)`` is given about ``count`` of them. Its basis is nearly orthonormal on
    all, and their Gram matrix gives the mixing that makes it so. If it is far from that, the rows
    where it is largest join the subset.
    """
    rows, shares = representatives(points.T, weights, count)
    for _ in range(_ROUNDS):
        scale = np.sqrt(shares * len(rows) / len(points))
        basis = build(points[rows], weights[rows] * scale)
        G, projections, peaks = _inner_products(basis, points, weights, targets)
        least, greatest = np.linalg.eigvalsh(G)[[0, -1]] if np.isfinite(G).all() else (0, 1)
        condition = greatest / max(least, EPS * greatest)
        if condition <= _GRAM_CONDITION:
            root = np.linalg.cholesky(G)
            break
        worst = np.argpartition(peaks, -count // _ROUNDS)[-count // _ROUNDS :]
        others = ~np.isin(rows, worst)
        rows, shares = np.r_[rows[others], worst], np.r_[shares[others], np.ones(len(worst))]
    else:
        chunks = (U.T for _, U in basis.chunks(points, weights))
        root = triangular_factor(chunks).T / np.sqrt(len(points))
        if not (np.isfinite(root).all() and root.diagonal().all()):
            raise Breakdown("the basis overflows at some of the points. Lower the degree")
    mixing = linalg.solve_triangular(root, np.eye(len(root)), lower=True)
    basis, coefficients = replace(basis, mixing=mixing), projections @ mixing.T
    sizes, loss = root_mean_squares(targets), 16 * EPS * condition
    squares = np.maximum(sizes**2 - np.square(coefficients).sum(axis=1) - loss * sizes**2, 0)
    found = Estimate(coefficients, min(loss, 1) * sizes, np.sqrt(squares), loss)
    return basis, refined(found, basis, points, weights, targets)


def _inner_products(
    basis: BlockBasis, points: Array, weights: Array, targets: Array
) -> tuple[Array, Array, Array]:
    """The weighted basis's Gram matrix, its products with the targets, and each row's square."""
    M, N = len(points), basis.size
    peaks = np.empty(M)

    def work(span: slice) -> Array:
        total = np.zeros((N + len(targets), N))
        with np.errstate(over="ignore", invalid="ignore"):  # The caller looks.
            for rows, U in basis.chunks(points[span], weights[span]):
                total[:N] += U @ U.T
                total[N:] += targets[:, span][:, rows] @ U.T
                peaks[span][rows] = np.einsum("ij,ij->j", U, U)
        return total

    with sharing(M) as share:
        total = share(work) / M
    return total[:N], total[N:], peaks
