"""How good the factors of a test matrix are."""

import math
from dataclasses import dataclass

import numpy as np

from vabench import Factors, Metric
from vabench.toolkit import Columns
from vabench_plugins.metrics.conditioning import hermitian_norm


@dataclass(frozen=True)
class FactorErrors(Metric):
    """The loss of orthogonality and the residuals on a test matrix, in double precision."""

    name = "factors"
    default = True
    problem_kinds = ("matrix",)

    def measure(self, observation: Factors) -> Columns:
        given = observation.A, observation.Q, observation.R
        A, Q, R = (X.astype(np.result_type(X, float), copy=False) for X in given)
        # Squares would overflow or vanish otherwise, and a power of two rounds nothing.
        scale = 2.0 ** max(math.frexp(np.abs(A).max())[1] - 1, -1000)
        A, R = A / scale, R / scale
        gram, residual = A.conj().T @ A, np.linalg.norm(A - Q @ R)
        return {
            "orthogonality_loss": hermitian_norm(np.eye(len(R)) - Q.conj().T @ Q),
            "qr_residual": float(np.inf if np.isnan(residual) else residual / np.linalg.norm(A)),
            "cholesky_residual": hermitian_norm(gram - R.conj().T @ R) / hermitian_norm(gram),
        }
