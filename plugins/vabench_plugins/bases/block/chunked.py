"""What the bases of both recurrences share: a replay by chunks of points, and a last matrix."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from vabench import Basis
from vabench.toolkit import Array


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
