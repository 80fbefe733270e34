"""V+A towards the best approximation."""

from dataclasses import dataclass

from vabench import Fit, Look, Problem
from vabench_plugins.methods.holding import BasisChoice, OneMatrixMethod, orthogonalize
from vabench_plugins.solvers import lawson


@dataclass(frozen=True)
class VALawson(OneMatrixMethod):
    """V+A, reweighted a few times to lower the largest error (Lawson's iteration).

    It returns its best iterate. The least possible error on the samples lies between the columns
    `lower_bound` and `upper_bound`. With weights, the error is max|weights × residual|.

    References
    ----------
    C. L. Lawson, "Contributions to the theory of linear least maximum approximation", PhD thesis,
    University of California, Los Angeles (1961).

    W. Zhu and Y. Nakatsukasa, "Convergence and near-optimal sampling for multivariate function
    approximations in irregular domains via Vandermonde with Arnoldi", arXiv:2301.12241.
    """

    name = "va-lawson"
    look = Look("#CC79A7", "*", "solid")
    fit_purpose = "max-error"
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
