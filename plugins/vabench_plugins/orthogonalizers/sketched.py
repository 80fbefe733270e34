"""Randomized orthogonalizers, which take their inner products from a sketch of a few rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.linalg import solve_triangular

from vabench import Look
from vabench.toolkit import Array, Steps
from vabench_plugins.orthogonalizers.base import InPlace
from vabench_plugins.orthogonalizers.cholesky import cholesky_qr
from vabench_plugins.orthogonalizers.gram_schmidt import CGS2, ByColumns
from vabench_plugins.orthogonalizers.kernels import divide, length_of, products, reflect

# With this many signs in a column, a sparse sketch embeds about as well as a Gaussian one.
_SIGNS = 8
_LEAST_ROWS = 32  # With fewer, all the signed sums of a column could cancel by chance.


@dataclass(frozen=True)
class _Sketching(InPlace):
    oversampling: float = 4

    def __post_init__(self) -> None:
        if not 1 < self.oversampling < np.inf:
            raise ValueError(f"oversampling must be above 1, not {self.oversampling}.")

    def sketch(self, A: Array, rng: Generator) -> Any:
        """Θ, a sparse matrix of random signs with ``oversampling`` × N rows, or the identity."""
        (M, N), real = A.shape, A.real.dtype
        size = max(np.ceil(self.oversampling * N), _LEAST_ROWS)
        if size >= M:
            return sparse.eye_array(M, dtype=real, format="csc")
        # One sign in each band of rows, so that no two of a column meet.
        edges = np.linspace(0, size, _SIGNS + 1).astype(int)
        rows = edges[:-1] + (rng.random((M, _SIGNS)) * np.diff(edges)).astype(int)
        signs = (rng.choice([-1, 1], M * _SIGNS) / np.sqrt(_SIGNS)).astype(real)
        starts = _SIGNS * np.arange(M + 1)
        return sparse.csc_array((signs, rows.ravel(), starts), shape=(int(size), M))


@dataclass(frozen=True)
class SketchedCholQR(_Sketching):
    """Cholesky QR, preconditioned by the R of a sketch. Loss u, while uκ < 1.

    It takes two reductions. The sketch is a sparse matrix of signs with `oversampling` × N rows,
    and at least 32. If that is M or more, it is the identity.

    References
    ----------
    O. Balabanov, "Randomized Cholesky QR factorizations", arXiv:2210.09953 (2022).

    A. J. Higgins, D. B. Szyld, E. G. Boman and I. Yamazaki, "Analysis of randomized
    Householder-Cholesky QR factorization with multisketching", arXiv:2309.05868 (2023).
    """

    name = "sketched-cholqr"
    look = Look("#66A61E", "X", "solid")

    def factor(self, A: Array, rng: Generator) -> tuple[Array, Array]:
        *_, R1 = reflect(self.reduced(self.sketch(A, rng) @ A))
        Q, R2 = cholesky_qr(divide(A, R1))
        return Q, R2 @ R1


@dataclass(frozen=True)
class RGS(_Sketching, ByColumns):
    """Randomized Gram-Schmidt. Q is well conditioned, and only its sketch is orthonormal.

    With k = `oversampling` × N rows in the sketch, κ(Q) ≈ (1 + √(N/k))/(1 − √(N/k)) while uκ < 1.
    It takes 2N − 1 reductions.

    References
    ----------
    O. Balabanov and L. Grigori, "Randomized Gram–Schmidt process with application to GMRES", SIAM
    Journal on Scientific Computing 44 (2022), A1450–A1474.
    """

    name = "rgs"
    look = Look("#8C6D62", "2", "dotted")

    def steps(self, Q: Array, R: Array, rng: Generator) -> Steps:
        sketch = self.sketch(Q, rng)
        # ΘQ loses orthogonality as uκ, so its least-squares problems need a QR of its own: ΘQ = UT.
        U, T = np.empty((sketch.shape[0], len(R)), Q.dtype, order="F"), np.zeros_like(R)
        factoring = _LocalCGS2().columns(U, T, rng)
        for k, w in enumerate(Q.T):
            if k:
                p = self.reduced(sketch @ w)
                R[:k, k] = solve_triangular(T[:k, :k], products(U[:, :k], p), check_finite=False)
                w -= Q[:, :k] @ R[:k, k]
            s = self.reduced(sketch @ w)
            R[k, k] = length = length_of(s)
            w /= length or 1
            U[:, k] = s / (length or 1)
            yield next(factoring)


class _LocalCGS2(CGS2):
    """CGS2 on a sketch, all of which every processor holds: its sums are no reductions."""

    @staticmethod
    def reduced(total: Any, count: int = 1) -> Any:
        return total
