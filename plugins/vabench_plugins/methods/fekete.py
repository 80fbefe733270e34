"""Interpolation at well-chosen points."""

from dataclasses import dataclass

from vabench import Fit, Look, Problem, Shape, Unsupported
from vabench_plugins.methods.holding import (
    BasisChoice,
    OneMatrixMethod,
    orthogonalize,
    weighted_values,
)
from vabench_plugins.solvers import fekete_rows, least_squares


@dataclass(frozen=True)
class VAFekete(OneMatrixMethod):
    """Interpolation at N approximate Fekete points, picked from the samples by pivoted QR."""

    name = "va-fekete"
    look = Look("#332288", "+", "dashdot")
    supports_complex = True
    supports_outputs = True
    basis: BasisChoice = "block"

    def fit(self, problem: Problem) -> Fit:
        if (problem.weights != problem.weights[0]).any():
            raise Unsupported("va-fekete interpolates, so it cannot honour weights")
        basis, Q = orthogonalize(problem, self.basis)
        rows = fekete_rows(Q)
        matrix, w = Q[rows], problem.weights[rows]
        coefficients = least_squares(matrix, weighted_values(problem, w, rows))
        return Fit(basis, coefficients, rows, w, matrix)

    def memory(self, shape: Shape) -> int:
        return super().memory(shape) + 2 * shape.matrix_bytes  # Pivoted QR copies Q.
