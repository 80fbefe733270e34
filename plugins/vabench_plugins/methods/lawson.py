"""V+A towards the best approximation."""

from dataclasses import dataclass

from vabench import Fit, Look, Problem
from vabench_plugins.methods.holding import BasisChoice, OneMatrixMethod, orthogonalize
from vabench_plugins.solvers import lawson


@dataclass(frozen=True)
class VALawson(OneMatrixMethod):
    """V+A, reweighted by Lawson's iteration towards the least maximum error.

    It returns its best iterate. The least error on the samples lies between the columns
    `lower_bound` and `upper_bound`. With weights, the error is max|weights × residual|.
    """

    name = "va-lawson"
    look = Look("#CC79A7", "*", "solid")
    supports_complex = True
    iterations: int = 10
    basis: BasisChoice = "columns"

    def __post_init__(self) -> None:
        if self.iterations < 0:
            raise ValueError(f"iterations must be 0 or more, not {self.iterations}.")

    def fit(self, problem: Problem) -> Fit:
        basis, Q = orthogonalize(problem, self.basis)
        found = lawson(Q, problem.weights * problem.values(), self.iterations)
        Q *= found.weights[:, None]
        info = {
            "iterations": found.iterations,
            "lower_bound": found.lower_bound,
            "upper_bound": found.upper_bound,
        }
        weights = found.weights * problem.weights
        return Fit(basis, found.coefficients, weights=weights, matrix=Q, info=info)
