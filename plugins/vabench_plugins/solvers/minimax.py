"""Real discrete minimax: the least t with −t ≤ r − Q·c ≤ t, by Mehrotra's primal-dual method.

Q is real, (M, N), with QᵀQ = M·I. The constraints are the rows of A = [±Q, 1]; their slacks s and
multipliers z have shape (2, M), one row for each sign. Every iterate is feasible, and each step
factors one matrix AᵀDA of size N + 1, with D ≈ z/s. Errors in that matrix can cost steps, but never
spoil the bounds.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench import Breakdown
from vabench.toolkit import EPS, Array, row_chunks
from vabench_plugins.solvers.christoffel import squared_norms

_GAP = 5e-7  # Half of the 1e-6 by which the bounds may differ; the rest is left for rounding.
_NOISE = 16 * EPS  # Residuals below this share of the values are rounding.
# With over _TALL rows to a column, it pays to work on a few: _ADDED to a column in each round.
_TALL, _ADDED = 250, 12
_FEW_ROWS = 10_000  # Up to here, a step on all the rows costs little more than its overhead.
_LEAST_RCOND = 1e-6  # Working rows that are worse conditioned hardly determine the coefficients.
_MOST_STEPS = 200  # About 20 are usual.
_TO_BOUNDARY = 0.99  # The share of the longest feasible step that is taken.
_CORRECTORS = 2
# Samples within this factor of the least weight share one weight. They then cost nothing, since
# the Gram matrix of all the rows is known.
_FLAT = 6
# Those within this factor form a matrix so well conditioned that single precision serves.
_LIGHT = 1e4
# Constraints past this factor would swamp the rest in a Gram matrix, where the best fit is not
# unique. They enter the factor by QR.
_STIFF = 1e10
_CACHED_ENTRIES = 2**18
_SIGNS = np.array([[1.0], [-1.0]])


@dataclass(frozen=True, eq=False)
class MinimaxResult:
    """The coefficients, and bounds on the least maximum error. They attain the upper one."""

    coefficients: Array
    iterations: int
    lower_bound: float
    upper_bound: float


def minimax(Q: Array, values: Array) -> MinimaxResult:
    """The c that minimizes max|values − Q·c|, to a share of 1e-6 or to the rounding of the values.

    >>> x = np.linspace(-1, 1, 101)
    >>> Q = np.linalg.qr(np.vander(x, 3))[0] * np.sqrt(101)
    >>> round(minimax(Q, np.abs(x)).upper_bound, 6)
    0.125
    """
    size = np.abs(values).max() or 1.0
    target = values / size
    start = target @ Q / len(Q)
    start += (target - Q @ start) @ Q / len(Q)
    residual = target - Q @ start
    scale = np.abs(residual).max()
    if scale <= _NOISE:
        return MinimaxResult(size * start, 0, 0.0, float(size * scale))
    solve = _on_working_rows if len(Q) > max(_TALL * Q.shape[1], _FEW_ROWS) else interior_point
    correction, steps, lower = solve(Q, residual / scale, _GAP, _NOISE / scale)
    coefficients = size * (start + scale * correction)
    upper = np.abs(values - Q @ coefficients).max()
    # The residual that was solved for is itself off by a few roundings of the values.
    lower = min(size * max(scale * lower - _NOISE / 4, 0), upper)
    return MinimaxResult(coefficients, steps, float(lower), float(upper))


def largest_value(Q: Array, at: Array) -> float:
    """max of at·c over all c with max|Q·c| ≤ 1, from below.

    Its reciprocal is the least max|Q·c| with at·c = 1, which is a minimax problem in the other
    N − 1 directions.
    """
    if len(at) == 1:
        return float(abs(at[0]) / np.abs(Q).max())
    rotation, length = linalg.qr(at[:, None])
    rotated = Q @ rotation
    return float(abs(length[0, 0]) / minimax(rotated[:, 1:], rotated[:, 0]).upper_bound)


def _on_working_rows(Q: Array, r: Array, gap: float, noise: float) -> tuple[Array, int, float]:
    """What ``interior_point`` gives, from a set of rows that grows until no other is worse."""
    added, steps = _ADDED * Q.shape[1], 0
    cumulative = np.cumsum(squared_norms(Q))
    rows = np.unique(np.searchsorted(cumulative, cumulative[-1] * (np.arange(added) + 0.5) / added))
    while Q.shape[1] < len(rows) < len(Q) / 8:
        U, R = linalg.qr(Q[rows], mode="economic", check_finite=False)
        start, root = r[rows] @ U, np.sqrt(len(rows))
        left = r[rows] - U @ start
        scale = np.abs(left).max()
        if scale <= noise or not linalg.lapack.dtrcon(R)[0] > _LEAST_RCOND:
            break  # These rows miss what matters, such as a spike.
        c, taken, lower = interior_point(root * U, left / scale, gap / 2, noise / scale / 2)
        c, steps = linalg.solve_triangular(R, start + scale * root * c), steps + taken
        errors = np.abs(r - Q @ c)
        if errors.max() - scale * lower <= max(gap * errors.max(), noise):
            return c, steps, scale * lower
        # The worst rows crowd on one peak, so an even share is taken of all that are too large.
        errors[rows] = 0
        worst = np.argsort(-errors)[: max(added, np.count_nonzero(errors > scale * lower))]
        rows = np.union1d(rows, worst[:: len(worst) // added])
    c, taken, lower = interior_point(Q, r, gap, noise)
    return c, steps + taken, lower


def interior_point(Q: Array, r: Array, gap: float, noise: float) -> tuple[Array, int, float]:
    """c, the number of steps, and a lower bound on t, for r ⊥ Q with max|r| = 1.

    The bound comes within a share ``gap`` of max|r − Q·c|, or within ``noise``.
    """
    single = Q.astype(np.float32, order="C")
    c, s = np.zeros(Q.shape[1]), 1.1 - _SIGNS * r
    z = 1 / s / np.sum(1 / s)
    for steps in range(_MOST_STEPS):
        errors = (s[1] - s[0]) / 2
        upper = np.abs(errors).max()
        wanted = max(gap * upper, noise)
        if np.vdot(s, z) <= 4 * wanted:
            lower = _lower_bound(Q, z[0] - z[1], errors)
            if upper - lower <= wanted:
                return c, steps, lower
        step = _next_step(_NewtonSystem(Q, s, z, *_factor(Q, single, z / s)))
        c, s, z = c + step.primal * step.c, s + step.primal * step.s, z + step.dual * step.z
    raise Breakdown(f"the bounds on the least maximum error did not meet in {_MOST_STEPS} steps")


def _lower_bound(Q: Array, y: Array, errors: Array) -> float:
    """For y ⊥ Q, y·errors is the same for every c, and it is at most ‖y‖₁·max|errors|."""
    y = y - Q @ (y @ Q) / len(Q)
    return float(y @ errors / (np.abs(y).sum() or 1))


@dataclass(frozen=True, eq=False)
class _Direction:
    """A direction, and how far along it the primal and the dual variables may go."""

    c: Array
    s: Array
    z: Array
    primal: float
    dual: float


@dataclass(frozen=True, eq=False)
class _NewtonSystem:
    """Newton's equations at one iterate, with D and the Cholesky factor of AᵀDA."""

    Q: Array
    s: Array
    z: Array
    D: Array
    factor: Array

    def towards(self, products: Array | None) -> _Direction:
        """The step to Aᵀz = (0, …, 0, 1) and s·z = products, or 0."""
        Q, N = self.Q, self.Q.shape[1]
        side, dz = -np.eye(1, N + 1, N)[0], -self.z
        if products is not None:
            pull = products / self.s
            side += np.append((pull[0] - pull[1]) @ Q, pull.sum())
            dz += pull
        x = linalg.lapack.dpotrs(self.factor, side)[0]
        ds = x[N] + _SIGNS * (Q @ x[:N])
        dz -= self.D * ds
        return _Direction(x[:N], ds, dz, _length(ds / self.s), _length(dz / self.z))


def _length(relative: Array) -> float:
    """The step, at most 1, that keeps positive a vector that changes by these shares of itself."""
    return _TO_BOUNDARY / max(-float(relative.min()), _TO_BOUNDARY)


def _next_step(newton: _NewtonSystem) -> _Direction:
    """Mehrotra's predictor and corrector, and then Gondzio's correctors while they lengthen it."""
    s, z = newton.s, newton.z
    mean = np.vdot(s, z) / s.size
    affine = newton.towards(None)
    reached = np.vdot(s + affine.primal * affine.s, z + affine.dual * affine.z) / s.size
    goal = mean * max(reached / mean, 0.1) ** 3
    products = goal - affine.s * affine.z
    step = newton.towards(products)
    for _ in range(_CORRECTORS):
        primal, dual = (min(1, 1.5 * length + 0.1) for length in (step.primal, step.dual))
        trial = (s + primal * step.s) * (z + dual * step.z)
        products = products + np.maximum(np.clip(trial, goal / 10, 10 * goal) - trial, -10 * goal)
        better = newton.towards(products)
        if better.primal + better.dual < 1.01 * (step.primal + step.dual):
            break
        step = better
    return step


def _factor(Q: Array, single: Array, ratios: Array) -> tuple[Array, Array]:
    """D, which is near the ratios z/s, and the Cholesky factor of AᵀDA."""
    M, N = Q.shape
    total = ratios[0] + ratios[1]
    flat, heavy = total <= _FLAT * total.min(), total > _LIGHT * total.min()
    floor = total[flat].mean()
    D = ratios * np.where(flat, floor / total, 1)
    soft = np.where(_STIFF * floor < D, floor, D)
    excess = np.maximum((soft[0] + soft[1]) / floor - 1, 0)
    H = np.zeros((N + 1, N + 1))
    H[:N, :N] = floor * (M * np.eye(N) + _gram(single, ~flat & ~heavy, excess))
    H[:N, :N] += floor * _gram(Q, heavy, excess)
    H[N, :N], H[N, N] = (soft[0] - soft[1]) @ Q, soft.sum()
    factor, failed = linalg.lapack.dpotrf(H.T, overwrite_a=True)
    if failed:
        raise Breakdown("the interior-point system is singular")
    sides, rows = np.nonzero(soft != D)
    if len(rows):
        stiff = np.column_stack([_SIGNS[sides] * Q[rows], np.ones(len(rows))])
        stiff *= np.sqrt(D[sides, rows, None] - floor)
        factor = linalg.lapack.dtpqrt(0, min(32, N + 1), factor, stiff)[0]
    return D, factor


def _gram(matrix: Array, chosen: Array, masses: Array) -> Array:
    """Σ mass·qqᵀ over the chosen rows q, in the matrix's own precision."""
    rows = np.flatnonzero(chosen)
    total = np.zeros((matrix.shape[1],) * 2, matrix.dtype)
    for part in row_chunks(len(rows), len(total), max(_CACHED_ENTRIES, 4 * total.size)):
        chunk = matrix[rows[part]]
        chunk *= np.sqrt(masses[rows[part], None]).astype(matrix.dtype)
        total += chunk.T @ chunk
    return total
