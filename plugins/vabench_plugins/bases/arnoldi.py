"""Vandermonde with Arnoldi, column by column: Algorithms 1 to 4 of Zhu and Nakatsukasa.

M is the number of points and N the size of the space. Q is M×N with QᴴQ = M·I. H is N×N and upper
triangular: its column l says how column l of Q came from a coordinate times an earlier column.
"""

from dataclasses import dataclass

import numpy as np

from vabench import Basis, Breakdown, Orthogonalizer
from vabench.toolkit import Array, Recorder, checked_steps, orthogonalizing
from vabench_plugins.bases.normalization import degenerate, normalize, recurrence_order
from vabench_plugins.orthogonalizers import resolve
from vabench_plugins.orthogonalizers.kernels import PANEL, Precision, in_double, rounded

# What is left of a column is noise if it is within this many rounding errors of nothing.
_NOISE = 16


@dataclass(frozen=True, eq=False)
class ArnoldiBasis(Basis):
    """Replays the recurrence at new points (Algorithms 2 and 4)."""

    name = "arnoldi"
    centre: Array
    scale: Array
    parents: Array
    axes: Array
    H: Array

    def __call__(self, points: Array) -> Array:
        X, H = np.asfortranarray((points - self.centre) / self.scale), self.H
        U = np.empty((len(X), len(H)), dtype=np.result_type(X, H), order="F")
        U[:, 0] = 1 / H[0, 0]
        for start in range(1, len(H), PANEL):
            # What the columns before a panel contribute to it is one matrix product.
            panel = slice(start, start + PANEL)
            np.matmul(H[:start, panel].T, U[:, :start].T, out=U[:, panel].T)
            for column in range(len(H))[panel]:
                v = X[:, self.axes[column]] * U[:, self.parents[column]] - U[:, column]
                v -= U[:, start:column] @ H[start:column, column]
                np.divide(v, H[column, column], out=U[:, column])
        return U

    def record(self, recorder: Recorder) -> Array:
        slopes, H = np.diag(1 / self.scale), self.H
        U = recorder.combine([1 / H[0, 0]], recorder.one)
        for column in range(1, len(H)):
            v = recorder.multiply(U[self.parents[column]], self.centre, slopes[self.axes[column]])
            row = np.r_[-H[:column, column], 1] / H[column, column]
            U = np.r_[U, recorder.combine(row, np.r_[U, v])]
        return U


def arnoldi(
    points: Array,
    indices: Array,
    weights: Array | None = None,
    orthogonalization: Orthogonalizer | str = "cgs2",
    *,
    precision: Precision = "double",
    rng: np.random.Generator | None = None,
) -> tuple[Basis, Array]:
    """The basis that is orthogonal on the weighted points, and Q (Algorithms 1 and 3).

    Parameters
    ----------
    points : numpy.ndarray
        The (M, d) samples.
    indices : numpy.ndarray
        The (N, d) exponents of the space.
    weights : numpy.ndarray, optional
        A factor for each row.
    orthogonalization : Orthogonalizer or str
        One that can take a column at a time.
    precision : {"double", "single"}
        That in which Q is computed and returned. The basis is evaluated in double.
    rng : numpy.random.Generator, optional
        For an orthogonalizer that draws random numbers.

    Returns
    -------
    basis : Basis
        It evaluates the N polynomials at any points.
    Q : numpy.ndarray
        M×N with QᴴQ = M·I. In exact arithmetic it is ``weights[:, None] * basis(points)``.

    References
    ----------
    W. Zhu and Y. Nakatsukasa, "Convergence and near-optimal sampling for multivariate function
    approximations in irregular domains via Vandermonde with Arnoldi", arXiv:2301.12241.

    Examples
    --------
    >>> points, indices = np.linspace(0, 1, 50)[:, None], np.arange(10)[:, None]
    >>> basis, Q = arnoldi(points, indices)
    >>> np.allclose(Q.T @ Q, 50 * np.eye(10)) and np.allclose(basis(points), Q)
    True
    """
    parents, axes = recurrence_order(indices)
    start = normalize(points, indices, weights)
    X = np.asfortranarray(rounded((points - start.centre) / start.scale, precision))
    M, N = len(points), len(indices)
    Q = np.empty((M, N), dtype=X.dtype, order="F")
    H = np.zeros((N, N), dtype=X.dtype, order="F")
    Q[:, 0] = start.constant * start.weights
    tolerance = max(start.tolerance, _NOISE * float(np.finfo(X.dtype).eps))

    def require_new(column: int) -> None:
        if not np.isfinite(H[: column + 1, column]).all():
            raise Breakdown(f"the orthogonalization broke down: column {column + 1} is not finite")
        if not abs(H[column, column]) > tolerance * np.linalg.norm(H[: column + 1, column]):
            raise degenerate(column, N)

    with orthogonalizing():
        steps = checked_steps(resolve(orthogonalization), Q, H, rng or np.random.default_rng(0))
        for column, unfinished in enumerate(steps):
            if unfinished is None:
                require_new(column)
            elif column:
                require_new(column - 1)
                if parents[column] == column - 1:
                    _catch_up(Q, H, column, unfinished)
            if (new := column + 1) < N:
                np.multiply(X[:, axes[new]], Q[:, parents[new]], out=Q[:, new])
        require_new(N - 1)
    Q *= float(np.sqrt(M))
    H = in_double(H)
    H[0, 0] /= start.constant * np.sqrt(M)
    return ArnoldiBasis(start.centre, start.scale, parents, axes, H), Q


def _catch_up(Q: Array, H: Array, column: int, t: Array) -> None:
    """Make a column that came from x·w, for an unfinished w = Qt, that of x·q, for its finished q.

    A column's parent is the one just before it only along a chain in one variable, so x times each
    earlier column is known from H. This is the correction of DCGS2-Arnoldi (Bielich and others).
    """
    H[:column, column] -= H[:column, 1:column] @ t[:-1]
    H[:column, column] /= t[-1]
    Q[:, column] /= t[-1]
