"""Carathéodory–Tchakaloff compression: a few weighted rows with the Gram matrix of them all."""

import numpy as np
from scipy import linalg

from vabench.toolkit import Array, row_chunks

_PANEL = 48  # Eliminations are applied to the later null vectors in blocks of this many.


def compress(Q: Array, K: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """At most K rows of Q (M, N), and weights with which their Gram matrix is QᴴQ/M.

    K is the dimension of the space that the squares |Q·g|² span. K random squares span it too, so
    it is enough to keep their sums, and no basis of twice the degree is needed. Each round deals
    the rows into 2K groups and keeps K of them (Litterer and Lyons's recombination).
    """
    M, N = Q.shape
    if M <= K:
        return np.arange(M), np.full(M, 1 / np.sqrt(M))
    probes = rng.standard_normal((N, K))
    if np.iscomplexobj(Q):
        probes = probes + 1j * rng.standard_normal((N, K))
    rows, masses = rng.permutation(M), np.full(M, 1 / M)
    while len(rows) > K:
        count = min(2 * K, len(rows))
        sums = np.zeros((count, K))
        for start in range(0, len(rows), count):
            hand, shares = rows[start : start + count], masses[start : start + count]
            for part in row_chunks(len(hand), K):
                sums[part] += shares[part, None] * np.abs(Q[hand[part]] @ probes) ** 2
        masses = masses * np.resize(_caratheodory(sums), len(rows))
        rows, masses = rows[masses > 0], masses[masses > 0]
    order = np.argsort(rows)
    return rows[order], np.sqrt(masses[order])


def _caratheodory(A: Array) -> Array:
    """Factors w ≥ 0 with w·A = 1·A, and at most as many nonzero ones as A has columns.

    Each null vector is followed until a factor vanishes, and that entry is then eliminated from
    the later ones: Gaussian elimination, with the pivots of the simplex method.
    """
    count, K = A.shape
    order, L, _ = linalg.lu(A, p_indices=True, overwrite_a=True, check_finite=False)
    basic = linalg.solve_triangular(L[:K], L[K:].T, trans="T", lower=True, check_finite=False)
    null, factors = np.hstack([-basic.T, np.eye(count - K)]), np.ones(count)
    for start in range(0, count - K, _PANEL):
        # The null vectors up to here are 0 in the columns beyond.
        width = min(count, K + start + _PANEL)
        panel, later = null[start : start + _PANEL, :width], null[start + _PANEL :, :width]
        pivots = _follow(panel, factors[:width])
        multiples = linalg.solve_triangular(panel[:, pivots], later[:, pivots].T, trans="T")
        later -= multiples.T @ panel
        later[:, pivots] = 0
    return factors[order]


def _follow(panel: Array, factors: Array) -> list[int]:
    """Zero one of the factors along each null vector, in place. It returns which."""
    pivots = []
    for index, vector in enumerate(panel):
        falling = np.flatnonzero(vector > 0)
        pivot = int(falling[np.argmin(factors[falling] / vector[falling])])
        np.maximum(factors - factors[pivot] / vector[pivot] * vector, 0, out=factors)
        rest = panel[index + 1 :]
        rest -= np.outer(rest[:, pivot] / vector[pivot], vector)
        factors[pivot] = rest[:, pivot] = 0
        pivots.append(pivot)
    return pivots
