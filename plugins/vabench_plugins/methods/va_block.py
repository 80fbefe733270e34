"""V+A by whole degrees."""

from dataclasses import dataclass

from vabench import Fit, Method, Problem, Shape
from vabench.toolkit import CHUNK_ENTRIES
from vabench_plugins.bases.block import (
    HELD_ENTRIES,
    KEPT_ENTRIES,
    LEAST_SUBSET,
    block_least_squares,
)


@dataclass(frozen=True)
class VABlock(Method):
    """Vandermonde with Arnoldi by whole degrees: the fastest and most stable V+A.

    The column `recurrence` says what it used: `short`, or where that is unsafe `extended`,
    `full` or `columns`.
    """

    name = "va-block"
    supports_complex = True
    supports_outputs = True

    def fit(self, problem: Problem) -> Fit:
        w = problem.weights
        found = block_least_squares(problem.points, problem.space.indices, problem.values(), w)
        info = {"recurrence": found.recurrence}
        return Fit(found.basis, found.coefficients, weights=w, matrix=found.Q, info=info)

    def memory(self, shape: Shape) -> int:
        M, N, d = shape.samples, shape.basis_size, shape.dim
        vectors = shape.itemsize * M * (3 * d + 10)
        if shape.itemsize > 8:  # Complex points need all of Q.
            return 2 * shape.matrix_bytes + vectors
        # Which recurrence will serve is not known beforehand. The careful ones hold Q, and as much
        # again, for all the points or for at most twice a subset.
        held = max(HELD_ENTRIES, 4 * KEPT_ENTRIES, 4 * LEAST_SUBSET * N**2)
        return 8 * (min(2 * M * N, held) + 12 * N**2 + 2 * CHUNK_ENTRIES) + vectors
