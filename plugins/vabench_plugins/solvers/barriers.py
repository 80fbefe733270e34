"""Greedy choice of rows between two barriers.

Batson, Spielman and Srivastava, *Twice-Ramanujan sparsifiers*, SIAM J. Comput. 41 (2012).
A is the Gram matrix so far. Each step moves a barrier below its spectrum and one above, and adds a
row with a weight that raises neither potential, trace |barrier·I − A|⁻¹. Such a row always exists.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from vabench import Breakdown
from vabench.toolkit import Array, row_chunks
from vabench_plugins.solvers.christoffel import squared_norms

_BATCH = 64  # The best of this many rows is taken. All are searched only if none of them serves.
_MOST_UPDATES = 32  # Rows that are added before A is diagonalized again.


@dataclass(frozen=True, eq=False)
class _Gram:
    """A = U·(diag(spectrum) + W·Wᴴ)·Uᴴ, with U unitary and W thin."""

    U: Array
    spectrum: Array
    W: Array

    def diagonalized(self) -> "_Gram":
        spectrum, rotation = np.linalg.eigh(np.diag(self.spectrum) + self.W @ self.W.conj().T)
        return _Gram(self.U @ rotation, spectrum, self.W[:, :0])


class _Resolvent:
    """R = (barrier·I − A)⁻¹ in the basis U, by Woodbury's formula: diag(d) + Z·Yᴴ."""

    def __init__(self, A: _Gram, barrier: float) -> None:
        self.d = 1 / (barrier - A.spectrum[:, None])
        self.Z = self.d * A.W
        self.Y = self.Z @ np.linalg.inv(np.eye(A.W.shape[1]) - A.W.conj().T @ self.Z)
        self.trace = float(self.d.sum() + np.vdot(self.Y, self.Z).real)

    def limits(self, V: Array, before: float) -> Array:
        """For each column v, the 1/t at which adding t·vvᴴ to A gives R the trace ``before``."""
        RV = self.d * V + self.Z @ (self.Y.conj().T @ V)
        forms = np.einsum("ij,ij->j", V.conj(), RV).real
        return squared_norms(RV.T) / (before - self.trace) + forms


def barrier_rows(Q: Array, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """At most ``size`` > N rows of Q (M, N) with QᴴQ = M·I, and their weights.

    With c = size/N, their Gram matrix G has κ₂(G) ≤ ((√c + 1)/(√c − 1))², whatever ``rng`` gives.
    It is scaled so that its extreme eigenvalues have the mean 1.
    """
    M, N = Q.shape
    if size >= M:
        return np.arange(M), np.full(M, 1 / np.sqrt(M))
    root = np.sqrt(size / N)
    strides = np.array([1, (root + 1) / (root - 1)])
    barriers = N * root * strides * [-1, 1]
    A = _Gram(np.eye(N, dtype=Q.dtype), np.zeros(N), np.zeros((N, 0), Q.dtype))
    cumulative, masses = np.cumsum(squared_norms(Q)), np.zeros(M)
    for _ in range(size):
        # Woodbury's formula needs the lower barrier to stay clear of the old spectrum too.
        if A.W.shape[1] == _MOST_UPDATES or A.spectrum[0] - barriers[0] < 2:
            A = A.diagonalized()
        before = [_Resolvent(A, barrier).trace for barrier in barriers]
        barriers = barriers + strides
        below, above = (_Resolvent(A, barrier) for barrier in barriers)
        for rows in _batches(Q, cumulative, rng):
            V = (Q[rows] @ A.U).conj().T
            most, least = below.limits(V, before[0]), above.limits(V, before[1])
            best = np.argmax(most / least)
            if most[best] >= least[best]:
                break
        else:
            raise Breakdown("no row fits between the barriers, so the basis is not orthogonal")
        t = 2 / (most[best] + least[best])
        A = replace(A, W=np.column_stack([A.W, np.sqrt(t) * V[:, best]]))
        masses[rows[best]] += t
    rows = np.flatnonzero(masses)
    return rows, np.sqrt(masses[rows] / A.diagonalized().spectrum[[0, -1]].mean())


def _batches(Q: Array, cumulative: Array, rng: np.random.Generator) -> Iterator[Array]:
    """A Christoffel draw, and then all the rows that are not 0, the longest first."""
    yield np.searchsorted(cumulative, cumulative[-1] * (1 - rng.random(_BATCH)))
    squares = squared_norms(Q)
    order = np.argsort(-squares)[: np.count_nonzero(squares)]
    yield from (order[part] for part in row_chunks(len(order), Q.shape[1]))
