"""Metrics of the problem itself. Each is a minimax problem."""

from dataclasses import dataclass

import numpy as np

from vabench import Basis, ProblemMetric, Quantity, Reference, Shape, Unsupported
from vabench.toolkit import ROUNDING_LEVEL, Array, Columns, row_chunks
from vabench_plugins.bases import block_arnoldi, lower_arnoldi
from vabench_plugins.solvers.minimax import largest_value, minimax

_NORMING_TRIES = 3
_NORMING_CANDIDATES = 2000


def _spanning_columns(points: Array, indices: Array) -> Array:
    """Orthogonal columns (mean square 1) that span the space at the points."""
    try:
        return block_arnoldi(points, indices)[1]
    except Unsupported:  # The space has no whole degrees.
        return lower_arnoldi(points, indices)[1]


@dataclass(frozen=True)
class BestError(ProblemMetric):
    """The least error that any polynomial of the space has on the evaluation points.

    Empty for complex problems, and at rounding level.
    """

    name = "best-error"
    quantities = (
        Quantity(
            "best_error",
            "Least possible error",
            None,
            description="The least max_error that any polynomial of the space could have.",
        ),
    )

    def measure_problem(self, reference: Reference) -> Columns:
        points, values = reference.evaluation_points, reference.evaluation_values
        indices = reference.space.indices
        if np.iscomplexobj(points) or np.iscomplexobj(values) or len(points) <= len(indices):
            return {"best_error": None}
        best = minimax(_spanning_columns(points, indices), values).lower_bound
        rounding = ROUNDING_LEVEL * np.abs(values).max()
        return {"best_error": best if best > rounding else None}

    def memory(self, shape: Shape, evaluation_points: int) -> int:
        return 3 * 8 * evaluation_points * shape.basis_size


def _most_exposed(basis: Basis, Q: Array, points: Array) -> Array:
    """The basis at the points y where the kernel polynomial K(y, ·) most exceeds its sample values.

    The candidates are the points with the largest K(y, y).
    """
    chunks = row_chunks(len(points), Q.shape[1])
    norms = np.concatenate([np.linalg.norm(basis(points[rows]), axis=1) for rows in chunks])
    U = basis(points[np.argsort(norms)[-_NORMING_CANDIDATES:]])
    peaks = [np.abs(Q[rows] @ U.T).max(axis=0) for rows in row_chunks(len(Q), len(U))]
    return U[np.argsort((U**2).sum(axis=1) / np.max(peaks, axis=0))[-_NORMING_TRIES:]]


@dataclass(frozen=True)
class Norming(ProblemMetric):
    """A lower bound on how much larger a polynomial can be than it is on the samples.

    It is the exact largest ratio at the three evaluation points that seem most exposed.
    The paper's norming inequality says that the ratio is at most 2.
    """

    name = "norming"
    quantities = (
        Quantity(
            "norming",
            "Norming constant",
            None,
            description="How many times larger a polynomial can be in the domain than on the "
            "samples, at least.",
        ),
    )

    def measure_problem(self, reference: Reference) -> Columns:
        points, indices = reference.evaluation_points, reference.space.indices
        if np.iscomplexobj(points):
            return {"norming": None}
        basis, Q = block_arnoldi(reference.points, indices)
        ratios = [largest_value(Q, row) for row in _most_exposed(basis, Q, points)]
        return {"norming": max(1.0, *ratios)}

    def memory(self, shape: Shape, evaluation_points: int) -> int:
        return 3 * shape.matrix_bytes
