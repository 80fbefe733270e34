"""What the methods that hold one M×N matrix share."""

from typing import Literal

from vabench import Basis, Method, Problem, Shape
from vabench.toolkit import CHUNK_ENTRIES, Array
from vabench_plugins.bases import arnoldi, block_arnoldi

BasisChoice = Literal["columns", "block"]


class OneMatrixMethod(Method):
    """A method whose memory is one M×N matrix, a few N×N ones and some vectors."""

    def memory(self, shape: Shape) -> int:
        small = 4 * shape.basis_size**2 + 3 * CHUNK_ENTRIES + (2 * shape.dim + 10) * shape.samples
        return shape.matrix_bytes + shape.itemsize * small


def weighted_matrix(basis: Basis, problem: Problem) -> Array:
    """The basis at the samples, each row times its weight."""
    matrix = basis(problem.points)
    if (problem.weights != 1).any():
        matrix *= problem.weights[:, None]
    return matrix


def orthogonalize(problem: Problem, choice: BasisChoice) -> tuple[Basis, Array]:
    """The basis and Q, by the paper's recurrence or by the block one."""
    build = block_arnoldi if choice == "block" else arnoldi
    return build(problem.points, problem.space.indices, problem.weights)
