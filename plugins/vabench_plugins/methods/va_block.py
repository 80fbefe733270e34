"""V+A by blocks of polynomials: by whole degrees, or on any lower set."""

from dataclasses import dataclass
from typing import ClassVar

from vabench import Fit, Look, Method, Problem, Shape
from vabench.toolkit import CHUNK_ENTRIES
from vabench_plugins.bases.block.solve import (
    HELD_ENTRIES,
    KEPT_ENTRIES,
    block_least_squares,
    by_full,
)
from vabench_plugins.methods.holding import BasisChoice, OneMatrixMethod


@dataclass(frozen=True)
class VABlock(Method):
    """Vandermonde with Arnoldi by whole degrees: fast, and right on any points.

    It makes all the basis polynomials of one degree at once, much as Liu and Narayan do. The column
    `recurrence` says `short` where the fast recurrence was safe, and `full` elsewhere, as at far
    points and on thin domains. The column `bits` gives the precision, where 53 is that of a double.

    References
    ----------
    Z. Liu and A. Narayan, "A Stieltjes algorithm for generating multivariate orthogonal
    polynomials", arXiv:2202.04843.
    """

    name = "va-block"
    fit_basis = "block"
    look = Look("#000000", "P", "solid")
    supports_complex = True
    supports_outputs = True
    detects_degenerate_points = True
    builds_orthonormal_basis = True

    def fit(self, problem: Problem) -> Fit:
        where = problem.points, problem.space.indices
        return block_least_squares(*where, problem.values(), problem.weights)

    def memory(self, shape: Shape) -> int:
        M, N, d = shape.samples, shape.basis_size, shape.dim
        small = 12 * N**2 + 2 * CHUNK_ENTRIES + M * (3 * d + 10)
        # Complex points need all of Q. Otherwise it is kept if small, or else two blocks are held.
        blocks = min(2 * M * N * d // (shape.degree + d), HELD_ENTRIES)
        held = M * N if shape.itemsize > 8 or M * N <= KEPT_ENTRIES else blocks
        return shape.itemsize * (held + small)


@dataclass(frozen=True)
class VALower(OneMatrixMethod):
    """Vandermonde with Arnoldi for any space, such as a hyperbolic cross.

    It is the full recurrence of `va-block`. The column `bits` gives the precision that the points
    needed, where 53 is that of a double.
    """

    name = "va-lower"
    look = Look("#44AA99", "1", "dashed")
    supports_complex = True
    supports_outputs = True
    detects_degenerate_points = True
    builds_orthonormal_basis = True
    basis: ClassVar[BasisChoice] = "lower"

    def fit(self, problem: Problem) -> Fit:
        where = problem.points, problem.space.indices
        return block_least_squares(*where, problem.values(), problem.weights, by_full)
