"""The paper's method."""

from dataclasses import dataclass
from typing import Literal

from vabench import Fit, Problem
from vabench_plugins.bases.arnoldi import arnoldi
from vabench_plugins.methods.holding import OneMatrixMethod
from vabench_plugins.solvers import least_squares


@dataclass(frozen=True)
class VA(OneMatrixMethod):
    """Vandermonde with Arnoldi, column by column, as in the paper.

    Algorithms 1 to 4. Gram-Schmidt is classical and done twice (`cgs2`), classical and done once
    (`cgs`), or modified (`mgs`).
    """

    name = "va"
    supports_complex = True
    orthogonalization: Literal["cgs2", "cgs", "mgs"] = "cgs2"

    def fit(self, problem: Problem) -> Fit:
        w = problem.weights
        basis, Q = arnoldi(problem.points, problem.space.indices, w, self.orthogonalization)
        # A full solve, as the paper's backslash is: Qᴴf/M would trust the orthogonality.
        return Fit(basis, least_squares(Q, w * problem.values()), weights=w, matrix=Q)
