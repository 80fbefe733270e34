"""The families of matrices on which the literature tests orthogonalizers.

They follow BlockStab, by Lund, Carson, Oktay and Ma. A matrix is m×n and t is its level. U, V and W
are random with orthonormal columns, and Dₖ(t) is diagonal, with k entries log-spaced from 1 to 10ᵗ.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from vabench import Matrix, Unsupported
from vabench.toolkit import Array, require_matrix_size

_HIGHEST_LEVEL = 100  # Far past any κ that doubles can show, and short of their overflow.


def _orthonormal(m: int, n: int, rng: Generator) -> Array:
    """A uniformly random m×n matrix with orthonormal columns."""
    Q, R = np.linalg.qr(rng.standard_normal((m, n)))
    return Q * np.sign(R.diagonal())


def _graded(m: int, n: int, t: float, rng: Generator) -> Array:
    """U·Dₙ(t)·Vᵀ."""
    return (_orthonormal(m, n, rng) * np.logspace(0, t, n)) @ _orthonormal(n, n, rng).T


@dataclass(frozen=True)
class _Family(Matrix):
    usual_levels: ClassVar[Sequence[int]] = range(1, 17)
    rows: int = 500
    columns: int = 60

    def __post_init__(self) -> None:
        require_matrix_size(self.rows, self.columns)
        if (panel := getattr(self, "panel", None)) is not None and panel < 1:
            raise ValueError(f"panel must be 1 or more, not {panel}.")

    def levels(self) -> Sequence[int]:
        return self.usual_levels

    def size(self, level: int) -> tuple[int, int]:
        return self.rows, self.columns

    def build(self, level: int, rng: Generator) -> Array:
        if not 0 <= level <= _HIGHEST_LEVEL:
            raise Unsupported(f"the levels of {self.name} run from 0 to {_HIGHEST_LEVEL}")
        return self.entries(self.rows, self.columns, level, rng)

    @abstractmethod
    def entries(self, m: int, n: int, t: int, rng: Generator) -> Array:
        """The m×n matrix of level t."""


@dataclass(frozen=True)
class Logspaced(_Family):
    """Random singular vectors, and log-spaced singular values: κ is 10 to the power of the level.

    The mildest family: some unstable algorithms do well on it. Levels 1 to 16.
    """

    name = "logspaced"

    def entries(self, m: int, n: int, t: int, rng: Generator) -> Array:
        return _graded(m, n, -t, rng)


@dataclass(frozen=True)
class Glued(_Family):
    """Ill-conditioned panels side by side, on which classical Gram–Schmidt loses more than uκ².

    At level t, a matrix with κ = 10^(t/2) is cut into panels of `panel` columns, by default half of
    them. Each panel is then multiplied by the same matrix with κ = 10^t. Levels 1 to 8.

    References
    ----------
    A. Smoktunowicz, J. L. Barlow and J. Langou, "A note on the error analysis of classical
    Gram–Schmidt", Numerische Mathematik 105 (2006), 299–313.
    """

    name = "glued"
    usual_levels = range(1, 9)
    panel: int | None = None

    def entries(self, m: int, n: int, t: int, rng: Generator) -> Array:
        w = min(self.panel or (n + 1) // 2, n)
        A = _graded(m, n, t / 2, rng)
        glue = np.logspace(0, t, w)[:, None] * _orthonormal(w, w, rng).T
        for start in range(0, n, w):
            panel = A[:, start : start + w]
            width = panel.shape[1]  # The last may be narrower.
            panel[:] = panel @ glue[:width, :width]
        return A


@dataclass(frozen=True)
class Laeuchli(_Family):
    """A row of ones above 10^(−level) times the identity, and zeros below.

    Its Gram matrix is singular in floating point once 10^(−2·level) is below u. It needs more rows
    than columns, and has no random part. Levels 1 to 16.

    References
    ----------
    P. Läuchli, "Jordan-Elimination und Ausgleichung nach kleinsten Quadraten", Numerische
    Mathematik 3 (1961), 226–240.
    """

    name = "laeuchli"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rows == self.columns:
            raise ValueError("It needs more rows than columns, for its row of ones.")

    def entries(self, m: int, n: int, t: int, rng: Generator) -> Array:
        A = 10.0**-t * np.eye(m, n, k=-1)
        A[0] = 1
        return A


@dataclass(frozen=True)
class Krylov(_Family):
    """Panels [v, Λv, Λ²v, …] of as many columns as the level, like those of s-step Krylov methods.

    Λ is diagonal, with entries evenly spaced from 0.1 to 1. Each panel has its own uniformly random
    v of length 1, and the last is cut short if it does not fit. Levels 2 to 12.

    References
    ----------
    E. Carson, K. Lund, M. Rozložník and S. Thomas, "Block Gram-Schmidt algorithms and their
    stability properties", Linear Algebra and its Applications 638 (2022), 150–195, where it is
    called "monomial".
    """

    name = "krylov"
    usual_levels = range(2, 13)

    def entries(self, m: int, n: int, t: int, rng: Generator) -> Array:
        if t < 1:
            raise Unsupported("the level of krylov is the width of a panel, which is 1 or more")
        panel, power = np.divmod(np.arange(n), t)
        v = rng.random((m, panel[-1] + 1))
        v /= np.linalg.norm(v, axis=0)
        return np.linspace(0.1, 1, m)[:, None] ** power * v[:, panel]


@dataclass(frozen=True)
class Piled(_Family):
    """Each panel is the one before, plus a random one whose κ is 10 to the power of the level.

    The panels have `panel` columns, and the first has κ = 1e4. It is hard on the block algorithms
    that save reductions. Levels 2 to 13.

    References
    ----------
    E. Carson, K. Lund, Y. Ma and E. Oktay, "On the loss of orthogonality in low-synchronization
    variants of reorthogonalized block classical Gram-Schmidt", arXiv:2408.10109 (2024).
    """

    name = "piled"
    usual_levels = range(2, 14)
    panel: int = 5

    def entries(self, m: int, n: int, t: int, rng: Generator) -> Array:
        w = min(self.panel, n)
        steps = [_graded(m, w, t if start else 4, rng) for start in range(0, n, w)]
        return np.hstack(list(np.cumsum(steps, axis=0)))[:, :n]


@dataclass(frozen=True)
class Stewart(_Family):
    """`logspaced` with one column repeated and another zero, so that it is singular at any level.

    The middle column repeats the first, and the zero column is seven tenths of the way along. It
    needs at least 4 columns. Levels 4 and 12.

    References
    ----------
    G. W. Stewart, "Block Gram–Schmidt orthogonalization", SIAM Journal on Scientific Computing 31
    (2008), 761–775.
    """

    name = "stewart"
    usual_levels = (4, 12)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.columns < 4:
            raise ValueError(f"columns must be 4 or more, not {self.columns}.")

    def entries(self, m: int, n: int, t: int, rng: Generator) -> Array:
        A = _graded(m, n, -t, rng)
        A[:, (n - 1) // 2] = A[:, 0]
        A[:, 7 * n // 10] = 0
        return A
