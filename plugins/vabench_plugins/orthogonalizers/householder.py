"""Householder reflections, whose Q is orthogonal whatever κ is."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import get_lapack_funcs

from vabench import Look
from vabench.toolkit import Array, Steps
from vabench_plugins.orthogonalizers.base import InPlace
from vabench_plugins.orthogonalizers.gram_schmidt import Stepwise
from vabench_plugins.orthogonalizers.kernels import PANEL, expand, products, reflect


@dataclass(frozen=True)
class Householder(Stepwise):
    """Householder QR, by LAPACK's blocked routines. Loss u, for any κ.

    It takes 3N − 2 reductions: a length for each column, its product with the others, and one to
    form Q. In Arnoldi it follows Walker, with the reflectors in compact WY form.

    References
    ----------
    A. S. Householder, "Unitary triangularization of a nonsymmetric matrix", Journal of the ACM 5
    (1958), 339–342.

    H. F. Walker, "Implementation of the GMRES method using Householder transformations", SIAM
    Journal on Scientific and Statistical Computing 9 (1988), 152–163.
    """

    name = "householder"
    look = Look("#000000", "+", "solid")

    def factor(self, A: Array, rng: Generator) -> tuple[Array, Array]:
        V, T, R = reflect(A)
        N, panel = len(R), len(T)
        Q = np.eye(*V.shape, dtype=V.dtype, order="F")
        gemqrt = get_lapack_funcs("gemqrt", (V,))
        # Backwards, since a panel leaves alone the columns of the identity that come before it.
        for start in reversed(range(0, N, panel)):
            these = slice(start, min(start + panel, N))
            factor, corner = T[: these.stop - start, these], Q[start:, start:]
            corner[:] = gemqrt(V[start:, these], factor, corner, overwrite_c=True)[0]
        return self.reduced((Q, R), 3 * N - 2)

    def steps(self, Q: Array, R: Array, rng: Generator) -> Steps:
        V, T = np.zeros_like(Q), np.zeros_like(R)  # The reflectors multiply to I − VTVᴴ.
        signs = np.ones(len(R), Q.dtype)  # They give R the positive diagonal of Gram–Schmidt.
        for k, a in enumerate(Q.T):
            earlier, v, upto = V[:, :k], V[:, k], slice(k + 1)
            a -= earlier @ products(T[:k, :k], self.reduced(products(earlier, a), count=min(k, 1)))
            a[k], v[k:], tau = self.reduced(_reflector(a[k:]))
            T[:k, k] = -tau * (T[:k, :k] @ self.reduced(products(earlier, v), count=min(k, 1)))
            T[k, k], signs[k] = tau, -1 if a[k].real < 0 else 1
            R[upto, k] = signs[upto] * a[upto]
            a[:] = V[:, upto] @ (T[upto, upto] @ (-signs[k] * V[k, upto].conj()))
            a[k] += signs[k]
            yield None


def _reflector(x: Array) -> tuple[complex, Array, complex]:
    """β, v and τ, for which (I − τvvᴴ)ᴴx = βe₁."""
    V, tau, *_ = get_lapack_funcs("geqrf", (x,))(x[:, None])
    beta, V[0] = V[0, 0], 1
    return beta, V[:, 0], tau[0]


@dataclass(frozen=True)
class TSQR(InPlace):
    """Tall-skinny QR: Householder on blocks of rows, joined in a binary tree. Loss u, for any κ.

    It takes one reduction, which is the tree. That has `leaves` blocks, or fewer if they would not
    be tall.

    References
    ----------
    J. Demmel, L. Grigori, M. Hoemmen and J. Langou, "Communication-optimal parallel and sequential
    QR and LU factorizations", SIAM Journal on Scientific Computing 34 (2012), A206–A239.
    """

    name = "tsqr"
    look = Look("#777777", "1", "solid")
    leaves: int = 4

    def __post_init__(self) -> None:
        if self.leaves < 1:
            raise ValueError(f"leaves must be 1 or more, not {self.leaves}.")

    def factor(self, A: Array, rng: Generator) -> tuple[Array, Array]:
        M, N = A.shape
        R, fill = self.reduced(_tree(A, min(self.leaves, M // N)))
        fill(np.eye(N, dtype=A.dtype))
        return A, R


def _tree(A: Array, leaves: int) -> tuple[Array, Callable[[Array], None]]:
    """The R of A, and a function that overwrites A with its Q times a square matrix."""
    if leaves == 1:
        V, T, R = reflect(A)
        return R, lambda C: np.copyto(A, expand(V, T, C))
    N, cut = A.shape[1], len(A) * (leaves // 2) // leaves
    upper, fill_upper = _tree(A[:cut], leaves // 2)
    lower, fill_lower = _tree(A[cut:], leaves - leaves // 2)
    tpqrt, tpmqrt = get_lapack_funcs(("tpqrt", "tpmqrt"), (A,))
    R, V, T, _ = tpqrt(N, min(PANEL, N), upper, lower)

    def fill(C: Array) -> None:
        top, bottom, _ = tpmqrt(N, V, T, C, np.zeros_like(C))
        fill_upper(top)
        fill_lower(bottom)

    return R, fill
