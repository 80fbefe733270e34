"""Approximate Fekete points."""

import numpy as np
from scipy import linalg

from vabench.toolkit import Array


def fekete_rows(Q: Array) -> Array:
    """Pick N rows with a greedily large determinant: the pivots of the QR factorization of Qᵀ.

    Parameters
    ----------
    Q : numpy.ndarray
        The (M, N) values of a well-conditioned basis.

    Returns
    -------
    numpy.ndarray
        The numbers of the rows, in order.

    References
    ----------
    A. Sommariva and M. Vianello, Computing approximate Fekete points by QR factorizations of
    Vandermonde matrices, Comput. Math. Appl. 57 (2009).

    Examples
    --------
    >>> fekete_rows(np.vander(np.linspace(-1, 1, 5), 2)).tolist()
    [0, 4]
    """
    pivots = linalg.qr(Q.T, mode="raw", pivoting=True, check_finite=False)[-1]
    return np.sort(pivots[: Q.shape[1]])
