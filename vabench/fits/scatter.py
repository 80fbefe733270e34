"""The standard error of a least-squares fit's values: σ·‖R⁻ᴴ·u(x)‖, for a weighted matrix QR."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vabench.base.arrays import Array, row_chunks
from vabench.base.errors import Unsupported

_GRAM_COND = 1e3  # Up to this κ(R), the Gram matrix gives R to ten digits at a third of the cost.
# A fit counts as the least-squares one within this share of σ, or of the norm of the values.
_SHARE_OF_SIGMA, _SHARE_OF_VALUES = 0.1, 1e-10


@dataclass(frozen=True, eq=False)
class Scatter:
    """R (N, N) and each output's σ; or else the ``obstacle`` to having them."""

    R: Array | None = None
    sigma: Array | None = None
    obstacle: str | None = None

    def errors(self, U: Array) -> Array:
        """The (K, k) standard errors, from the (K, N) values of the basis."""
        from scipy.linalg import solve_triangular

        if self.R is None or self.sigma is None:
            raise Unsupported(f"This fit has no standard errors: {self.obstacle}.")
        whitened = solve_triangular(self.R, U.T, trans="T", check_finite=False)
        return np.outer(np.linalg.norm(whitened, axis=0), self.sigma)


@dataclass(frozen=True, eq=False)
class Residuals:
    """A fit's samples, from which its ``Scatter`` is computed when it is first wanted.

    The values are (M, k), the coefficients (N, k).
    """

    basis: Callable[[Array], Array]
    coefficients: Array
    points: Array
    values: Array
    weights: Array

    @cached_property
    def scatter(self) -> Scatter:
        M, N = np.count_nonzero(self.weights), len(self.coefficients)
        if M <= N:
            return Scatter(
                obstacle=f"it passes through the {M} points that it used, which leaves no residual "
                "to estimate σ from. Fit more points than coefficients"
            )
        # Values of order 1 can be squared.
        sizes = np.abs(self.weights[:, None] * self.values).max(axis=0)
        sizes[sizes == 0] = 1
        with np.errstate(all="ignore"):
            R, projected, squares = self._by_gram(sizes) or self._by_householder(sizes)
            sigma = np.sqrt(squares / (M - N))
        allowed = _SHARE_OF_SIGMA * sigma + _SHARE_OF_VALUES * np.sqrt(M)
        if not (R.diagonal().all() and (np.linalg.norm(projected, axis=0) <= allowed).all()):
            return Scatter(
                obstacle="it is not the least-squares polynomial of its samples. "
                "Fit by least squares, as the default method does"
            )
        return Scatter(R, sigma * sizes)

    def _chunks(self, sizes: Array) -> Iterator[tuple[Array, Array]]:
        """The weighted matrix and residuals, heaviest rows first, as Householder QR needs them."""
        order = np.argsort(-self.weights, kind="stable")[: np.count_nonzero(self.weights)]
        N = len(self.coefficients)
        for chunk in row_chunks(len(order), N, entries=max(2**20, 4 * N * N)):
            rows = order[chunk]
            U, w = self.basis(self.points[rows]), self.weights[rows, None]
            yield w * U, w * (self.values[rows] - U @ self.coefficients) / sizes

    def _by_gram(self, sizes: Array) -> tuple[Array, Array, Array] | None:
        """R, Qᴴ·residuals and their sums of squares, if the matrix is well conditioned."""
        from scipy import linalg

        G = moments = squares = np.zeros(())
        for A, r in self._chunks(sizes):
            G, moments = G + A.conj().T @ A, moments + A.conj().T @ r
            squares = squares + (np.abs(r) ** 2).sum(axis=0)
        factor, condition = linalg.get_lapack_funcs(("potrf", "pocon"), (G,))
        R, failed = factor(G)
        if failed or not condition(R, np.abs(G).sum(axis=0).max())[0] > _GRAM_COND**-2:
            return None
        return R, linalg.solve_triangular(R, moments, trans="C", check_finite=False), squares

    def _by_householder(self, sizes: Array) -> tuple[Array, Array, Array]:
        N = len(self.coefficients)
        R = np.empty((0, N + len(sizes)))
        for A, r in self._chunks(sizes):
            R = np.asarray(np.linalg.qr(np.vstack([R, np.hstack([A, r])]), mode="r"))
        return R[:N, :N], R[:N, N:], (np.abs(R[:, N:]) ** 2).sum(axis=0)
