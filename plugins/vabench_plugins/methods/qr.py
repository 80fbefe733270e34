"""Least squares by the QR factorization of a fixed basis."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vabench import Basis, Breakdown, Look, Orthogonalizer, Problem, Shape, Unsupported
from vabench.toolkit import Array, checked_qr
from vabench_plugins.bases.newton import leja_newton
from vabench_plugins.bases.products import Chebyshev, Legendre, Monomials
from vabench_plugins.bases.qr import QRBasis, unit_columns
from vabench_plugins.methods.holding import OrthogonalizingMethod, weighted_matrix
from vabench_plugins.metrics.factorization import unit_cond
from vabench_plugins.orthogonalizers import resolve
from vabench_plugins.orthogonalizers.kernels import Precision, in_double, rounded
from vabench_plugins.orthogonalizers.solving import solve_with


@dataclass(frozen=True)
class QR(OrthogonalizingMethod):
    """Least squares by QR, with a basis and an orthogonalizer of your choice.

    `monomial` is in the raw coordinates, and `legendre` and `chebyshev` are on the bounding box.
    `newton` has its nodes at Leja points of the samples, and stays accurate at isolated ones.
    The orthogonalizer gets the weighted matrix with unit columns.

    References
    ----------
    G. H. Golub, "Numerical methods for solving linear least squares problems", Numerische
    Mathematik 7 (1965), 206–216.

    L. Reichel, "Newton interpolation at Leja points", BIT 30 (1990), 332–346.
    """

    name = "qr"
    look = Look("#7B4FC9", "d", "dotted")
    supports_complex = True
    supports_outputs = True
    basis: Literal["monomial", "legendre", "chebyshev", "newton"]
    orthogonalization: Orthogonalizer | str = "householder"
    precision: Precision = "double"

    def orthogonalize(self, problem: Problem) -> tuple[Basis, Array]:
        basis = self._fixed_basis(problem)
        A, lengths = unit_columns(weighted_matrix(basis, problem))
        try:
            Q, R = checked_qr(
                resolve(self.orthogonalization), rounded(A, self.precision), problem.rng
            )
        except Breakdown as error:
            error.columns = {"input_cond": unit_cond([weighted_matrix(basis, problem)])}
            raise
        root = float(np.sqrt(len(Q)))
        return QRBasis(basis, in_double(R) * (lengths / root)), np.multiply(Q, root, out=Q)

    def solve(self, Q: Array, values: Array) -> Array:
        return solve_with(Q, values)

    def memory(self, shape: Shape) -> int:
        return super().memory(shape) + 2 * shape.matrix_bytes  # Q, and reflectors or a copy.

    def _fixed_basis(self, problem: Problem) -> Basis:
        if self.basis == "monomial":
            return Monomials(problem.space.indices)
        if self.basis == "newton":
            return leja_newton(problem.points, problem.space.indices, problem.weights)
        if np.iscomplexobj(problem.points):
            raise Unsupported(f"the basis {self.basis} works on real points only")
        family = Legendre if self.basis == "legendre" else Chebyshev
        return family(problem.space.indices, *problem.box)
