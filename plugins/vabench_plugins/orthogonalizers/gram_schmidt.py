"""Gram–Schmidt, one column at a time."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import get_blas_funcs

from vabench import Orthogonalizer
from vabench.toolkit import Array, Steps
from vabench_plugins.orthogonalizers.kernels import inner


class ByColumns(Orthogonalizer):
    """An orthogonalizer that factors a whole matrix just as it serves Arnoldi."""

    def qr(self, matrix: Array, rng: Generator) -> tuple[Array, Array]:
        Q = np.array(matrix, order="F")
        R = np.zeros((Q.shape[1],) * 2, Q.dtype, order="F")
        deque(self.columns(Q, R, rng), maxlen=0)
        return Q, R


class _GramSchmidt(ByColumns):
    """Project the earlier columns out of each, ``passes`` times, and normalize it."""

    passes = 1

    def columns(self, Q: Array, R: Array, rng: Generator) -> Steps:
        for k, v in enumerate(Q.T):
            for _ in range(self.passes if k else 0):
                R[:k, k] += self.project(Q[:, :k], v)
            R[k, k] = length = self.reduced(np.linalg.norm(v))
            v /= length
            yield None

    def project(self, Q: Array, v: Array) -> Array:
        """Remove from v, in place, its parts along the columns of Q, all at once; return them."""
        s = self.reduced(inner(Q, v))
        v -= Q @ s
        return s


@dataclass(frozen=True)
class CGS(_GramSchmidt):
    """Classical Gram-Schmidt. No law holds in general; the loss often grows as uκ² or faster.

    2N − 1 reductions. Schmidt (1907); Giraud, Langou, Rozložník and van den Eshof (2005).
    """

    name = "cgs"


@dataclass(frozen=True)
class CGS2(_GramSchmidt):
    """Classical Gram-Schmidt, twice for each column. Loss u, while uκ < 1.

    3N − 2 reductions. Giraud, Langou, Rozložník and van den Eshof (2005).
    """

    name = "cgs2"
    passes = 2


@dataclass(frozen=True)
class MGS(_GramSchmidt):
    """Modified Gram-Schmidt. Loss uκ.

    N(N + 1)/2 reductions, as each projection waits for the one before. Björck (1967).
    """

    name = "mgs"

    def project(self, Q: Array, v: Array) -> Array:
        dot, axpy = get_blas_funcs(("dotc", "axpy"), (v,))
        s = np.empty(Q.shape[1], v.dtype)
        for j, q in enumerate(Q.T):
            s[j] = part = dot(q, v)
            axpy(q, v, a=-part)
        return self.reduced(s, len(s))


@dataclass(frozen=True)
class MGS2(MGS):
    """Modified Gram-Schmidt, twice for each column. Loss u, while uκ < 1.

    N² reductions. Giraud and Langou (2002).
    """

    name = "mgs2"
    passes = 2


@dataclass(frozen=True)
class DCGS2(ByColumns):
    """CGS2 whose second pass is delayed to join the next column's first. Loss u in practice.

    N reductions. Each length comes from Pythagoras, which can break down as uκ nears 1.
    Świrydowicz, Langou, Ananthan, Yang and Thomas (2021); Bielich and others (2022).
    """

    name = "dcgs2"

    def columns(self, Q: Array, R: Array, rng: Generator) -> Steps:
        N = Q.shape[1]
        yield np.empty(0, Q.dtype)
        for k in range(N):
            # Column k holds w, projected once. The next, if there is one, holds a new vector a.
            finished, pair, w = Q[:, :k], Q[:, k : k + 2], Q[:, k]
            products = self.reduced(inner(Q[:, : k + 1], pair))
            S = products[:k]  # Qᴴ[w, a]
            rest = products[k] - S[:, 0].conj() @ S  # wᴴ(I − QQᴴ)[w, a]
            if not rest[0].real > 0:
                raise np.linalg.LinAlgError(
                    "a squared length, found by Pythagoras, is not positive"
                )
            length = np.sqrt(rest[0].real)
            pair -= (S.T @ finished.T).T
            w /= length
            R[:k, k : k + 2] += S
            R[k, k] = length
            if k + 1 < N:
                R[k, k + 1] = rest[1] / length
                Q[:, k + 1] -= R[k, k + 1] * w
                yield np.append(S[:, 0], length)
