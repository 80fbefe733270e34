"""Weighted least squares on a Christoffel subsample: the paper's Algorithm 5."""

from abc import abstractmethod
from dataclasses import dataclass

from vabench import Basis, Fit, Look, Problem
from vabench.toolkit import Array, evaluate_size
from vabench_plugins.bases import qr_of_monomials
from vabench_plugins.methods.holding import (
    BasisChoice,
    OneMatrixMethod,
    orthogonalize,
    weighted_values,
)
from vabench_plugins.solvers import christoffel_draw, least_squares


@dataclass(frozen=True)
class Weighted(OneMatrixMethod):
    """Algorithm 5, for any way of making the orthogonal basis."""

    supports_complex = True
    size: str = "N*log(N)"

    def __post_init__(self) -> None:
        evaluate_size(self.size, 10, 3, 2)  # A bad rule is refused before the run starts.

    @abstractmethod
    def orthogonal_basis(self, problem: Problem) -> tuple[Basis, Array]:
        """Step 3: the basis and Q."""

    def fit(self, problem: Problem) -> Fit:
        basis, Q = self.orthogonal_basis(problem)
        N, dim = problem.space.indices.shape
        size = max(N, evaluate_size(self.size, N, problem.space.degree, dim))
        draw = christoffel_draw(Q, size, problem.rng)
        matrix = draw.weights[:, None] * Q[draw.rows]
        weights = draw.weights * problem.weights[draw.rows]
        coefficients = least_squares(matrix, weighted_values(problem, weights, draw.rows))
        return Fit(basis, coefficients, draw.rows, weights, matrix, {"draws": draw.draws})


@dataclass(frozen=True)
class QRWeight(Weighted):
    """Christoffel subsampling, with the basis from QR of the Vandermonde matrix.

    `size` is the rule for the number of draws, never below N.
    """

    name = "qr-weight"
    look = Look("#E69F00", "v", "dotted")
    supports_outputs = True

    def orthogonal_basis(self, problem: Problem) -> tuple[Basis, Array]:
        return qr_of_monomials(problem.points, problem.space.indices, problem.weights)


@dataclass(frozen=True)
class VAWeight(Weighted):
    """Christoffel subsampling, with the basis from V+A.

    `size` is the rule for the number of draws, never below N.
    """

    name = "va-weight"
    look = Look("#3A9FD8", "^", "dashdot")
    supports_outputs = True
    basis: BasisChoice = "columns"

    def orthogonal_basis(self, problem: Problem) -> tuple[Basis, Array]:
        return orthogonalize(problem, self.basis)
