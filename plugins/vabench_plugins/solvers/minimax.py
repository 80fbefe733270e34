"""Real discrete minimax problems. Q is (M, N), with QᵀQ = M·I."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench.toolkit import EPS, Array
from vabench_plugins.solvers.christoffel import squared_norms
from vabench_plugins.solvers.interior_point import interior_point

_GAP = 5e-7  # Half of the 1e-6 by which the bounds may differ; the rest is left for rounding.
_NOISE = 16 * EPS  # Residuals below this share of the values are rounding.
# With over _TALL rows to a column, it pays to work on a few: _ADDED to a column in each round.
_TALL, _ADDED = 250, 12
_FEW_ROWS = 10_000  # Up to here, a step on all the rows costs little more than its overhead.
_LEAST_RCOND = 1e-6  # Working rows that are worse conditioned hardly determine the coefficients.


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
