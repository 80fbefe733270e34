"""Methods that use the orthonormal basis of the bounding box."""

from dataclasses import dataclass

from vabench import Fit, Look, Problem
from vabench_plugins.bases import Legendre
from vabench_plugins.methods.holding import OneMatrixMethod, weighted_matrix, weighted_values
from vabench_plugins.solvers import least_squares, truncated_least_squares


@dataclass(frozen=True)
class LegendreBox(OneMatrixMethod):
    """Least squares in Legendre polynomials on the box around the domain.

    They are orthonormal on the box. It solves by QR, with no regularization.
    """

    name = "legendre-box"
    look = Look("#009E73", "D", "dashed")
    supports_outputs = True

    def fit(self, problem: Problem) -> Fit:
        basis, w = Legendre(problem.space.indices, *problem.box), problem.weights
        A, f = weighted_matrix(basis, problem), weighted_values(problem, w)
        return Fit(basis, least_squares(A, f), weights=w, matrix=A)


@dataclass(frozen=True)
class Frame(OneMatrixMethod):
    """Legendre polynomials on the box around the domain, with a truncated SVD.

    This is known as frame approximation. Singular values below `tolerance` times the largest are
    dropped, and the column `rank` counts the rest.

    References
    ----------
    B. Adcock and D. Huybrechs, "Approximating smooth, multivariate functions on irregular
    domains", Forum of Mathematics, Sigma 8 (2020).
    """

    name = "frame"
    look = Look("#999933", "x", "dashed")
    supports_outputs = True
    tolerance: float = 1e-14

    def __post_init__(self) -> None:
        if not 0 <= self.tolerance < 1:
            raise ValueError(f"tolerance must be at least 0 and below 1, not {self.tolerance}.")

    def fit(self, problem: Problem) -> Fit:
        basis, w = Legendre(problem.space.indices, *problem.box), problem.weights
        A, f = weighted_matrix(basis, problem), weighted_values(problem, w)
        coefficients, rank = truncated_least_squares(A, f, self.tolerance)
        return Fit(basis, coefficients, weights=w, matrix=A, solve_rank=rank)
