"""Gram–Schmidt, one column at a time."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import get_blas_funcs

from vabench import Breakdown, Look
from vabench.toolkit import Array, Steps, working_matrix
from vabench_plugins.orthogonalizers.base import InPlace
from vabench_plugins.orthogonalizers.kernels import length_of, products


class Stepwise(InPlace):
    """An algorithm that can take one column at a time, and so serves Arnoldi."""

    def columns(self, Q: Array, R: Array, rng: Generator) -> Steps:
        working_matrix(Q, convert=False)
        return self.steps(Q, R, rng)

    @abstractmethod
    def steps(self, Q: Array, R: Array, rng: Generator) -> Steps:
        """The generator that ``Orthogonalizer.columns`` describes."""


class ByColumns(Stepwise):
    """An algorithm that factors a whole matrix just as it serves Arnoldi."""

    def factor(self, A: Array, rng: Generator) -> tuple[Array, Array]:
        R = np.zeros((A.shape[1],) * 2, A.dtype, order="F")
        for k, unfinished in enumerate(self.columns(A, R, rng)):
            if unfinished is None and not R[k, k]:
                raise Breakdown(
                    f"the orthogonalization broke down: column {k + 1} is zero, or depends on "
                    "those before it"
                )
        return A, R


class _GramSchmidt(ByColumns):
    """Project the earlier columns out of each, ``passes`` times, and normalize it."""

    passes = 1

    def steps(self, Q: Array, R: Array, rng: Generator) -> Steps:
        for k, v in enumerate(Q.T):
            for _ in range(self.passes if k else 0):
                R[:k, k] += self.project(Q[:, :k], v)
            R[k, k] = length = self.reduced(length_of(v))
            v /= length or 1  # A vector of zeros stays one, and R shows it.
            yield None

    def project(self, Q: Array, v: Array) -> Array:
        """Remove from v, in place, its parts along the columns of Q, all at once; return them."""
        s = self.reduced(products(Q, v))
        v -= Q @ s
        return s


@dataclass(frozen=True)
class CGS(_GramSchmidt):
    """Classical Gram-Schmidt. No law holds in general; the loss often grows as uκ² or faster.

    It takes 2N − 1 reductions.

    References
    ----------
    L. Giraud, J. Langou, M. Rozložník and J. van den Eshof, "Rounding error analysis of the
    classical Gram-Schmidt orthogonalization process", Numerische Mathematik 101 (2005), 87–100.
    """

    name = "cgs"
    look = Look("#D55E00", "o", "dotted")


@dataclass(frozen=True)
class CGS2(_GramSchmidt):
    """Classical Gram-Schmidt, twice for each column. Loss u, while uκ < 1.

    It takes 3N − 2 reductions.

    References
    ----------
    L. Giraud, J. Langou, M. Rozložník and J. van den Eshof, "Rounding error analysis of the
    classical Gram-Schmidt orthogonalization process", Numerische Mathematik 101 (2005), 87–100.
    """

    name = "cgs2"
    look = Look("#0072B2", "o", "solid")
    passes = 2


@dataclass(frozen=True)
class MGS(_GramSchmidt):
    """Modified Gram-Schmidt. Loss uκ.

    It takes N(N + 1)/2 reductions, as each projection waits for the one before.

    References
    ----------
    Å. Björck, "Solving linear least squares problems by Gram-Schmidt orthogonalization", BIT 7
    (1967), 1–21.
    """

    name = "mgs"
    look = Look("#E69F00", "s", "dashed")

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

    It takes N² reductions.

    References
    ----------
    L. Giraud and J. Langou, "When modified Gram-Schmidt generates a well-conditioned set of
    vectors", IMA Journal of Numerical Analysis 22 (2002), 521–528.
    """

    name = "mgs2"
    look = Look("#999933", "s", "solid")
    passes = 2
