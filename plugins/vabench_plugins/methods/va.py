"""Vandermonde with Arnoldi."""

from dataclasses import dataclass

from vabench import Basis, Look, Orthogonalizer, Problem, Shape
from vabench.toolkit import Array
from vabench_plugins.bases.arnoldi import arnoldi
from vabench_plugins.methods.holding import OrthogonalizingMethod
from vabench_plugins.orthogonalizers.delayed import DCGS2, MGSICWY
from vabench_plugins.orthogonalizers.gram_schmidt import CGS, CGS2, MGS
from vabench_plugins.orthogonalizers.kernels import Precision
from vabench_plugins.solvers import least_squares


@dataclass(frozen=True)
class VA(OrthogonalizingMethod):
    """Vandermonde with Arnoldi (V+A): builds a basis that is orthogonal on the samples.

    It makes one basis polynomial at a time, as Algorithms 1 to 4 of Zhu and Nakatsukasa do.
    `orthogonalization` is any orthogonalizer that can take a column at a time, such as `cgs`,
    `mgs`, `cgs2` or `householder`.

    References
    ----------
    P. D. Brubeck, Y. Nakatsukasa and L. N. Trefethen, "Vandermonde with Arnoldi", SIAM Review 63
    (2021), 405–415.

    W. Zhu and Y. Nakatsukasa, "Convergence and near-optimal sampling for multivariate function
    approximations in irregular domains via Vandermonde with Arnoldi", arXiv:2301.12241.
    """

    name = "va"
    fit_basis = "columns"
    look = Look("#0072B2", "o", "dashed")
    supports_complex = True
    supports_outputs = True
    orthogonalization: Orthogonalizer | str = "cgs2"
    precision: Precision = "double"

    def orthogonalize(self, problem: Problem) -> tuple[Basis, Array]:
        where = problem.points, problem.space.indices, problem.weights
        return arnoldi(*where, self.orthogonalization, precision=self.precision, rng=problem.rng)

    def solve(self, Q: Array, values: Array) -> Array:
        # A full solve, as the paper's backslash is: Qᴴf/M would trust the orthogonality.
        return least_squares(Q, values)

    def memory(self, shape: Shape) -> int:
        in_place = isinstance(self.orthogonalization, CGS | CGS2 | MGS | DCGS2 | MGSICWY)
        # Others keep reflectors or a sketch; and a Q in single is copied to double.
        more = 0 if in_place and self.precision == "double" else shape.matrix_bytes
        return super().memory(shape) + more
