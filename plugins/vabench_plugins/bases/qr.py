"""The basis that QR factorization makes of the monomials."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench import Basis, Breakdown
from vabench.toolkit import Array
from vabench_plugins.bases.products import Monomials


@dataclass(frozen=True, eq=False)
class QRBasis(Basis):
    """The monomials times R⁻¹."""

    name = "qr"
    monomials: Monomials
    R: Array

    def __call__(self, points: Array) -> Array:
        A = self.monomials(points)
        return linalg.solve_triangular(self.R, A.T, trans="T", check_finite=False).T

    def combine(self, points: Array, coefficients: Array) -> Array:
        in_monomials = linalg.solve_triangular(self.R, coefficients, check_finite=False)
        return self.monomials(points) @ in_monomials


def qr_of_monomials(
    points: Array, indices: Array, weights: Array | None = None
) -> tuple[Basis, Array]:
    """The basis and Q, by Householder QR of the weighted Vandermonde matrix."""
    monomials = Monomials(indices)
    A = monomials(points)
    if weights is not None:
        A *= weights[:, None]
    if not np.isfinite(A).all():
        raise Breakdown("the monomials overflow")
    Q, R = linalg.qr(A, mode="economic", overwrite_a=True, check_finite=False)
    if not (np.isfinite(R).all() and R.diagonal().all()):
        raise Breakdown("the Vandermonde matrix is singular or overflows")
    root = np.sqrt(len(points))
    Q *= root
    return QRBasis(monomials, R / root), Q
