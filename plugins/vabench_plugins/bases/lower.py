"""Vandermonde with Arnoldi on any lower set.

The candidates for index α are xⱼ times the polynomial of α − eⱼ, for each j with αⱼ > 0. Only the
polynomials below α are projected out of them, and the dominant direction is kept. The results, the
rows of U (N, M), are then not all orthogonal, so the projections go through G = U·Uᴴ/M, and a QR
factorization follows.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench import Basis, Breakdown, Shape
from vabench.toolkit import EPS, Array, row_chunks
from vabench_plugins.bases.lower_basis import LowerBasis, advance
from vabench_plugins.bases.lower_plan import Step, steps
from vabench_plugins.bases.normalization import degenerate, normalize
from vabench_plugins.solvers.householder import absorb, heavy_first, row_weights, triangular_factor

_CACHED = 2**17  # Entries of the candidates on one chunk.
_HEAVY = 100  # How far a weight in the recurrence may exceed the N-th largest.
_OVERLAP = 1e-10  # A smaller overlap with the polynomials below is left to the final QR.
_ORTHOGONAL = 1e-14  # The entries of G − I, as rounding leaves them.
_CHOLESKY_LIMIT = 1e-10  # The least 1/κ(G) at which Cholesky QR is used.
_QR_ROUNDS = 12  # Each gains some 15 digits, and the squares of weights span at most 300.


def lower_arnoldi(
    points: Array, indices: Array, weights: Array | None = None
) -> tuple[Basis, Array]:
    """What ``arnoldi`` returns, for any lower set of indices.

    >>> points = np.random.default_rng(0).random((50, 2))
    >>> basis, Q = lower_arnoldi(points, np.array([[0, 0], [1, 0], [0, 1], [2, 0], [3, 0]]))
    >>> np.allclose(Q.T @ Q, 50 * np.eye(5)) and np.allclose(basis(points), Q)
    True
    """
    M, N = len(points), len(indices)
    weights = np.ones(M) if weights is None else weights
    # A few heavy points would make the rows of U alike. They get their full weight afterwards.
    ceiling = _HEAVY * np.sort(np.abs(weights))[-min(M, N)] or np.inf
    start = normalize(points, indices, np.clip(weights, -ceiling, ceiling))
    X = np.ascontiguousarray(((points - start.centre) / start.scale).T)
    process = _Process(X, np.empty((N, M), X.dtype), np.eye(N, dtype=X.dtype), start.tolerance)
    process.U[0] = start.constant * start.weights
    plan = [(step.parents, step.axes, process.take(step)) for step in steps(indices)]
    Q = process.U.T
    R = _orthonormalize(Q, process.G, start.tolerance)
    if (excess := np.maximum(np.abs(weights) / ceiling, 1)).max() > 1:
        Q *= excess[:, None]
        R = _orthonormalize(Q, _gram(Q), 0) @ R
    parents, axes, transforms = zip(*plan, strict=True) if plan else ((), (), ())
    return LowerBasis(start.centre, start.scale, start.constant, parents, axes, transforms, R), Q


def workspace(shape: Shape) -> int:
    """The bytes that ``lower_arnoldi`` needs beside Q."""
    N, d, n = shape.basis_size, shape.dim, shape.degree
    # At total degree the candidates of a whole degree share one SVD.
    shared = d * math.comb(n + d - 2, d - 1) if n and math.comb(n + d, d) == N else 0
    return shape.itemsize * (8 * N**2 + 6 * shared**2)


@dataclass(eq=False)
class _Process:
    """The coordinates X (d, M), and U and G, which are filled up to ``end``."""

    X: Array
    U: Array
    G: Array
    tolerance: float
    end: int = 1

    def take(self, step: Step) -> Array:
        """Add the polynomials of a step, and return its transform."""
        factors = [self._cholesky(group.below) for group in step.groups]
        overlaps = sum(C @ earlier.conj().T for _, earlier, C in self._chunks(step))
        H = np.zeros_like(overlaps)
        for group, factor in zip(step.groups, factors, strict=True):
            at = group.candidates, group.below
            H[at] = _solve(factor, np.asarray(overlaps)[at]) / self.U.shape[1]
        Z = self._directions(step, H)
        T = np.hstack([-Z @ H, Z])
        new = self._write(step, T)
        overlapping = False
        for group, factor in zip(step.groups, factors, strict=True):
            at = group.members, group.below
            if np.abs(new[at]).max() > _OVERLAP:
                T[at] -= _solve(factor, new[at])
                overlapping = True
        if overlapping:
            new = self._write(step, T)
        rows = slice(self.end, self.end + step.width)
        lengths = np.sqrt(new[:, rows].diagonal().real)
        if not (lengths > self.tolerance * np.linalg.norm(Z, axis=1)).all():
            raise degenerate(self.end, len(self.U))
        T /= lengths[:, None]
        self.U[rows] /= lengths[:, None]
        new /= lengths[:, None]
        new[:, rows] /= lengths
        self.G[rows, : rows.stop], self.G[: rows.stop, rows] = new, new.conj().T
        self.end = rows.stop
        return T

    def _chunks(self, step: Step) -> Iterator[tuple[slice, Array, Array]]:
        """On each chunk of the points, the earlier polynomials and the candidates."""
        for rows in row_chunks(self.U.shape[1], len(step.axes), _CACHED):
            candidates = self.X[step.axes, rows] * self.U[step.parents, rows]
            yield rows, self.U[: step.reach, rows], candidates

    def _cholesky(self, below: Array) -> Array:
        """The factor of that part of G, shifted just enough to have one."""
        G = self.G[np.ix_(below, below)]
        shift = EPS
        while True:
            try:
                return np.linalg.cholesky(G)
            except np.linalg.LinAlgError:
                shift *= 16
                G[np.diag_indices_from(G)] += shift

    def _directions(self, step: Step, H: Array) -> Array:
        """For each group, the dominant combinations of its candidates, once H is taken off them."""
        factors: list[Array | None] = [None] * len(step.groups)
        for _, earlier, C in self._chunks(step):
            C -= H @ earlier
            for k, group in enumerate(step.groups):
                factors[k] = absorb(factors[k], C[group.candidates].T)
        Z = np.zeros((step.width, len(H)), H.dtype)
        for group, R in zip(step.groups, factors, strict=True):
            _, sigma, directions = np.linalg.svd(np.asarray(R) / np.sqrt(self.U.shape[1]))
            wanted = group.members.stop - group.members.start
            if not sigma[wanted - 1] > self.tolerance:
                raise degenerate(self.end + group.members.start, len(self.U))
            Z[group.members, group.candidates] = directions[:wanted].conj() / sigma[:wanted, None]
        return Z

    def _write(self, step: Step, T: Array) -> Array:
        """Put the step's polynomials in U, and return their rows of G."""
        stop = self.end + step.width
        products = np.zeros((step.width, stop), T.dtype)
        for rows, earlier, C in self._chunks(step):
            new = self.U[self.end : stop, rows] = advance(T, earlier, C)
            products += new @ self.U[:stop, rows].conj().T
        return products / self.U.shape[1]


def _solve(factor: Array, rows: Array) -> Array:
    """rows·G⁻¹, from the lower Cholesky factor of G."""
    return np.asarray(linalg.cho_solve((factor, True), rows.conj().T, check_finite=False).conj().T)


def _gram(Q: Array) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):  # Householder QR then takes over.
        return np.asarray(Q.T @ Q.conj() / len(Q))


def _orthonormalize(Q: Array, G: Array, tolerance: float) -> Array:
    """Turn Q (M, N), whose Gram matrix is G, into Q·R⁻¹ with QᴴQ = M·I in place, and return R."""
    (M, N), trsm = Q.shape, linalg.get_blas_funcs("trsm", (Q,))
    R = identity = np.eye(N, dtype=Q.dtype)
    for _ in range(_QR_ROUNDS):
        if np.abs(G - identity).max() <= _ORTHOGONAL:
            break
        least, greatest = np.linalg.eigvalsh(G)[[0, -1]] if np.isfinite(G).all() else (0, 1)
        if least > _CHOLESKY_LIMIT * greatest:
            factor = np.linalg.cholesky(G).T
        else:
            factor = triangular_factor(Q[rows] for rows in heavy_first(row_weights(Q), N))
            factor /= np.sqrt(M)
        if not np.abs(factor.diagonal()).min() > tolerance:
            raise Breakdown(
                "the basis is dependent to rounding: the points are degenerate, or the domain is "
                "too thin for this space. Lower the degree, or use total degree"
            )
        trsm(1, factor, Q, side=1, overwrite_b=True)
        R = factor @ R
        if greatest < 100 * least:  # What Cholesky QR leaves is about ε·κ(G).
            break
        G = _gram(Q)
    return R
