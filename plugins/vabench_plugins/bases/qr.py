"""The basis that QR factorization makes of a fixed one."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench import Basis, Breakdown
from vabench.toolkit import Array, Recorder
from vabench_plugins.bases.products import Monomials
from vabench_plugins.orthogonalizers.solving import heavy_order, restored


@dataclass(frozen=True, eq=False)
class QRBasis(Basis):
    """A fixed basis times R⁻¹. Saved fits call that basis ``monomials``, whichever it is."""

    name = "qr"
    monomials: Basis
    R: Array

    def __call__(self, points: Array) -> Array:
        A = self.monomials(points)
        return linalg.solve_triangular(self.R, A.T, trans="T", check_finite=False).T

    def combine(self, points: Array, coefficients: Array) -> Array:
        in_monomials = linalg.solve_triangular(self.R, coefficients, check_finite=False)
        return self.monomials(points) @ in_monomials

    def record(self, recorder: Recorder) -> Array:
        A, U = self.monomials.record(recorder), recorder.one[:0]
        for column, r in enumerate(self.R.T):
            row = np.r_[-r[:column], 1] / r[column]
            U = np.r_[U, recorder.combine(row, np.r_[U, A[column]])]
        return U


def unit_columns(A: Array) -> tuple[Array, Array]:
    """A with each column divided by its length, in place, and those lengths."""
    nrm2 = linalg.get_blas_funcs("nrm2", (A,))  # It does not overflow where the squares would.
    lengths = np.array([nrm2(column) for column in A.T])
    if not (np.isfinite(lengths).all() and lengths.all()):
        raise Breakdown("the basis overflows, or one of its polynomials vanishes at every sample")
    A /= lengths
    return A, lengths


def qr_of_monomials(
    points: Array, indices: Array, weights: Array | None = None
) -> tuple[Basis, Array]:
    """The basis and Q, by Householder QR of the weighted Vandermonde matrix.

    Parameters
    ----------
    points : numpy.ndarray
        The (M, d) samples.
    indices : numpy.ndarray
        The (N, d) exponents of the space.
    weights : numpy.ndarray, optional
        A factor for each row.

    Returns
    -------
    basis : Basis
        The monomials times R⁻¹.
    Q : numpy.ndarray
        M×N with QᴴQ = M·I. In exact arithmetic it is ``weights[:, None] * basis(points)``.

    Examples
    --------
    >>> points, indices = np.linspace(0, 1, 50)[:, None], np.arange(4)[:, None]
    >>> basis, Q = qr_of_monomials(points, indices)
    >>> np.allclose(basis(points), Q)
    True
    """
    monomials, order = Monomials(indices), heavy_order(weights)
    rows = slice(None) if order is None else order
    A = monomials(points[rows])
    if weights is not None:
        A *= weights[rows, None]
    if not np.isfinite(A).all():
        raise Breakdown("the monomials overflow")
    Q, R = linalg.qr(A, mode="economic", overwrite_a=True, check_finite=False)
    if not (np.isfinite(R).all() and R.diagonal().all()):
        raise Breakdown("the Vandermonde matrix is singular or overflows")
    root = np.sqrt(len(points))
    Q *= root
    return QRBasis(monomials, R / root), Q if order is None else restored(Q, order)
