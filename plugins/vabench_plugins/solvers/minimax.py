"""Discrete minimax problems by linear programming, adding violated points until none is left."""

import numpy as np
from scipy.optimize import linprog

from vabench import Breakdown
from vabench.toolkit import Array
from vabench_plugins.solvers.fekete import fekete_rows

_GAP = 1e-6  # A point is violated if it exceeds the level by this share; HiGHS works to 1e-7.
_MOST_ROUNDS = 500  # About 20 are usual.
_NEIGHBOURS = 0.8  # The cosine between the rows of two points on the same peak.


def minimax_error(Q: Array, residual: Array) -> float:
    """min over c of max|residual − Q·c|, for a real Q (K, N) with orthogonal columns."""
    scale = np.abs(residual).max()
    target, N = residual / scale, Q.shape[1]  # Scaled, or the solver's tolerance would swamp it.
    rows, signs = np.tile(_spread_rows(Q), 2), np.repeat([1.0, -1.0], N)
    errors, level = target, 0.0
    for _ in range(_MOST_ROUNDS):
        violated = _most_violated(Q, errors, level * (1 + _GAP) + _GAP / 10)
        if not len(violated):
            return float(scale * level)
        rows, signs = np.append(rows, violated), np.append(signs, np.sign(errors[violated]))
        # Each constraint is sign·(target − Q·c) ≤ level.
        constraints = np.column_stack([-signs[:, None] * Q[rows], -np.ones(len(rows))])
        solution, multipliers = _solve(np.eye(N + 1)[-1], constraints, -signs * target[rows])
        errors = target - Q @ solution[:-1]
        if solution[-1] > level * (1 + _GAP):
            # Slack constraints only slow the solver. Dropping them only after a rise cannot cycle.
            kept = np.lexsort((-signs * errors[rows], multipliers <= 0))[: 3 * N + 3]
            rows, signs = rows[kept], signs[kept]
        level = solution[-1]
    raise Breakdown("the linear programs did not settle")


def largest_value(Q: Array, at: Array) -> float:
    """max of at·c over all c with max|Q·c| ≤ 1."""
    spread = _spread_rows(Q)
    constraints = np.vstack([Q[spread], -Q[spread]])
    for _ in range(_MOST_ROUNDS):
        solution, _ = _solve(-at, constraints, np.ones(len(constraints)))
        values = Q @ solution
        violated = _most_violated(Q, values, 1 + _GAP)
        if not len(violated):
            return float(at @ solution)
        constraints = np.vstack([constraints, np.sign(values[violated, None]) * Q[violated]])
    raise Breakdown("the linear programs did not settle")


def _spread_rows(Q: Array) -> Array:
    """N rows that bound every combination of the columns, so that no program is unbounded."""
    stride = max(1, len(Q) // (50 * Q.shape[1]))
    return stride * fekete_rows(Q[::stride])


def _most_violated(Q: Array, values: Array, level: float) -> Array:
    """Rows where |values| exceeds the level: the worst in each of many neighbourhoods.

    The worst rows overall crowd on one peak. Points are near when their rows of Q are nearly
    parallel, which needs no coordinates.
    """
    over = np.flatnonzero(np.abs(values) > level)
    over = over[np.argsort(-np.abs(values[over]))]
    N = Q.shape[1]
    if len(over) > 40 * N:
        over = over[np.unique(np.geomspace(1, len(over), 80 * N).astype(int) - 1)]
    directions = Q[over] / np.linalg.norm(Q[over], axis=1, keepdims=True)
    free = np.ones(len(over), dtype=bool)
    chosen: list[int] = []
    while free.any() and len(chosen) < 2 * N + 2:
        worst = int(free.argmax())
        chosen.append(worst)
        free &= directions @ directions[worst] < _NEIGHBOURS
    return over[chosen]


def _solve(cost: Array, constraints: Array, bounds: Array) -> tuple[Array, Array]:
    """The x that minimizes cost·x with constraints·x ≤ bounds, and the multipliers.

    HiGHS is given the dual, which has few rows and is two to three times as quick.
    """
    dual = linprog(bounds, A_eq=constraints.T, b_eq=-cost, options={"presolve": False})
    if not dual.success:
        raise Breakdown(f"the linear program failed: {dual.message}")
    return dual.eqlin.marginals, dual.x
