"""The QR factorization of a tall matrix that is never held whole."""

from collections.abc import Iterable

import numpy as np

from vabench.base.arrays import Array

_PANEL = 32  # LAPACK's usual block size.


def triangular_factor(chunks: Iterable[Array], R: Array | None = None) -> Array:
    """Find the R of a matrix that comes in chunks of rows, by Householder QR without pivoting.

    Parameters
    ----------
    chunks : iterable of numpy.ndarray
        At least one, each with N columns, and all of one type.
    R : numpy.ndarray, optional
        The factor of the rows above them, which is overwritten.

    Returns
    -------
    numpy.ndarray
        The (N, N) upper triangular factor. With fewer than N rows in all, it is singular.

    Examples
    --------
    >>> abs(vabench.toolkit.triangular_factor([np.array([[3.0]]), np.array([[4.0]])])).round(9)
    array([[5.]])
    """
    from scipy.linalg import get_lapack_funcs

    for chunk in chunks:
        size = chunk.shape[1]
        geqrt, tpqrt = get_lapack_funcs(("geqrt", "tpqrt"), (chunk,))
        if R is None:
            R = np.zeros((size, size), dtype=geqrt.dtype, order="F")
            R[: len(chunk)] = np.triu(geqrt(min(_PANEL, *chunk.shape), chunk)[0][:size])
        else:
            R = tpqrt(0, min(_PANEL, size), R, chunk, overwrite_a=True)[0]
    if R is None:
        raise ValueError("triangular_factor needs at least one chunk of rows.")
    return R
