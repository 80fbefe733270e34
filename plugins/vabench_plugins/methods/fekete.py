"""Interpolation at well-chosen points."""

from dataclasses import dataclass

import numpy as np

from vabench import Fit, Look, Problem, Shape, Unsupported
from vabench_plugins.methods.holding import BasisChoice, OneMatrixMethod, fit_on_rows, orthogonalize
from vabench_plugins.solvers import fekete_rows


@dataclass(frozen=True)
class VAFekete(OneMatrixMethod):
    """Interpolates at as many samples as there are terms, chosen to be well spread.

    These are approximate Fekete points, which pivoted QR picks from an orthogonal basis.

    References
    ----------
    A. Sommariva and M. Vianello, "Computing approximate Fekete points by QR factorizations of
    Vandermonde matrices", Computers and Mathematics with Applications 57 (2009), 1324–1336.
    """

    name = "va-fekete"
    look = Look("#332288", "+", "dashdot")
    fit_purpose = "samples"
    supports_complex = True
    supports_outputs = True
    basis: BasisChoice = "block"

    def fit(self, problem: Problem) -> Fit:
        if (problem.weights != problem.weights[0]).any():
            raise Unsupported("va-fekete interpolates, so it cannot honour weights")
        basis, Q = orthogonalize(problem, self.basis)
        return fit_on_rows(problem, basis, Q, fekete_rows(Q), np.ones(Q.shape[1]))

    def memory(self, shape: Shape) -> int:
        return super().memory(shape) + 2 * shape.matrix_bytes  # Pivoted QR copies Q.
