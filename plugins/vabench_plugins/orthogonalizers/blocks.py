"""Block Gram–Schmidt, which takes ``block`` columns at a time in level-3 BLAS.

Q is the finished columns, W the block at hand, and b the number of blocks. The counts of reductions
are for an inner algorithm that takes one, as the default does.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from vabench import Look, Orthogonalizer, create
from vabench.toolkit import Array, checked_qr
from vabench_plugins.orthogonalizers.base import InPlace
from vabench_plugins.orthogonalizers.householder import TSQR
from vabench_plugins.orthogonalizers.kernels import cholesky, divide, products, subtract

# Householder QR that waits for one reduction, which is what the papers assume inside a block.
STABLE = TSQR(leaves=1)


class Blocks(InPlace):
    """An algorithm with the options ``block`` and ``inner``."""

    block: int
    inner: Orthogonalizer | str | None

    def __post_init__(self) -> None:
        if self.block < 1:
            raise ValueError(f"block must be 1 or more, not {self.block}.")
        if not isinstance(self.inner, Orthogonalizer | None):
            object.__setattr__(self, "inner", create("orthogonalizer", self.inner))

    def blocks(self, N: int) -> list[slice]:
        """The columns of each block. The last may be narrower."""
        return [slice(k, min(k + self.block, N)) for k in range(0, N, self.block)]

    def factor_block(self, W: Array, rng: Generator) -> Array:
        """Overwrite W with the Q of the inner algorithm, and return its R."""
        assert isinstance(self.inner, Orthogonalizer)
        W[:], T = checked_qr(self.inner, W, rng, allow_singular=True)
        return T


class _Sweeping(Blocks):
    """The inner algorithm on the first block, and ``passes`` steps on each of the others."""

    passes = 1

    def factor(self, A: Array, rng: Generator) -> tuple[Array, Array]:
        return self.sweep(A, self.passes, rng)

    def sweep(self, A: Array, passes: int, rng: Generator) -> tuple[Array, Array]:
        R = np.eye(A.shape[1], dtype=A.dtype)
        first, *others = self.blocks(len(R))
        R[first, first] = self.factor_block(A[:, first], rng)
        for new in others:
            for _ in range(passes):
                S, T = self.step(A[:, : new.stop], new.start, rng)
                R[: new.start, new] += S @ R[new, new]
                R[new, new] = T @ R[new, new]
        return A, R

    def step(self, columns: Array, k: int, rng: Generator) -> tuple[Array, Array]:
        """Of the columns [Q, W], where Q has k, overwrite W with U. Return S, T: W = QS + UT."""
        Q, W = columns[:, :k], columns[:, k:]
        S = self.reduced(products(Q, W))
        return S, self.factor_block(subtract(W, Q, S), rng)


@dataclass(frozen=True)
class BCGS(_Sweeping):
    """Block classical Gram-Schmidt. No law holds in general; the loss can pass uκ².

    It takes 2b − 1 reductions for b blocks of `block` columns. `inner` factors each block.

    References
    ----------
    E. Carson, K. Lund, M. Rozložník and S. Thomas, "Block Gram-Schmidt algorithms and their
    stability properties", Linear Algebra and its Applications 638 (2022), 150–195.
    """

    name = "bcgs"
    look = Look("#AA3377", "D", "dotted")
    block: int = 16
    inner: Orthogonalizer | str = STABLE


@dataclass(frozen=True)
class BMGS(BCGS):
    """Block modified Gram-Schmidt. Loss uκ, if the inner algorithm loses u.

    It takes b(b + 1)/2 reductions for b blocks of `block` columns. `inner` factors each block.

    References
    ----------
    W. Jalby and B. Philippe, "Stability analysis and improvement of the block Gram–Schmidt
    algorithm", SIAM Journal on Scientific and Statistical Computing 12 (1991), 1058–1073.
    """

    name = "bmgs"
    look = Look("#B8860B", "d", "dashed")

    def step(self, columns: Array, k: int, rng: Generator) -> tuple[Array, Array]:
        W = columns[:, k:]
        S = np.empty((k, W.shape[1]), W.dtype)
        for j in self.blocks(k):
            S[j] = self.reduced(products(columns[:, j], W))
            subtract(W, columns[:, j], S[j])
        return S, self.factor_block(W, rng)


@dataclass(frozen=True)
class BCGS2(BCGS):
    """Block CGS, twice for each block but the first. Loss u while uκ < 1, if the inner one loses u.

    It takes 4b − 3 reductions for b blocks of `block` columns. `inner` factors each block.
    BlockStab calls it BCGSI+.

    References
    ----------
    J. L. Barlow and A. Smoktunowicz, "Reorthogonalized block classical Gram–Schmidt", Numerische
    Mathematik 123 (2013), 395–423.
    """

    name = "bcgs2"
    look = Look("#332288", "D", "solid")
    passes = 2


class _Pythagorean(_Sweeping):
    """The length of the projected block comes from Pythagoras: TᴴT = WᴴW − SᴴS."""

    def step(self, columns: Array, k: int, rng: Generator) -> tuple[Array, Array]:
        Q, W = columns[:, :k], columns[:, k:]
        S, G = np.split(self.reduced(products(columns, W)), [k])
        T = cholesky(G - products(S, S))
        divide(subtract(W, Q, S), T)
        return S, T


@dataclass(frozen=True)
class BCGSPIP(_Pythagorean):
    """Block CGS with Pythagorean inner products. Loss uκ², and a breakdown from about κ = 1/√u.

    It takes b reductions for b blocks of `block` columns. `inner` factors the first block.

    References
    ----------
    E. Carson, K. Lund and M. Rozložník, "The stability of block variants of classical
    Gram–Schmidt", SIAM Journal on Matrix Analysis and Applications 42 (2021), 1365–1380.
    """

    name = "bcgs-pip"
    look = Look("#CC3311", "p", "dotted")
    block: int = 16
    inner: Orthogonalizer | str = STABLE


@dataclass(frozen=True)
class BCGSPIP2(_Pythagorean):
    """BCGS-PIP, twice. Loss u, up to about κ = 1/√u.

    It takes 2b reductions for b blocks of `block` columns. `inner` factors the first block. This
    is BCGS-PIP+. With `interleaved` it is BCGS-PIPI+, which does each later block twice before it
    starts the next, and takes one reduction less.

    References
    ----------
    E. Carson, K. Lund, Y. Ma and E. Oktay, "Reorthogonalized Pythagorean variants of block
    classical Gram–Schmidt", SIAM Journal on Matrix Analysis and Applications 46 (2025), 310–340.
    """

    name = "bcgs-pip2"
    look = Look("#117733", "p", "solid")
    block: int = 16
    interleaved: bool = False
    inner: Orthogonalizer | str = STABLE

    def factor(self, A: Array, rng: Generator) -> tuple[Array, Array]:
        if self.interleaved:
            return self.sweep(A, 2, rng)
        Q, R1 = self.sweep(A, 1, rng)
        Q, R2 = self.sweep(Q, 1, rng)
        return Q, R2 @ R1
