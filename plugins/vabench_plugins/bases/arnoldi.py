"""Vandermonde with Arnoldi, column by column: Algorithms 1 to 4 of Zhu and Nakatsukasa.

M is the number of points and N the size of the space. Q is M×N with QᴴQ = M·I. H is N×N and upper
triangular: its column l says how column l of Q came from a coordinate times an earlier column.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import get_blas_funcs

from vabench import Basis
from vabench.toolkit import Array
from vabench_plugins.bases.normalization import degenerate, normalize
from vabench_plugins.bases.ordering import recurrence_order

Orthogonalization = Literal["cgs2", "cgs", "mgs"]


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
        for column in range(1, len(H)):
            v = X[:, self.axes[column]] * U[:, self.parents[column]]
            v -= U[:, :column] @ H[:column, column]
            np.divide(v, H[column, column], out=U[:, column])
        return U


def arnoldi(
    points: Array,
    indices: Array,
    weights: Array | None = None,
    orthogonalization: Orthogonalization = "cgs2",
) -> tuple[Basis, Array]:
    """The basis that is orthogonal on the weighted points, and Q (Algorithms 1 and 3).

    In exact arithmetic ``Q == weights[:, None] * basis(points)``.

    >>> points, indices = np.linspace(0, 1, 50)[:, None], np.arange(10)[:, None]
    >>> basis, Q = arnoldi(points, indices)
    >>> np.allclose(Q.T @ Q, 50 * np.eye(10)) and np.allclose(basis(points), Q)
    True
    """
    parents, axes = recurrence_order(indices)
    start = normalize(points, indices, weights)
    X = np.asfortranarray((points - start.centre) / start.scale)
    M, N = len(points), len(indices)
    Q = np.empty((M, N), dtype=X.dtype, order="F")
    H = np.zeros((N, N), dtype=X.dtype, order="F")
    Q[:, 0], H[0, 0] = start.constant * start.weights, 1 / start.constant
    project = _modified if orthogonalization == "mgs" else _classical
    for column in range(1, N):
        v = np.multiply(X[:, axes[column]], Q[:, parents[column]], out=Q[:, column])
        before = np.linalg.norm(v)
        for _ in range(2 if orthogonalization == "cgs2" else 1):
            H[:column, column] += project(Q[:, :column], v)
        after = np.linalg.norm(v)
        if not after > start.tolerance * before:
            raise degenerate(column, N)
        H[column, column] = after / np.sqrt(M)
        v /= H[column, column]
    return ArnoldiBasis(start.centre, start.scale, parents, axes, H), Q


def _classical(Q: Array, v: Array) -> Array:
    """Remove from v, in place, its parts along all columns of Q at once; return them."""
    s = (v.conj() @ Q).conj() / len(v)
    v -= Q @ s
    return s


def _modified(Q: Array, v: Array) -> Array:
    """The same, one column at a time."""
    dot, axpy = get_blas_funcs(("dotc", "axpy"), (v,))
    s = np.empty(Q.shape[1], dtype=v.dtype)
    for j, q in enumerate(Q.T):
        s[j] = dot(q, v) / len(v)
        axpy(q, v, a=-s[j])
    return s
