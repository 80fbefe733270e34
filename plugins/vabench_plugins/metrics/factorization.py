"""How good a factorization is: what was handed to the orthogonalizer, and what came back."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench import Metric, Observation, Quantity
from vabench.toolkit import ROUNDING_LEVEL, Array, Columns, triangular_factor
from vabench_plugins.bases.arnoldi import ArnoldiBasis
from vabench_plugins.bases.qr import QRBasis, unit_columns
from vabench_plugins.metrics.conditioning import condition_number


def unit_cond(chunks: Iterable[Array]) -> float:
    """κ₂ of the stacked chunks, with columns of unit length."""
    return condition_number(unit_columns(triangular_factor(chunks))[0])


@dataclass(frozen=True)
class Factorization(Metric):
    """How hard the orthogonalizer's task was, and how well its factors multiply back.

    A is the matrix handed to it, with unit columns; in Arnoldi, the first vector and then each
    coordinate times a column of Q. Methods that take no orthogonalizer have no such figures.
    """

    name = "factorization"
    default = True
    quantities = (
        Quantity(
            "input_cond",
            "Condition number before orthogonalizing",
            None,
            description="κ₂(A), for the matrix A that the orthogonalizer was given.",
            tie=10,
        ),
        Quantity(
            "qr_residual",
            "Residual of the factors",
            description="‖A − QR‖/‖A‖, in the Frobenius norm.",
            tie=10,
            floor=ROUNDING_LEVEL,
            headline=False,
        ),
    )

    def measure(self, observation: Observation) -> Columns:
        fit = observation.fit
        known = isinstance(fit.basis, ArnoldiBasis | QRBasis) and fit.matrix is not None
        if not (known and fit.basis_precision):
            return {"input_cond": None, "qr_residual": None}
        squares = np.zeros((2, len(fit.coefficients)))

        def measured() -> Iterator[Array]:
            for A, Q, R in _pieces(observation):
                product = linalg.get_blas_funcs("trmm", (Q, R))(1, R, Q, side=1)
                product -= A
                squares[:] += [np.einsum("ij,ij->j", X.conj(), X).real for X in (product, A)]
                yield A

        cond = unit_cond(measured())
        return {"input_cond": cond, "qr_residual": np.sqrt(np.mean(squares[0] / squares[1]))}


def _pieces(observation: Observation) -> Iterator[tuple[Array, Array, Array]]:
    """Row chunks of A and of Q, each with R. The columns of A are scaled to a moderate size."""
    fit, points = observation.fit, observation.reference.points
    basis = fit.basis
    assert isinstance(basis, ArnoldiBasis | QRBasis)
    R, lengths = unit_columns(np.array(basis.R if isinstance(basis, QRBasis) else basis.H))
    for rows, Q in observation.matrix_chunks():
        weights = 1 if fit.weights is None else fit.weights[rows, None]
        if isinstance(basis, QRBasis):
            A = weights * basis.monomials(points[rows])
        else:
            X = (points[rows] - basis.centre) / basis.scale
            A = (Q.T[basis.parents] * X.T[basis.axes]).T
            A[:, :1] = weights
        A /= lengths
        yield A, Q, R
