"""The best approximation on the samples."""

from dataclasses import dataclass

import numpy as np

from vabench import Fit, Look, Problem, Shape, Unsupported
from vabench_plugins.methods.holding import BasisChoice, OneMatrixMethod, orthogonalize
from vabench_plugins.solvers.minimax import minimax


@dataclass(frozen=True)
class VAMinimax(OneMatrixMethod):
    """The polynomial whose largest error on the samples is least.

    An interior-point method finds it. That error lies between the columns `lower_bound` and
    `upper_bound`, which agree to six digits or to the rounding of the values. With weights, the
    error is max|weights × residual|.

    References
    ----------
    S. Mehrotra, "On the implementation of a primal-dual interior point method", SIAM Journal on
    Optimization 2 (1992), 575–601.
    """

    name = "va-minimax"
    look = Look("#EE3377", "2", "dotted")
    fit_purpose = "max-error"
    basis: BasisChoice = "block"

    def fit(self, problem: Problem) -> Fit:
        values, w = problem.values(), problem.weights
        if np.iscomplexobj(values):
            raise Unsupported("va-minimax takes real values only; va-lawson takes complex ones")
        basis, Q = orthogonalize(problem, self.basis)
        found = minimax(Q, w * values)
        info = {
            "iterations": found.iterations,
            "lower_bound": found.lower_bound,
            "upper_bound": found.upper_bound,
        }
        return Fit(basis, found.coefficients, weights=w, matrix=Q, info=info, solve_objective="max")

    def memory(self, shape: Shape) -> int:
        # Q in single precision, and the vectors of the iteration.
        return super().memory(shape) + shape.matrix_bytes // 2 + 8 * 40 * shape.samples
