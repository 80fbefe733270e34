"""Least squares by Householder QR, over row chunks so that the matrix is never copied whole."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from scipy import linalg

from vabench import Breakdown
from vabench.toolkit import Array, row_chunks

_PANEL = 32  # LAPACK's usual block size.


def triangular_factor(chunks: Iterable[Array]) -> Array:
    """The square R of the unpivoted QR factorization of the stacked chunks."""
    R = None
    for chunk in chunks:
        size = chunk.shape[1]
        geqrt, tpqrt = linalg.get_lapack_funcs(("geqrt", "tpqrt"), (chunk,))
        if R is None:
            R = np.zeros((size, size), dtype=geqrt.dtype, order="F")
            R[: len(chunk)] = np.triu(geqrt(min(_PANEL, *chunk.shape), chunk)[0][:size])
        else:
            R = tpqrt(0, min(_PANEL, size), R, chunk, overwrite_a=True)[0]
    assert R is not None
    return R


def _reduce(matrix: Array, values: Array, weights: Array | None) -> tuple[Array, Array]:
    """R and Qᴴ·values, read from the triangular factor of [matrix, values]."""
    M, N = matrix.shape
    split = np.iscomplexobj(values) and not np.iscomplexobj(matrix)
    sides = np.column_stack([values.real, values.imag] if split else [values])

    def augmented(rows: slice) -> Array:
        chunk = np.hstack([matrix[rows], sides[rows]])
        return chunk if weights is None else np.multiply(chunk, weights[rows, None], out=chunk)

    R = triangular_factor(map(augmented, row_chunks(M, N)))
    if not np.isfinite(R[:N]).all():
        raise Breakdown("the matrix overflows")
    return R[:N, :N], R[:N, N] + 1j * R[:N, N + 1] if split else R[:N, N]


def least_squares(matrix: Array, values: Array, weights: Array | None = None) -> Array:
    """The c that minimizes ‖weights·(matrix @ c − values)‖₂, with no pivoting or truncation.

    >>> least_squares(np.array([[1.0, 0], [1, 1], [1, 2]]), np.array([1.0, 3, 5])).round(12)
    array([1., 2.])
    """
    R, projected = _reduce(matrix, values, weights)
    if not R.diagonal().all():
        raise Breakdown("the matrix is singular")
    return linalg.solve_triangular(R, projected, check_finite=False)


def truncated_least_squares(
    matrix: Array, values: Array, tolerance: float, by: Literal["svd", "pivoted"] = "svd"
) -> tuple[Array, int]:
    """The least-norm solution and the rank, without directions below ``tolerance`` × the largest.

    They are found by the SVD or by QR with column pivoting.
    """
    R, projected = _reduce(matrix, values, None)
    driver = "gelsd" if by == "svd" else "gelsy"
    coefficients, _, rank, _ = linalg.lstsq(R, projected, cond=tolerance, lapack_driver=driver)
    return coefficients, int(rank)
