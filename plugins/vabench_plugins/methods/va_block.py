"""V+A by whole degrees."""

from dataclasses import dataclass

from vabench import Fit, Method, Problem, Shape
from vabench_plugins.bases.block import KEPT_ENTRIES, block_least_squares


@dataclass(frozen=True)
class VABlock(Method):
    """Vandermonde with Arnoldi by whole degrees: the fastest and most stable V+A.

    The column `recurrence` says what it used: `short`, or where that is unsafe `full` or `columns`.
    """

    name = "va-block"
    supports_complex = True

    def fit(self, problem: Problem) -> Fit:
        w = problem.weights
        found = block_least_squares(problem.points, problem.space.indices, problem.values(), w)
        info = {"recurrence": found.recurrence}
        return Fit(found.basis, found.coefficients, weights=w, matrix=found.Q, info=info)

    def memory(self, shape: Shape) -> int:
        M, N, d = shape.samples, shape.basis_size, shape.dim
        vectors = shape.itemsize * M * (3 * d + 8)
        if shape.itemsize > 8 or M * N <= KEPT_ENTRIES:  # Complex points need all of Q.
            return 2 * shape.matrix_bytes + vectors
        # Two blocks, each this share of Q. A fall back to full orthogonalization needs more.
        return 2 * shape.matrix_bytes * d // (shape.degree + d) + vectors
