"""The precisions, and the calls to BLAS and LAPACK, which all keep their input's type."""

from typing import Literal

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from vabench.toolkit import Array

Precision = Literal["double", "single"]
PANEL = 32  # LAPACK's usual block size.


def rounded(array: Array, precision: Precision) -> Array:
    """A real or complex array in that precision."""
    real = {"double": np.float64, "single": np.float32}[precision]
    return array.astype(np.result_type(real, 1j) if np.iscomplexobj(array) else real, copy=False)


def in_double(array: Array) -> Array:
    """The same numbers as doubles, in which everything is evaluated and measured."""
    return rounded(array, "double")


def products(Q: Array, V: Array) -> Array:
    """QᴴV, for a vector or a narrow V, with no conjugated copy of Q."""
    return (V.conj().T @ Q).conj().T


def gram(A: Array) -> Array:
    """The upper triangle of AᴴA."""
    if np.iscomplexobj(A):
        return get_blas_funcs("herk", (A,))(1, A, trans=2)
    return get_blas_funcs("syrk", (A,))(1, A, trans=1)


def length_of(v: Array) -> float:
    """‖v‖₂, also where the squares of its entries would overflow or underflow."""
    return get_blas_funcs("nrm2", (v,))(v)


def root_of(square: np.floating) -> np.floating:
    """The length that has this square, unless cancellation or underflow has left nothing of it."""
    if not square >= np.finfo(square.dtype).tiny:
        raise np.linalg.LinAlgError("a squared length is not positive in this precision")
    return np.sqrt(square)


def cholesky(G: Array) -> Array:
    """The upper triangular R with RᴴR = G, of which only the upper triangle is read."""
    R, failed = get_lapack_funcs("potrf", (G,))(G)
    # A pivot that has underflowed is positive, but has lost its digits.
    if failed or not (R.diagonal().real >= np.sqrt(np.finfo(R.dtype).tiny)).all():
        raise np.linalg.LinAlgError("the Gram matrix is not positive definite in this precision")
    return R


def divide(A: Array, R: Array) -> Array:
    """AR⁻¹ by substitution, in the place of a column-major A."""
    return get_blas_funcs("trsm", (A,))(1, R, A, side=1, overwrite_b=True)


def subtract(W: Array, Q: Array, S: Array) -> Array:
    """W − QS, in the place of a column-major W."""
    if not Q.size:
        return W
    return get_blas_funcs("gemm", (W,))(-1, Q, S, 1, W, overwrite_c=True)


def reflect(A: Array) -> tuple[Array, Array, Array]:
    """Householder QR in compact WY form, in the place of A: reflectors V, their factors T, R."""
    N = A.shape[1]
    V, T, _ = get_lapack_funcs("geqrt", (A,))(min(PANEL, N), A, overwrite_a=True)
    return V, T, np.triu(V[:N])


def expand(V: Array, T: Array, top: Array) -> Array:
    """The product of the reflectors, times the square ``top`` over zeros."""
    C = np.zeros(V.shape, V.dtype, order="F")
    C[: len(top)] = top
    return get_lapack_funcs("gemqrt", (V,))(V, T, C, overwrite_c=True)[0]
