"""Sketch-and-precondition least squares in Legendre polynomials."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import lsqr

import vabench
from vabench_plugins.bases import Legendre

_ENTRIES = 8  # In each column of the sketch: enough to embed a subspace in practice.
_ITERATION_LIMIT = 7  # LSQR's code for running out of iterations.


@dataclass(frozen=True)
class Sketch(vabench.Method):
    """LSQR on Legendre polynomials, preconditioned by a random sketch of `oversampling`·N rows."""

    name = "sketch"
    oversampling: int = 6

    def __post_init__(self) -> None:
        if self.oversampling < 2:
            raise ValueError(f"oversampling must be 2 or more, not {self.oversampling}.")

    def fit(self, problem: vabench.Problem) -> vabench.Fit:
        legendre, weights = Legendre(problem.space.indices, *problem.box), problem.weights
        A = weights[:, None] * legendre(problem.points)
        M, N = A.shape
        height = self.oversampling * N + _ENTRIES
        rows = problem.rng.integers(height, size=_ENTRIES * M)
        signs = problem.rng.choice([-1.0, 1.0], size=_ENTRIES * M)
        sketch = sparse.csc_array((signs, rows, _ENTRIES * np.arange(M + 1)), shape=(height, M))
        R = np.linalg.qr(sketch @ A, mode="r")
        if not R.diagonal().all():
            raise vabench.Breakdown("the sketch is singular")

        def preconditioned(table: np.ndarray) -> np.ndarray:
            return linalg.solve_triangular(R, table.T, trans="T").T

        B = preconditioned(A)
        solution, stop, steps = lsqr(
            B, weights * problem.values(), atol=1e-15, btol=1e-15, iter_lim=300
        )[:3]
        if stop == _ITERATION_LIMIT:
            raise vabench.Breakdown("LSQR did not converge: raise oversampling")
        return vabench.Fit(
            lambda points: preconditioned(legendre(points)),
            solution,
            weights=weights,
            matrix=B,
            info={"iterations": steps},
        )


@vabench.hookimpl
def vabench_methods() -> list[type[vabench.Method]]:
    return [Sketch]
