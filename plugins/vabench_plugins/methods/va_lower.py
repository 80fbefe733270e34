"""V+A on any lower set."""

from dataclasses import dataclass
from typing import ClassVar

from vabench import Fit, Look, Problem
from vabench_plugins.bases.lower import lower_least_squares
from vabench_plugins.methods.holding import BasisChoice, OneMatrixMethod


@dataclass(frozen=True)
class VALower(OneMatrixMethod):
    """Vandermonde with Arnoldi for any space, such as a hyperbolic cross.

    It is the full recurrence of `va-block`. The column `bits` gives the precision that the points
    needed, where 53 is that of a double.
    """

    name = "va-lower"
    look = Look("#44AA99", "1", "dashed")
    supports_complex = True
    supports_outputs = True
    detects_degenerate_points = True
    builds_orthonormal_basis = True
    basis: ClassVar[BasisChoice] = "lower"

    def fit(self, problem: Problem) -> Fit:
        w = problem.weights
        found = lower_least_squares(problem.points, problem.space.indices, problem.values(), w)
        return Fit(
            found.basis,
            found.coefficients,
            weights=found.weights,
            matrix=found.Q,
            basis_bits=found.bits,
        )
