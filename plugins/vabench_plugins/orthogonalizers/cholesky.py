"""Cholesky QR: R from the Gram matrix, and Q = AR⁻¹. All of the work is level-3 BLAS."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import eigvalsh

from vabench import Orthogonalizer
from vabench.toolkit import Array
from vabench_plugins.orthogonalizers.kernels import cholesky, divide, gram


def cholesky_qr(A: Array) -> tuple[Array, Array]:
    """One pass, in the place of a column-major A."""
    R = cholesky(Orthogonalizer.reduced(gram(A)))
    return divide(A, R), R


@dataclass(frozen=True)
class CholQR(Orthogonalizer):
    """Cholesky QR. Loss uκ², and a breakdown from about κ = 1/√u.

    One reduction. Stathopoulos and Wu (2002); Yamamoto, Nakatsukasa, Yanagisawa and Fukaya (2015).
    """

    name = "cholqr"

    def qr(self, matrix: Array, rng: Generator) -> tuple[Array, Array]:
        return cholesky_qr(np.array(matrix, order="F"))


@dataclass(frozen=True)
class CholQR2(Orthogonalizer):
    """Cholesky QR, twice. Loss u, up to about κ = 1/√u.

    Two reductions. Yamamoto, Nakatsukasa, Yanagisawa and Fukaya (2015).
    """

    name = "cholqr2"

    def qr(self, matrix: Array, rng: Generator) -> tuple[Array, Array]:
        Q, R1 = cholesky_qr(np.array(matrix, order="F"))
        Q, R2 = cholesky_qr(Q)
        return Q, R2 @ R1


@dataclass(frozen=True)
class ShiftedCholQR3(Orthogonalizer):
    """Cholesky QR with a shift, and then twice without. Loss u, up to about κ = 1/(u√(11MN)).

    Three reductions. The shift is 11(MN + N(N + 1))u‖A‖₂². Fukaya, Kannan, Nakatsukasa, Yamamoto
    and Yanagisawa (2020).
    """

    name = "shifted-cholqr3"

    def qr(self, matrix: Array, rng: Generator) -> tuple[Array, Array]:
        A, (M, N), u = np.array(matrix, order="F"), matrix.shape, np.finfo(matrix.dtype).eps / 2
        G = self.reduced(gram(A))
        squared_norm = eigvalsh(G, lower=False, check_finite=False)[-1]
        G[np.diag_indices(N)] += 11 * (M * N + N * (N + 1)) * u * squared_norm
        R1 = cholesky(G)
        Q, R2 = cholesky_qr(divide(A, R1))
        Q, R3 = cholesky_qr(Q)
        return Q, R3 @ (R2 @ R1)
