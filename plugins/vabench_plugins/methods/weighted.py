"""Weighted least squares on a Christoffel subsample: the paper's Algorithm 5."""

from abc import abstractmethod
from dataclasses import dataclass, replace

from vabench import Basis, Fit, Look, Problem
from vabench.toolkit import Array, evaluate_size
from vabench_plugins.bases import qr_of_monomials
from vabench_plugins.methods.holding import BasisChoice, OneMatrixMethod, fit_on_rows, orthogonalize
from vabench_plugins.solvers import christoffel_draw


@dataclass(frozen=True)
class Weighted(OneMatrixMethod):
    """Algorithm 5, for any way of making the orthogonal basis."""

    supports_complex = True
    fit_purpose = "samples"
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
        fit = fit_on_rows(problem, basis, Q, draw.rows, draw.weights)
        return replace(fit, info={"draws": draw.draws})


@dataclass(frozen=True)
class QRWeight(Weighted):
    """Fits on a weighted random few of the samples, chosen by QR of the plain powers.

    A sample is drawn with a probability that grows with the size of the orthogonal basis there
    (Christoffel sampling), and only those drawn need a function value. `size` is the rule for the
    number of draws, which is never below N, the number of terms.

    References
    ----------
    B. Adcock and J. M. Cardenas, "Near-optimal sampling strategies for multivariate function
    approximation on general domains", SIAM Journal on Mathematics of Data Science 2 (2020).
    """

    name = "qr-weight"
    fit_basis = "monomial"
    look = Look("#E69F00", "v", "dotted")
    supports_outputs = True

    def orthogonal_basis(self, problem: Problem) -> tuple[Basis, Array]:
        return qr_of_monomials(problem.points, problem.space.indices, problem.weights)


@dataclass(frozen=True)
class VAWeight(Weighted):
    """V+A on a weighted random few of the samples, to save function values.

    It draws as `qr-weight` does, with a basis from Vandermonde with Arnoldi (Algorithm 5 of Zhu and
    Nakatsukasa). `size` is the rule for the number of draws, which is never below N, the number of
    terms.

    References
    ----------
    W. Zhu and Y. Nakatsukasa, "Convergence and near-optimal sampling for multivariate function
    approximations in irregular domains via Vandermonde with Arnoldi", arXiv:2301.12241.
    """

    name = "va-weight"
    look = Look("#3A9FD8", "^", "dashdot")
    supports_outputs = True
    basis: BasisChoice = "columns"

    def orthogonal_basis(self, problem: Problem) -> tuple[Basis, Array]:
        return orthogonalize(problem, self.basis)
