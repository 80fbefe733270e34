"""The baseline."""

from dataclasses import dataclass
from typing import Literal

from vabench import Fit, Look, Problem
from vabench.toolkit import EPS
from vabench_plugins.bases import Monomials
from vabench_plugins.methods.holding import OneMatrixMethod, weighted_matrix, weighted_values
from vabench_plugins.solvers import least_squares, truncated_least_squares


@dataclass(frozen=True)
class Vandermonde(OneMatrixMethod):
    """Least squares in plain powers of x, y, …: the textbook method, and the baseline.

    The solver `qr` is Householder QR without pivoting. `pivoted` and `svd` drop directions below
    max(M, N)·ε times the largest, for M samples and N terms, as numpy.linalg.lstsq does.

    References
    ----------
    G. H. Golub, "Numerical methods for solving linear least squares problems", Numerische
    Mathematik 7 (1965), 206–216.
    """

    name = "vandermonde"
    fit_basis = "monomial"
    look = Look("#D55E00", "s", "solid")
    supports_complex = True
    supports_outputs = True
    solver: Literal["qr", "pivoted", "svd"] = "qr"

    def fit(self, problem: Problem) -> Fit:
        basis, w = Monomials(problem.space.indices), problem.weights
        A, f = weighted_matrix(basis, problem), weighted_values(problem, w)
        if self.solver == "qr":
            return Fit(basis, least_squares(A, f), weights=w, matrix=A)
        coefficients, rank = truncated_least_squares(A, f, max(A.shape) * EPS, by=self.solver)
        return Fit(basis, coefficients, weights=w, matrix=A, solve_rank=rank)
