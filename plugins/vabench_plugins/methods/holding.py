"""What the methods that hold one M×N matrix share."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from vabench import Basis, Method, Problem, Shape
from vabench.toolkit import CHUNK_ENTRIES, Array
from vabench_plugins.bases import arnoldi, block_arnoldi, lower_arnoldi
from vabench_plugins.bases.lower import workspace

BasisChoice = Literal["columns", "block", "lower"]
_BASES: dict[BasisChoice, Callable[[Array, Array, Array], tuple[Basis, Array]]] = {
    "columns": arnoldi,
    "block": block_arnoldi,
    "lower": lower_arnoldi,
}


class OneMatrixMethod(Method):
    """A method whose memory is one M×N matrix, a few N×N ones and some vectors."""

    def memory(self, shape: Shape) -> int:
        small = 4 * shape.basis_size**2 + 3 * CHUNK_ENTRIES + (2 * shape.dim + 10) * shape.samples
        more = workspace(shape) if getattr(self, "basis", None) == "lower" else 0
        return shape.matrix_bytes + shape.itemsize * small + more


def weighted_matrix(basis: Basis, problem: Problem) -> Array:
    """The basis at the samples, each row times its weight."""
    matrix = basis(problem.points)
    if (problem.weights != 1).any():
        matrix *= problem.weights[:, None]
    return matrix


def weighted_values(problem: Problem, weights: Array, rows: Array | None = None) -> Array:
    """The values at those rows or at all, each row times its weight, for one output or several."""
    return np.asarray((weights * problem.values(rows).T).T)


def orthogonalize(problem: Problem, choice: BasisChoice) -> tuple[Basis, Array]:
    """The basis and Q, by the paper's recurrence, the block one, or that for any lower set."""
    return _BASES[choice](problem.points, problem.space.indices, problem.weights)
