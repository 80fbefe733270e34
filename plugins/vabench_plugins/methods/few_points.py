"""Weighted least squares on a few of the samples, chosen with a guarantee on the Gram matrix."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from vabench import Breakdown, Fit, Look, Problem, Shape, Unsupported
from vabench.toolkit import Array, evaluate_size
from vabench_plugins.methods.holding import BasisChoice, OneMatrixMethod, fit_on_rows, orthogonalize
from vabench_plugins.solvers.barriers import barrier_rows
from vabench_plugins.solvers.compression import compress

_MAX_POINTS = 1200  # Either choice then takes a few seconds. Its cost grows like the cube or more.
_GRAM_TOLERANCE = 1e-4  # ‖G − I‖₂ is near 1e-12 unless the basis has drifted.


class _FewPoints(OneMatrixMethod):
    """A choice of rows whose cost grows so fast with their number that this is limited."""

    fit_purpose = "samples"
    supports_complex = True
    supports_outputs = True
    basis: BasisChoice
    max_points: int

    @abstractmethod
    def count(self, problem: Problem) -> int:
        """The most rows that the guarantee needs."""

    @abstractmethod
    def choose(self, Q: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """At most ``count`` rows of Q, and their weights."""

    def fit(self, problem: Problem) -> Fit:
        count = self.count(problem)
        if self.max_points < count < len(problem.points):  # Keeping them all costs nothing.
            raise Unsupported(
                f"choosing {count:,} points is slow, and past max_points={self.max_points}. Give "
                f"{self.name}(max_points={count}), a lower degree, or va-weight"
            )
        basis, Q = orthogonalize(problem, self.basis)
        return fit_on_rows(problem, basis, Q, *self.choose(Q, count, problem.rng))


@dataclass(frozen=True)
class VACompress(_FewPoints):
    """V+A on a few samples, weighted to give the same inner products as all of them.

    This is Carathéodory–Tchakaloff compression. At degree n it keeps at most as many samples as
    degree 2n has terms, and their Gram matrix is the identity. It declines a problem that needs
    more than `max_points`.

    References
    ----------
    F. Piazzon, A. Sommariva and M. Vianello, "Caratheodory-Tchakaloff subsampling", Dolomites
    Research Notes on Approximation 10 (2017), 5–14.
    """

    name = "va-compress"
    look = Look("#994F00", "3", "dashdot")
    basis: BasisChoice = "block"
    max_points: int = _MAX_POINTS

    def count(self, problem: Problem) -> int:
        M, indices = len(problem.points), problem.space.indices
        # On complex points, the |p|² span a real space with one dimension for each zʲ·z̄ᵏ.
        return len(indices) ** 2 if np.iscomplexobj(problem.points) else _count_sums(indices, M)

    def choose(self, Q: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        rows, weights = compress(Q, count, rng)
        B = weights[:, None] * Q[rows]
        deviation = np.abs(np.linalg.eigvalsh(B.conj().T @ B) - 1).max()
        if not deviation <= _GRAM_TOLERANCE:
            raise Breakdown(
                f"the Gram matrix is {deviation:.0e} from I, since the basis has drifted from the "
                "polynomials. va-greedy does not depend on that"
            )
        return rows, weights

    def memory(self, shape: Shape) -> int:
        K = min(shape.basis_size**2, shape.samples, self.max_points)
        return super().memory(shape) + 8 * 10 * K**2


@dataclass(frozen=True)
class VAGreedy(_FewPoints):
    """V+A on about two samples for each term, picked one by one to keep the fit stable.

    For N terms it keeps at most `size` = cN samples, and `size` is never below N + 1. Their Gram
    matrix has a condition number of at most ((√c + 1)/(√c − 1))². It declines a problem that needs
    more than `max_points`.

    References
    ----------
    J. Batson, D. A. Spielman and N. Srivastava, "Twice-Ramanujan sparsifiers", SIAM Journal on
    Computing 41 (2012), 1704–1721.
    """

    name = "va-greedy"
    look = Look("#225555", "4", "dashdot")
    size: str = "2*N"
    basis: BasisChoice = "block"
    max_points: int = _MAX_POINTS

    def __post_init__(self) -> None:
        evaluate_size(self.size, 10, 3, 2)  # A bad rule is refused before the run starts.

    def count(self, problem: Problem) -> int:
        N, dim = problem.space.indices.shape
        return max(N + 1, evaluate_size(self.size, N, problem.space.degree, dim))

    def choose(self, Q: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        return barrier_rows(Q, count, rng)


def _count_sums(indices: Array, enough: int) -> int:
    """The number of distinct sums of two indices, or any number from ``enough`` up."""
    # Each index becomes one integer, in a base so large that sums carry nothing.
    places = np.cumprod([1, *(2 * indices.max(axis=0)[:-1] + 1).tolist()], dtype=object)
    codes = (indices.astype(object) @ places).tolist()
    sums: set[int] = set()
    for count, code in enumerate(codes, 1):
        sums.update(map(code.__add__, codes[:count]))
        if len(sums) >= enough:
            break
    return len(sums)
