"""Gram–Schmidt with one reduction for each column, which it finishes one step late.

At step k, the first k columns of Q are finished. Column k holds w, which has been projected once
but not normalized, and column k + 1 holds the new vector a, if there is one. The one reduction is
[Q, w]ᴴ[w, a].
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import solve_triangular

from vabench import Look
from vabench.toolkit import Array, Steps, row_chunks
from vabench_plugins.orthogonalizers.gram_schmidt import ByColumns
from vabench_plugins.orthogonalizers.kernels import products, root_of

# A piece of Q this large stays in the cache between its products with w and with a. That beats one
# product with [w, a], for which the BLAS first copies all of Q.
_CACHED_BYTES = 3 * 2**20


def _pieces(Q: Array) -> list[slice]:
    return list(row_chunks(len(Q), Q.shape[1], _CACHED_BYTES // Q.itemsize))


def _lagged_products(Q: Array, k: int) -> Array:
    """The rows [Q, w]ᴴw and [Q, w]ᴴa, from one pass over Q."""
    left, pair = Q[:, : k + 1], Q[:, k : k + 2].T
    sums = np.zeros((len(pair), k + 1), Q.dtype)
    for rows in _pieces(left):
        for total, v in zip(sums, pair, strict=True):
            total += products(left[rows], v[rows])
    return sums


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
        yield np.empty(0, Q.dtype)
        for k, w in enumerate(Q.T):
            sums, more = self.reduced(_lagged_products(Q, k)), k + 1 < len(R)
            y = sums[0, :k]  # Qᴴw
            rest = sums[:, k] - sums[:, :k] @ y.conj()  # wᴴ(I − QQᴴ)[w, a]
            R[:k, k] += y
            R[k, k] = length = root_of(rest[0].real)
            if more:
                R[: k + 1, k + 1] = np.append(sums[1, :k], rest[1] / length)
            for rows in _pieces(Q[:, : k + 1]):
                w[rows] -= Q[rows, :k] @ y
                w[rows] /= length
                if more:
                    Q[rows, k + 1] -= Q[rows, : k + 1] @ R[: k + 1, k + 1]
            if more:
                yield np.append(y, length)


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
        L = np.zeros_like(R)
        yield np.empty(0, Q.dtype)
        for k, w in enumerate(Q.T):
            sums, upto = self.reduced(_lagged_products(Q, k)), slice(k + 1)
            R[k, k] = length = root_of(sums[0, k].real)
            w /= length
            if k + 1 < len(R):
                L[k, :k] = sums[0, :k].conj() / length
                s = np.append(sums[1, :k], sums[1, k] / length)  # Qᴴa, now that Q includes w.
                R[upto, k + 1] = r = solve_triangular(
                    L[upto, upto], s, lower=True, unit_diagonal=True, check_finite=False
                )
                Q[:, k + 1] -= Q[:, upto] @ r
                yield np.append(np.zeros(k, Q.dtype), length)
