"""The block recurrence with full orthogonalization, for points where the short one is unsafe."""

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.bases.block_basis import write_candidates
from vabench_plugins.bases.normalization import degenerate
from vabench_plugins.solvers.householder import triangular_factor


def full_recurrence(
    X: Array, first: Array, widths: list[int], tolerance: float
) -> tuple[list[Array], Array]:
    """The transforms and Q (N, M), with each block made orthogonal to all earlier ones, twice.

    X is (d, M). The directions come from QR and the SVD, so nothing is squared.
    """
    dim, M = X.shape
    Q = np.empty((sum(widths), M))
    end = width = len(first)
    Q[:end] = first
    transforms = []
    for wanted in widths[1:]:
        done, C = Q[:end], np.empty((dim * width, M))
        write_candidates(done[-width:], X, C)
        length = np.sqrt(np.einsum("ij,ij->i", C, C).max())
        parts = C @ done.T / M
        C -= parts @ done
        _, sigma, directions = np.linalg.svd(triangular_factor([C.T]))
        rank = np.count_nonzero(sigma > tolerance * length)
        if rank < wanted:
            raise degenerate(end + int(rank), len(Q))
        W = directions[:wanted] * (np.sqrt(M) / sigma[:wanted, None])
        block = W @ C
        again = block @ done.T / M
        block -= again @ done
        # The block is nearly orthonormal by now, so Cholesky QR is safe.
        finish = np.linalg.inv(np.linalg.cholesky(block @ block.T / M))
        np.matmul(finish, block, out=Q[end : end + wanted])
        transforms.append(finish @ np.hstack([-(W @ parts + again), W]))
        end, width = end + wanted, wanted
    return transforms, Q
