"""What the methods that hold one M×N matrix share."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from vabench import Basis, Fit, Method, Orthogonalizer, Problem, Shape
from vabench.toolkit import CHUNK_ENTRIES, Array, orthogonalizing
from vabench_plugins.bases import arnoldi, block_arnoldi, lower_arnoldi
from vabench_plugins.bases.lower import workspace
from vabench_plugins.bases.qr import QRBasis
from vabench_plugins.orthogonalizers import resolve
from vabench_plugins.orthogonalizers.gram_schmidt import ByColumns
from vabench_plugins.orthogonalizers.kernels import Precision, in_double, rounded
from vabench_plugins.orthogonalizers.solving import heavy_order, restored
from vabench_plugins.solvers import least_squares

BasisChoice = Literal["columns", "block", "lower"]
_BASES: dict[BasisChoice, Callable[[Array, Array, Array], tuple[Basis, Array]]] = {
    "columns": arnoldi,
    "block": block_arnoldi,
    "lower": lower_arnoldi,
}


class OneMatrixMethod(Method):
    """A method whose memory is one M×N matrix, a few N×N ones and some vectors."""

    @property
    def fit_basis(self) -> str:
        return str(getattr(self, "basis", ""))

    def memory(self, shape: Shape) -> int:
        small = 4 * shape.basis_size**2 + 3 * CHUNK_ENTRIES + (2 * shape.dim + 10) * shape.samples
        more = workspace(shape) if getattr(self, "basis", None) == "lower" else 0
        return shape.matrix_bytes + shape.itemsize * small + more


def factored_for(basis: Basis) -> dict[str, Array] | None:
    """What was factored to make this basis. A recurrence never forms such a matrix."""
    return {"fixed basis": basis.R} if isinstance(basis, QRBasis) else None


def weighted_matrix(basis: Basis, problem: Problem) -> Array:
    """The basis at the samples, each row times its weight."""
    matrix = basis(problem.points)
    if (problem.weights != 1).any():
        matrix *= problem.weights[:, None]
    return matrix


def weighted_values(problem: Problem, weights: Array, rows: Array | None = None) -> Array:
    """The values at those rows or at all, each row times its weight, for one output or several."""
    return np.asarray((weights * problem.values(rows).T).T)


def fit_on_rows(problem: Problem, basis: Basis, Q: Array, rows: Array, factors: Array) -> Fit:
    """Least squares on those rows of Q, each times its factor. Only their values are asked for."""
    matrix, weights = factors[:, None] * Q[rows], factors * problem.weights[rows]
    coefficients = least_squares(matrix, weighted_values(problem, weights, rows))
    return Fit(basis, coefficients, rows, weights, matrix, other_matrices=factored_for(basis))


def orthogonalize(problem: Problem, choice: BasisChoice) -> tuple[Basis, Array]:
    """The basis and Q, by the paper's recurrence, the block one, or that for any lower set."""
    return _BASES[choice](problem.points, problem.space.indices, problem.weights)


class OrthogonalizingMethod(OneMatrixMethod):
    """Makes Q and solves with it, both in ``precision``, and hands them over in double."""

    orthogonalization: Orthogonalizer | str
    precision: Precision

    def __post_init__(self) -> None:
        object.__setattr__(self, "orthogonalization", resolve(self.orthogonalization))

    @abstractmethod
    def orthogonalize(self, problem: Problem) -> tuple[Basis, Array]:
        """The basis, and its weighted values Q, with columns of length about √M."""

    @abstractmethod
    def solve(self, Q: Array, values: Array) -> Array:
        """The least-squares coefficients, whether or not Q came out orthogonal."""

    def fit(self, problem: Problem) -> Fit:
        w = problem.weights
        with orthogonalizing() as tally:
            basis, Q = self._in_a_safe_order(problem)
        f = weighted_values(problem, w)
        # A power of two, which rounds nothing, brings values of any size into single's range.
        size = np.ldexp(1.0, np.frexp(np.abs(f).max(axis=0))[1] - 1)
        coefficients = size * in_double(self.solve(Q, rounded(f / size, self.precision)))
        info = {"reductions": tally.reductions}
        fit = Fit(basis, coefficients, None, w, in_double(Q), info, basis_precision=self.precision)
        return replace(fit, other_matrices=factored_for(basis))

    def _in_a_safe_order(self, problem: Problem) -> tuple[Basis, Array]:
        order = heavy_order(problem.weights)
        if order is None or isinstance(self.orthogonalization, ByColumns):
            return self.orthogonalize(problem)
        points, weights = problem.points[order], problem.weights[order]
        ordered = Problem(points, 0 * weights, problem.space, problem.box, weights, problem.rng)
        basis, Q = self.orthogonalize(ordered)
        return basis, restored(Q, order)
