"""What both recurrences return: a basis that is replayed by chunks of points, and its fit."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench import Basis, Breakdown
from vabench.toolkit import EPS, Array

GRAM_CONDITION = 1e3  # Up to this, mixing a basis costs it less than two digits.
OVERFLOW = "the basis overflows at some of the points. Lower the degree"


class ChunkedBasis(Basis):
    """The polynomials of a recurrence, times the lower triangular matrix ``mixing``, if any."""

    mixing: Array | None

    @property
    @abstractmethod
    def size(self) -> int:
        """N, the number of polynomials."""

    @abstractmethod
    def chunks(self, points: Array, weights: Array | None = None) -> Iterator[tuple[slice, Array]]:
        """The (N, m) values on each chunk of the points, weighted but not mixed.

        They may be in a buffer that the next chunk reuses.
        """

    def __call__(self, points: Array) -> Array:
        return self.weighted(points, None)

    def weighted(self, points: Array, weights: Array | None) -> Array:
        """The (K, N) values, each row times its weight."""
        U = np.empty((self.size, len(points)), self._dtype(points))
        for rows, chunk in self.chunks(points, weights):
            U[:, rows] = chunk if self.mixing is None else self.mixing @ chunk
        return U.T

    def combine(self, points: Array, coefficients: Array) -> Array:
        unmixed = coefficients if self.mixing is None else self.mixing.T @ coefficients
        values = np.empty((len(points), *unmixed.shape[1:]), np.result_type(points, unmixed))
        for rows, chunk in self.chunks(points):
            values[rows] = chunk.T @ unmixed
        return values

    def _dtype(self, points: Array) -> np.dtype:
        return np.result_type(points, float)


class Unsafe(Exception):
    """This way to the fit cannot be trusted on these points."""


@dataclass(frozen=True, eq=False)
class BlockSolution:
    """The basis, the (k, N) coefficients, and Q (M, N) if it was kept."""

    basis: ChunkedBasis
    coefficients: Array
    Q: Array | None = None


def weighted(values: Array, weights: Array) -> Array:
    """The targets: each row of the (k, M) values times the weights."""
    return values if (weights == 1).all() else values * weights


def projected(targets: Array, Q: Array) -> Array:
    """The (k, N) coefficients of the (k, M) targets. A second round removes rounding."""
    coefficients = (targets.conj() @ Q).conj() / len(Q)
    residuals = (targets.T - Q @ coefficients.T).T
    return np.asarray(coefficients + (residuals.conj() @ Q).conj() / len(Q))


def power_of_two(sizes: Array | float) -> Array:
    """A power of two of at least each size, or 1 for 0. Dividing by it rounds nothing."""
    return np.ldexp(1.0, np.minimum(np.frexp(sizes)[1], 1023))


def gram_condition(G: Array) -> float:
    """κ₂ of a Gram matrix; infinite if it is singular or has overflowed."""
    least, greatest = np.linalg.eigvalsh(G)[[0, -1]] if np.isfinite(G).all() else (0, 1)
    return float(greatest / least) if least > 0 else np.inf


def inverse_cholesky(G: Array) -> Array:
    """The inverse of the lower Cholesky factor of G, which is shifted just enough to have one."""
    factor, invert = linalg.get_lapack_funcs(("potrf", "trtri"), (G,))
    for shift in 0, *(EPS * 16.0 ** np.arange(16)):
        root, failed = factor(G + shift * np.eye(len(G)) if shift else G, lower=True)
        if not failed:
            return np.asarray(invert(root, lower=True)[0])
    raise Breakdown(OVERFLOW)
