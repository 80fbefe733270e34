"""Whether the polynomials that are evaluated are those that were solved with."""

from dataclasses import dataclass

import numpy as np

from vabench import Metric, Observation, Quantity
from vabench.toolkit import Array, Columns, row_chunks
from vabench_plugins.solvers.christoffel import squared_norms

_ROWS = 1000  # This many of the largest rows, where drift peaks, and as many evenly spread.


@dataclass(frozen=True)
class Drift(Metric):
    """How far the basis that is evaluated has drifted from the matrix that was solved with.

    An evaluation at a sample itself may repeat every rounding error, and so hide them all. This
    takes the mean of evaluations at the two neighbouring doubles, in which the true change cancels.
    """

    name = "drift"
    default = True
    quantities = (
        Quantity(
            "basis_drift",
            "Drift of the basis",
            description="The largest difference between the basis, evaluated again at the samples, "
            "and the matrix solved with, over the largest entry of that.",
            tie=100,  # Amplified rounding errors scatter widely.
            floor=1e-12,
            headline=False,
        ),
    )

    def measure(self, observation: Observation) -> Columns:
        fit, points = observation.fit, observation.reference.points
        used = points if fit.rows is None else points[fit.rows]
        step = np.spacing(np.abs(used.T).max(axis=1)) * (1 + 1j if np.iscomplexobj(used) else 1)
        chosen, sizes = _telling_rows(observation, len(used)), []
        for some in row_chunks(len(chosen), len(fit.coefficients)):
            rows = chosen[some]
            x, w = used[rows], 1 if fit.weights is None else fit.weights[rows, None]
            B = w * fit.basis(x.copy()) if fit.matrix is None else fit.matrix[rows]
            above, below = np.split(fit.basis(np.vstack([x + step, x - step])), 2)
            sizes.append((np.abs(w * (above / 2 + below / 2) - B).max(), np.abs(B).max()))
        difference, largest = np.max(sizes, axis=0)
        return {"basis_drift": np.inf if np.isnan(difference) else difference / largest}


def _telling_rows(observation: Observation, count: int) -> Array:
    if count <= 2 * _ROWS:
        return np.arange(count)
    squares = [squared_norms(B) for _, B in observation.matrix_chunks()]
    largest = np.argpartition(np.concatenate(squares), -_ROWS)[-_ROWS:]
    return np.union1d(largest, np.linspace(0, count - 1, _ROWS).astype(int))
