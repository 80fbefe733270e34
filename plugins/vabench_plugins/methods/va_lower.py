"""V+A on any lower set."""

from dataclasses import dataclass
from typing import ClassVar

from vabench import Fit, Problem
from vabench_plugins.methods.holding import (
    BasisChoice,
    OneMatrixMethod,
    orthogonalize,
    weighted_values,
)
from vabench_plugins.solvers import least_squares


@dataclass(frozen=True)
class VALower(OneMatrixMethod):
    """Vandermonde with Arnoldi for any space, such as a hyperbolic cross."""

    name = "va-lower"
    supports_complex = True
    supports_outputs = True
    basis: ClassVar[BasisChoice] = "lower"

    def fit(self, problem: Problem) -> Fit:
        (basis, Q), w = orthogonalize(problem, self.basis), problem.weights
        return Fit(basis, least_squares(Q, weighted_values(problem, w)), weights=w, matrix=Q)
