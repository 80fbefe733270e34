"""Cholesky QR: R from the Gram matrix, and Q = AR⁻¹. All of the work is level-3 BLAS."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.random import Generator
from scipy.linalg import eigvalsh

from vabench import Look, Orthogonalizer
from vabench.toolkit import Array, row_chunks
from vabench_plugins.orthogonalizers import double_double
from vabench_plugins.orthogonalizers.base import InPlace
from vabench_plugins.orthogonalizers.kernels import cholesky, divide, gram, in_double


def cholesky_qr(A: Array) -> tuple[Array, Array]:
    """One pass, in the place of a column-major A."""
    R = cholesky(Orthogonalizer.reduced(gram(A)))
    return divide(A, R), R


@dataclass(frozen=True)
class CholQR(InPlace):
    """Cholesky QR. Loss uκ², and a breakdown from about κ = 1/√u.

    It takes one reduction.

    References
    ----------
    A. Stathopoulos and K. Wu, "A block orthogonalization procedure with constant synchronization
    requirements", SIAM Journal on Scientific Computing 23 (2002), 2165–2182.
    """

    name = "cholqr"
    look = Look("#EE3377", "^", "dotted")

    def factor(self, A: Array, rng: Generator) -> tuple[Array, Array]:
        return cholesky_qr(A)


@dataclass(frozen=True)
class CholQR2(InPlace):
    """Cholesky QR, twice. Loss u, up to about κ = 1/√u.

    It takes two reductions.

    References
    ----------
    Y. Yamamoto, Y. Nakatsukasa, Y. Yanagisawa and T. Fukaya, "Roundoff error analysis of the
    CholeskyQR2 algorithm", Electronic Transactions on Numerical Analysis 44 (2015), 306–326.
    """

    name = "cholqr2"
    look = Look("#009E73", "^", "solid")

    def factor(self, A: Array, rng: Generator) -> tuple[Array, Array]:
        Q, R1 = cholesky_qr(A)
        Q, R2 = cholesky_qr(Q)
        return Q, R2 @ R1


@dataclass(frozen=True)
class ShiftedCholQR3(InPlace):
    """Cholesky QR with a shift, and then twice without. Loss u, up to about κ = 1/(u√(11MN)).

    It takes three reductions. The shift is 11(MN + N(N + 1))u‖A‖₂².

    References
    ----------
    T. Fukaya, R. Kannan, Y. Nakatsukasa, Y. Yamamoto and Y. Yanagisawa, "Shifted Cholesky QR for
    computing the QR factorization of ill-conditioned matrices", SIAM Journal on Scientific
    Computing 42 (2020), A477–A503.
    """

    name = "shifted-cholqr3"
    look = Look("#225555", "v", "solid")

    def factor(self, A: Array, rng: Generator) -> tuple[Array, Array]:
        (M, N), u = A.shape, np.finfo(A.dtype).eps / 2
        G = self.reduced(gram(A))
        squared_norm = eigvalsh(G, lower=False, check_finite=False)[-1]
        G[np.diag_indices(N)] += 11 * (M * N + N * (N + 1)) * u * squared_norm
        R1 = cholesky(G)
        Q, R2 = cholesky_qr(divide(A, R1))
        Q, R3 = cholesky_qr(Q)
        return Q, R3 @ (R2 @ R1)


@dataclass(frozen=True)
class MixedCholQR(InPlace):
    """Cholesky QR with the Gram matrix formed and factored in twice the precision. Loss uκ.

    It takes one reduction. Twice single precision is double, and twice double precision is a pair
    of doubles for each number.

    References
    ----------
    I. Yamazaki, S. Tomov and J. Dongarra, "Mixed-precision Cholesky QR factorization and its case
    studies on multicore CPU with multiple GPUs", SIAM Journal on Scientific Computing 37 (2015),
    C307–C330.
    """

    name = "mixed-cholqr"
    look = Look("#CC79A7", "v", "dashed")

    def factor(self, A: Array, rng: Generator) -> tuple[Array, Array]:
        if A.real.dtype == np.float32:
            G = reduce(np.add, (gram(in_double(A[rows])) for rows in row_chunks(*A.shape)))
            R = cholesky(self.reduced(G)).astype(A.dtype)
        else:
            R = double_double.cholesky_factor(self.reduced(double_double.gram(A)), A.dtype)
        return divide(A, R), R
