"""The basis of the recurrence for lower sets, and how it is replayed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench import Basis
from vabench.toolkit import Array, Recorder, row_chunks


def advance(T: Array, U: Array, candidates: Array) -> Array:
    """One step: T times the first rows of U, followed by the candidates."""
    reach = T.shape[1] - len(candidates)
    return np.asarray(T[:, :reach] @ U[:reach] + T[:, reach:] @ candidates)


@dataclass(frozen=True, eq=False)
class LowerBasis(Basis):
    """Polynomials U that a recurrence makes in steps, times R⁻¹.

    The first is ``constant``. The candidates of a step are its ``parents`` times its ``axes`` of
    ``(points - centre) / scale``. Its transform makes the next polynomials from the first ones
    (as many as its shape says), followed by the candidates.
    """

    name = "lower-arnoldi"
    centre: Array
    scale: Array
    constant: float
    parents: tuple[Array, ...]
    axes: tuple[Array, ...]
    transforms: tuple[Array, ...]
    R: Array

    def __call__(self, points: Array) -> Array:
        values = np.empty((len(self.R), len(points)), dtype=np.result_type(points, self.R))
        for rows, U in self._replay(points):
            values[:, rows] = linalg.solve_triangular(self.R, U, trans="T", check_finite=False)
        return values.T

    def combine(self, points: Array, coefficients: Array) -> Array:
        of_U = linalg.solve_triangular(self.R, coefficients, check_finite=False)
        values = np.empty((len(points), *of_U.shape[1:]), dtype=np.result_type(points, of_U))
        for rows, U in self._replay(points):
            values[rows] = U.T @ of_U
        return values

    def record(self, recorder: Recorder) -> Array:
        slopes, U = np.diag(1 / self.scale), recorder.combine([self.constant], recorder.one)
        for parents, axes, T in zip(self.parents, self.axes, self.transforms, strict=True):
            candidates = np.empty(len(axes), dtype=U.dtype)
            for axis in np.unique(axes):
                along = axes == axis
                candidates[along] = recorder.multiply(U[parents[along]], self.centre, slopes[axis])
            U = np.r_[U, recorder.combine(T, np.r_[U[: T.shape[1] - len(axes)], candidates])]
        Q = U[:0]
        for column, r in enumerate(self.R.T):
            Q = np.r_[Q, recorder.combine(np.r_[-r[:column], 1] / r[column], np.r_[Q, U[column]])]
        return np.asarray(Q)

    def _replay(self, points: Array) -> Iterator[tuple[slice, Array]]:
        """The (N, m) values of U on each chunk of the points."""
        for rows in row_chunks(len(points), len(self.R)):
            X = np.ascontiguousarray(((points[rows] - self.centre) / self.scale).T)
            U = np.empty((len(self.R), X.shape[1]), dtype=np.result_type(X, self.R))
            U[0], end = self.constant, 1
            for parents, axes, T in zip(self.parents, self.axes, self.transforms, strict=True):
                U[end : end + len(T)] = advance(T, U, X[axes] * U[parents])
                end += len(T)
            yield rows, U
