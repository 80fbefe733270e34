"""What the methods that take an orthogonalizer share."""

from abc import abstractmethod

import numpy as np

from vabench import Basis, Fit, Orthogonalizer, Problem
from vabench.toolkit import Array, orthogonalizing
from vabench_plugins.methods.holding import OneMatrixMethod, weighted_values
from vabench_plugins.orthogonalizers import resolve
from vabench_plugins.orthogonalizers.gram_schmidt import ByColumns
from vabench_plugins.orthogonalizers.kernels import Precision, in_double, rounded
from vabench_plugins.orthogonalizers.solving import heavy_order, restored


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
        Q, info = in_double(Q), {"reductions": tally.reductions}
        return Fit(
            basis, coefficients, weights=w, matrix=Q, info=info, basis_precision=self.precision
        )

    def _in_a_safe_order(self, problem: Problem) -> tuple[Basis, Array]:
        order = heavy_order(problem.weights)
        if order is None or isinstance(self.orthogonalization, ByColumns):
            return self.orthogonalize(problem)
        points, weights, unused = (
            problem.points[order],
            problem.weights[order],
            np.zeros(len(order)),
        )
        ordered = Problem(points, unused, problem.space, problem.box, weights, problem.rng)
        basis, Q = self.orthogonalize(ordered)
        return basis, restored(Q, order)
