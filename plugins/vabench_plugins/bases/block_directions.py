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


def directions(G: Array, wanted: int, least: float) -> Array:
    """The least W that makes ``wanted`` orthonormal rows of candidates with the Gram matrix G.

    There are more candidates than that. The least W spreads over them all, and so amplifies their
    rounding errors least. It is the pseudoinverse of L, where G = L·Lᵀ by Cholesky with pivoting.
    A pivot below ``least`` is ``Unsafe``.
    """
    packed, order, rank, _ = lapack.dpstrf(G, tol=least, lower=True)
    if rank < wanted or not packed[0, 0] ** 2 > least:
        raise Unsafe
    L = np.empty((len(G), wanted))
    L[order - 1] = np.tril(packed[:, :wanted])
    inverse = cholesky(L.T @ L)[1]
    return inverse.T @ (inverse @ L.T)
