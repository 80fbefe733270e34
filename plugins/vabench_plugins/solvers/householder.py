"""Least squares by Householder QR, over row chunks so that the matrix is never copied whole."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy import linalg

from vabench import Breakdown
from vabench.toolkit import CHUNK_ENTRIES, Array, row_chunks, triangular_factor

_LEVEL = 100  # Rows whose weights differ by less than this factor may come in any order.
_SIDES = 128  # So many right-hand sides, or N if that is more, share one factorization.


def row_weights(matrix: Array, weights: Array | None = None) -> Array:
    """The weight on each row, read from the first column, where a basis has its constant.

    The norm of a row would not do. In an orthogonal basis it hides the weight, and in the monomials
    it varies without any.
    """
    sizes = np.abs(matrix[:, 0]).astype(float)
    for rows in row_chunks(len(blank := np.flatnonzero(sizes == 0)), matrix.shape[1]):
        sizes[blank[rows]] = np.abs(matrix[blank[rows]]).max(axis=1)
    return sizes if weights is None else sizes * np.abs(weights)


def heavy_first(sizes: Array, columns: int) -> Sequence[slice | Array]:
    """Chunks of rows, by falling weight if the weights differ much.

    A reflector whose pivot is in a light row spreads the rounding errors of the heavy rows over the
    light ones (Powell and Reid, 1969).
    """
    if not is_graded(sizes):
        return list(row_chunks(len(sizes), columns))
    # Rows of one binary magnitude keep their order, which is kinder to the cache.
    order = np.lexsort((-np.frexp(sizes)[1], sizes == 0))
    entries = max(CHUNK_ENTRIES, columns**2)  # The first chunk holds all the pivots.
    return [order[rows] for rows in row_chunks(len(sizes), columns, entries)]


def is_graded(sizes: Array) -> bool:
    """Whether the weights differ so much that the order of the rows matters."""
    return bool(sizes.max() / _LEVEL > sizes.min())


def _column_order(matrix: Array, sizes: Array) -> Array:
    """The columns, with those first that the heavy rows determine.

    Sorting the rows is not enough where these are dependent in the leading columns, as for heavy
    points on a line (Cox and Higham, 1998). The order is that of pivoted QR of the heaviest rows.
    """
    heaviest = np.argsort(-sizes, kind="stable")[: 2 * matrix.shape[1]]
    top = np.asfortranarray(matrix[heaviest], dtype=np.result_type(matrix, float))
    peaks = np.abs(top).max(axis=1)
    top *= (sizes[heaviest] / np.where(peaks > 0, peaks, 1))[:, None]
    factors = linalg.qr(top, overwrite_a=True, mode="raw", pivoting=True, check_finite=False)
    return np.asarray(factors[-1])


def _reduce(matrix: Array, values: Array, weights: Array | None) -> tuple[Array, Array, Array]:
    """R and Qᴴ·values, read from the triangular factor of [matrix, values].

    The third array gives the place in R of each column of the matrix.
    """
    M, N = matrix.shape
    split = np.iscomplexobj(values) and not np.iscomplexobj(matrix)
    sides = values.reshape(M, -1)
    sides = np.hstack([sides.real, sides.imag]) if split else sides
    with np.errstate(over="ignore", invalid="ignore"):  # The check on R reports it.
        sizes = row_weights(matrix, weights)
        pivots = _column_order(matrix, sizes) if is_graded(sizes) else None

    def augmented(rows: slice | Array, some: Array) -> Array:
        part = matrix[rows]
        chunk = np.hstack([part if pivots is None else part[:, pivots], some[rows]])
        return chunk if weights is None else np.multiply(chunk, weights[rows, None], out=chunk)

    chunks, step, parts = heavy_first(sizes, N), max(N, _SIDES), []
    for start in range(0, sides.shape[1], step):
        R = triangular_factor(augmented(rows, sides[:, start : start + step]) for rows in chunks)
        if not np.isfinite(R[:N]).all():
            raise Breakdown("the matrix overflows")
        parts.append(R[:N, N:].copy())
    projected = np.hstack(parts)
    if split:
        real, imaginary = np.hsplit(projected, 2)
        projected = real + 1j * imaginary
    places = np.arange(N) if pivots is None else np.argsort(pivots)
    return R[:N, :N], projected.reshape(N, *values.shape[1:]), places


def least_squares(matrix: Array, values: Array, weights: Array | None = None) -> Array:
    """Minimize ‖weights·(matrix @ c − values)‖₂ by Householder QR, with no truncation.

    Nothing is pivoted unless the weights of the rows differ much, whether they are passed here or
    already stand in the matrix.

    Parameters
    ----------
    matrix : numpy.ndarray
        Of shape (M, N).
    values : numpy.ndarray
        Of shape (M,) or (M, k).
    weights : numpy.ndarray, optional
        One for each row.

    Returns
    -------
    numpy.ndarray
        c, of shape (N,) or (N, k).

    Examples
    --------
    >>> least_squares(np.array([[1.0, 0], [1, 1], [1, 2]]), np.array([1.0, 3, 5])).round(12)
    array([1., 2.])
    """
    R, projected, places = _reduce(matrix, values, weights)
    if not R.diagonal().all():
        raise Breakdown("the matrix is singular")
    return np.asarray(linalg.solve_triangular(R, projected, check_finite=False)[places])


def truncated_least_squares(
    matrix: Array, values: Array, tolerance: float, by: Literal["svd", "pivoted"] = "svd"
) -> tuple[Array, int]:
    """Find the least-norm solution, leaving out directions that the matrix all but loses.

    Parameters
    ----------
    matrix, values : numpy.ndarray
        Of shapes (M, N), and (M,) or (M, k).
    tolerance : float
        Directions below this share of the largest are left out.
    by : {"svd", "pivoted"}, optional
        Whether they are found by the SVD or by QR with column pivoting.

    Returns
    -------
    coefficients, rank : numpy.ndarray, int
        The solution, and the number of directions kept.

    Examples
    --------
    >>> truncated_least_squares(np.ones((3, 2)), np.ones(3), 1e-12)[1]
    1
    """
    R, projected, places = _reduce(matrix, values, None)
    driver = "gelsd" if by == "svd" else "gelsy"
    coefficients, _, rank, _ = linalg.lstsq(R, projected, cond=tolerance, lapack_driver=driver)
    return coefficients[places], int(rank)
