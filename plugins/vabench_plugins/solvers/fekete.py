"""Approximate Fekete points."""

import numpy as np
from scipy import linalg

from vabench.toolkit import Array


def fekete_rows(Q: Array) -> Array:
    """N rows of Q (M, N) with a greedily large determinant: the pivots of the QR of Qᵀ."""
    pivots = linalg.qr(Q.T, mode="raw", pivoting=True, check_finite=False)[-1]
    return np.sort(pivots[: Q.shape[1]])
