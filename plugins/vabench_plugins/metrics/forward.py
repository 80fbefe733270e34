"""How near a fit comes to the polynomial that it was meant to compute."""

import hashlib
from dataclasses import dataclass

import numpy as np

from vabench import Metric, Observation, Reference, Shape, Unsupported
from vabench.toolkit import Array, Columns
from vabench_plugins.exact import exact_values
from vabench_plugins.exact.polynomial import MOST_UNKNOWNS
from vabench_plugins.metrics.accuracy import error_quantity

_POINTS = 2000
_LAST_POINTS = 100  # The corners stand at the end.
_MOST_KEPT = 256

#: Each problem's exact values, or the reason why it has none, for the methods that share it.
_solved: dict[bytes, Array | str] = {}


@dataclass(frozen=True)
class ForwardError(Metric):
    """The distance from the exact least-squares polynomial, which shows a method's own rounding.

    That polynomial is computed in multiple precision, with the method's own rows and weights.
    Where there is none, the column `message` says why.
    """

    name = "forward-error"
    quantities = (
        error_quantity(
            "forward_error",
            "Distance from the exact polynomial",
            "The largest distance, at 2,000 or more points, from the exact solution of the "
            "method's own least-squares problem.",
            tie=10,  # It is made of rounding errors, which scatter by that much.
            headline=True,
            topic="Closest to the exact polynomial",
        ),
    )

    def measure(self, observation: Observation) -> Columns:
        fit, reference = observation.fit, observation.reference
        if fit.solve_objective == "max":
            return _empty("the method minimizes the largest error, not a sum of squares")
        if fit.solve_penalty is not None:
            return _empty("the method adds a penalty to the sum of squares")
        rows = slice(None) if fit.rows is None else fit.rows
        points, chosen = reference.points[rows], _chosen(reference)
        weights = np.ones(len(points)) if fit.weights is None else fit.weights
        if (weights == weights[0]).all() or len(points) == len(reference.space.indices):
            weights = (weights != 0).astype(float)  # Their sizes do not matter, so more can share.
        # A replay can fail at an isolated sample alone, and no evaluation point is a sample.
        ends = reference.points[_extremes(reference.points)]
        at = np.vstack([reference.evaluation_points[chosen], ends])
        exact = _shared(points, reference.values[rows], reference.space.indices, at, weights)
        if isinstance(exact, str):
            return _empty(exact)
        distance = np.abs(np.concatenate([observation.predicted[chosen], fit(ends)]) - exact).max()
        return {"forward_error": np.inf if np.isnan(distance) else distance}

    def memory(self, shape: Shape, evaluation_points: int) -> int:
        # Some 30 digits for each entry of the factor, and three matrices of long integers.
        N = shape.basis_size * shape.itemsize // 8
        return 500 * N * N + 2**19 * N if N <= MOST_UNKNOWNS else 0


def _empty(reason: str) -> Columns:
    return {"forward_error": None, "message": f"no forward error: {reason}"}


def _chosen(reference: Reference) -> Array:
    """Half from inside, half from on and by the boundary; the corners; each axis's extremes."""
    points = reference.evaluation_points
    count = len(points)
    inside = count if reference.uniform_count is None else reference.uniform_count
    edge = np.linspace(inside, count - 1, min(_POINTS // 2, count - inside))
    within = np.linspace(0, inside - 1, min(_POINTS - len(edge), inside))
    last = np.arange(max(inside, count - _LAST_POINTS), count)
    return np.unique(np.concatenate([within, edge, last, _extremes(points)]).round().astype(int))


def _extremes(points: Array) -> Array:
    return np.union1d(points.real.argmin(axis=0), points.real.argmax(axis=0))


def _shared(*problem: Array) -> Array | str:
    digest = hashlib.sha256()
    for array in problem:
        digest.update(repr((array.shape, array.dtype)).encode() + array.tobytes())
    key = digest.digest()
    if key not in _solved:
        if len(_solved) == _MOST_KEPT:
            del _solved[next(iter(_solved))]
        try:
            _solved[key] = exact_values(*problem)
        except Unsupported as reason:
            _solved[key] = str(reason)
    return _solved[key]
