"""Gram–Schmidt with one reduction for each column, which it finishes one step late.

At step k, the first k columns of Q are finished. Column k holds w, which has been projected once
but not normalized, and column k + 1 holds the new vector a, if there is one. The one reduction is
[Q, w]ᴴ[w, a].
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import get_blas_funcs

from vabench import Look
from vabench.toolkit import Array, Steps, row_chunks
from vabench_plugins.orthogonalizers.gram_schmidt import ByColumns
from vabench_plugins.orthogonalizers.kernels import products, root_of

# A piece of Q this large stays in the cache between its products with w and with a. That beats one
# product with [w, a], for which the BLAS first copies all of Q.
_CACHED_BYTES = 3 * 2**20


def _pieces(Q: Array) -> list[Array]:
    return [Q[rows] for rows in row_chunks(len(Q), Q.shape[1], _CACHED_BYTES // Q.itemsize)]


def _lagged_products(pieces: list[Array], k: int) -> tuple[Array, Array]:
    """[Q, w]ᴴw and [Q, w]ᴴa, from one pass over Q. At the last step, the second is zero."""
    with_w, with_a = np.zeros((2, k + 1), pieces[0].dtype)
    for piece in pieces:
        left = piece[:, : k + 1]
        with_w += products(left, piece[:, k])
        if k + 1 < piece.shape[1]:
            with_a += products(left, piece[:, k + 1])
    return with_w, with_a


@dataclass(frozen=True)
class DCGS2(ByColumns):
    """CGS2 whose second pass is delayed to join the next column's first. Loss u in practice.

    It takes N reductions. Each length comes from Pythagoras, which can break down as uκ nears 1.

    References
    ----------
    D. Bielich, J. Langou, S. Thomas, K. Świrydowicz, I. Yamazaki and E. G. Boman, "Low-synch
    Gram–Schmidt with delayed reorthogonalization for Krylov solvers", Parallel Computing 112
    (2022), 102940.
    """

    name = "dcgs2"
    look = Look("#3A9FD8", "h", "dashdot")

    def steps(self, Q: Array, R: Array, rng: Generator) -> Steps:
        pieces = _pieces(Q)
        yield np.empty(0, Q.dtype)
        for k in range(len(R)):
            with_w, with_a = self.reduced(_lagged_products(pieces, k))
            y, more = with_w[:k], k + 1 < len(R)  # y = Qᴴw is the second pass.
            R[:k, k] += y
            R[k, k] = length = root_of((with_w[k] - np.vdot(y, y)).real)
            with_w[k], with_a[k] = length, (with_a[k] - np.vdot(y, with_a[:k])) / length
            for piece in pieces:
                w = piece[:, k]
                w -= piece[:, :k] @ y
                w /= length
                if more:
                    piece[:, k + 1] -= piece[:, : k + 1] @ with_a
            if more:
                R[: k + 1, k + 1] = with_a
                yield with_w


@dataclass(frozen=True)
class MGSICWY(ByColumns):
    """Modified Gram-Schmidt in inverse compact WY form. Loss uκ, as for `mgs`.

    It takes N reductions. With L the strict lower triangle of QᴴQ, all the projections of a column
    a are one triangular solve, (I + L)⁻¹Qᴴa.

    References
    ----------
    K. Świrydowicz, J. Langou, S. Ananthan, U. Yang and S. Thomas, "Low synchronization
    Gram–Schmidt and generalized minimal residual algorithms", Numerical Linear Algebra with
    Applications 28 (2021), e2343.
    """

    name = "mgs-icwy"
    look = Look("#994F00", "x", "dashed")

    def steps(self, Q: Array, R: Array, rng: Generator) -> Steps:
        L, pieces, trsv = np.zeros_like(R), _pieces(Q), get_blas_funcs("trsv", (Q,))
        yield np.empty(0, Q.dtype)
        for k, w in enumerate(Q.T):
            (with_w, with_a), upto = self.reduced(_lagged_products(pieces, k)), slice(k + 1)
            R[k, k] = length = root_of(with_w[k].real)
            w /= length
            if k + 1 < len(R):
                L[k, :k] = with_w[:k].conj() / length
                with_a[k] /= length
                R[upto, k + 1] = r = trsv(L[upto, upto], with_a, lower=True, diag=True)
                Q[:, k + 1] -= Q[:, upto] @ r
                yield np.append(np.zeros(k, Q.dtype), length)
