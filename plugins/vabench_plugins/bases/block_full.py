"""The block recurrence with full orthogonalization, for points where the others are unsafe."""

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.bases.block_layout import Layout
from vabench_plugins.bases.block_slabs import candidate_chunks
from vabench_plugins.bases.normalization import degenerate
from vabench_plugins.solvers.householder import triangular_factor


def full_recurrence(
    Z: Array, first: Array, layout: Layout, tolerance: float
) -> tuple[list[Array], Array]:
    """The transforms and Q (N, M), with each block made orthogonal to all earlier ones, twice.

    Z holds the multipliers (c, M). The directions come from QR and the SVD, so nothing is squared.
    """
    Q = np.empty((sum(layout.widths), Z.shape[1]))
    end = width = len(first)
    Q[:end] = first
    transforms = []
    for count, wanted in zip(layout.counts, layout.widths[1:], strict=True):
        transforms.append(_step(Z[:count], Q, end, width, wanted, tolerance))
        end, width = end + wanted, wanted
    return transforms, Q


def _step(Z: Array, Q: Array, end: int, width: int, wanted: int, tolerance: float) -> Array:
    """Add ``wanted`` rows to the first ``end`` of Q, and return their transform."""
    M, done, last, block = Q.shape[1], Q[:end], Q[end - width : end], Q[end : end + wanted]
    parts, squares = np.zeros((len(Z) * width, end)), np.zeros(len(Z) * width)
    for rows, C in candidate_chunks(last, Z):
        parts += C @ done[:, rows].T / M
        squares += np.einsum("ij,ij->i", C, C)
    R = triangular_factor((C - parts @ done[:, rows]).T for rows, C in candidate_chunks(last, Z))
    _, sigma, directions = np.linalg.svd(R)
    rank = np.count_nonzero(sigma > tolerance * np.sqrt(squares.max()))
    if rank < wanted:
        raise degenerate(end + int(rank), len(Q))
    W = directions[:wanted] * (np.sqrt(M) / sigma[:wanted, None])
    parts = W @ parts
    for rows, C in candidate_chunks(last, Z):
        block[:, rows] = W @ C - parts @ done[:, rows]
    again = block @ done.T / M
    block -= again @ done
    # The block is nearly orthonormal by now, so Cholesky QR is safe.
    finish = np.linalg.inv(np.linalg.cholesky(block @ block.T / M))
    block[:] = finish @ block
    return finish @ np.hstack([-(parts + again), W])
