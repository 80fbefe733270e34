"""Which combinations of the candidates make the next block, from their Gram matrix."""

import numpy as np
from scipy.linalg import lapack

from vabench.toolkit import Array


class Unsafe(Exception):
    """This recurrence cannot be trusted on these points."""


def cholesky(G: Array) -> tuple[Array, Array]:
    """The lower triangular factor of G, and its inverse."""
    root, failed = lapack.dpotrf(G, lower=True)
    if failed:
        raise Unsafe
    return root, lapack.dtrtri(root, lower=True)[0]


def directions(G: Array, wanted: int, least: float) -> tuple[Array, Array]:
    """W, which makes ``wanted`` orthonormal rows of candidates with the Gram matrix G, and L.

    The candidates are L times those rows, by Cholesky with pivoting. There are more of them, so W
    is not unique. L's pseudoinverse spreads over them all, and amplifies their rounding errors
    least. A pivot below ``least`` is ``Unsafe``.
    """
    packed, order, rank, _ = lapack.dpstrf(G, tol=least, lower=True)
    if rank < wanted or not packed[0, 0] ** 2 > least:
        raise Unsafe
    L = np.empty((len(G), wanted))
    L[order - 1] = packed[:, :wanted] * (np.arange(len(G))[:, None] >= np.arange(wanted))
    inverse = cholesky(L.T @ L)[1]
    return inverse.T @ (inverse @ L.T), L
