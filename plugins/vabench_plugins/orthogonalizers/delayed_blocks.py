"""Block CGS2 with few reductions: the second pass over a block joins the first pass over the next.

Q is the finished columns, U the block that has been projected once, and X the next block. A step:

1. One reduction gives Y = QᴴU, Z = QᴴX, Ω = UᴴU and P = UᴴX.
2. With C = chol(Ω − YᴴY), the finished block is Qₖ = (U − QY)C⁻¹.
3. With S = [Z; C⁻ᴴ(P − YᴴZ)], the next block is projected: W = X − [Q, Qₖ]S.
4. W is factored as UF, which gives the U of the next step. The algorithms differ in this alone.

A block of R is S + YF above the diagonal and CF on it, where Y and C are those of the next step.
The counts of reductions are for b blocks, and an inner algorithm that takes one.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.random import Generator
from scipy.linalg import eigvalsh, solve_triangular

from vabench import Look, Orthogonalizer
from vabench.toolkit import Array
from vabench_plugins.orthogonalizers.blocks import STABLE, Blocks
from vabench_plugins.orthogonalizers.kernels import cholesky, divide, products, subtract

Normalization = Literal["none", "pythagoras", "inner"]

_LARGEST_COND = 3  # Of Ω. Up to this, Carson and Ma show that the second pass is enough.


class _Delayed(Blocks):
    normalization: ClassVar[Normalization]  # How step 4 finds F.
    adaptive: ClassVar[bool] = False

    def factor(self, A: Array, rng: Generator) -> tuple[Array, Array]:
        R, how = np.zeros((A.shape[1],) * 2, A.dtype), self.normalization
        blocks, empty = self.blocks(len(R)), slice(len(R), len(R))
        F, W = np.eye(blocks[0].stop, dtype=A.dtype), None
        for this, following in zip(blocks, [*blocks[1:], empty], strict=True):
            k = this.start
            Q, U, X, upto = A[:, :k], A[:, this], A[:, following], A[:, : this.stop]
            if not k and self.inner is not None:
                R[this, this] = self.factor_block(U, rng)
                if not X.size:
                    break
                S, G = self.reduced((products(U, X), _gram_for(how, X)))
            else:
                Y, Z, Omega, P, G = self._sums(A, this, following, how)
                if W is not None and how == "pythagoras" and _ill_conditioned(Omega):
                    U[:], how = W, "inner"  # The block is made again, from its projection.
                    F = self.factor_block(U, rng)
                    Y, Z, Omega, P, G = self._sums(A, this, following, how)
                C = cholesky(Omega - products(Y, Y))
                divide(subtract(U, Q, Y), C)
                R[:k, this] += Y @ F
                R[this, this] = C @ F
                if not X.size:
                    break
                last = solve_triangular(C, P - products(Y, Z), trans="C", check_finite=False)
                S = np.vstack([Z, last])
            R[: this.stop, following] = S
            subtract(X, upto, S)
            if self.adaptive and how == "pythagoras":
                W = X.copy(order="F")
            F, how = self._normalize(X, S, G, how, rng)
        return A, R

    def _sums(
        self, A: Array, this: slice, following: slice, how: Normalization
    ) -> tuple[Array, Array, Array, Array, Array | None]:
        """Y, Z, Ω and P, with XᴴX if step 4 will need it."""
        k, width = this.start, this.stop - this.start
        sums = products(A[:, : this.stop], A[:, k : following.stop])  # [Q, U]ᴴ[U, X]
        sums, G = self.reduced((sums, _gram_for(how, A[:, following])))
        return sums[:k, :width], sums[:k, width:], sums[k:, :width], sums[k:, width:], G

    def _normalize(
        self, W: Array, S: Array, G: Array | None, how: Normalization, rng: Generator
    ) -> tuple[Array, Normalization]:
        """Step 4, in the place of W. Return F, and the way to find it from now on."""
        if how == "none":
            return np.eye(W.shape[1], dtype=W.dtype), how
        if G is not None:
            try:
                F = cholesky(G - products(S, S))
            except np.linalg.LinAlgError:
                if not self.adaptive:
                    raise
            else:
                divide(W, F)
                return F, how
        return self.factor_block(W, rng), "inner"


def _gram_for(how: Normalization, X: Array) -> Array | None:
    return products(X, X) if how == "pythagoras" else None


def _ill_conditioned(Omega: Array) -> bool:
    if not np.isfinite(Omega).all():
        return True
    eigenvalues = eigvalsh(Omega, check_finite=False)
    return not eigenvalues[-1] < _LARGEST_COND * eigenvalues[0]


@dataclass(frozen=True)
class BCGS2LS(_Delayed):
    """Block CGS2 with one reduction for each block. No law holds; the loss can pass uκ.

    It takes b reductions for b blocks of `block` columns. A block is not normalized between its two
    passes, which is harmless on some matrices but not on `krylov`. The first block is factored by
    Cholesky, as published, unless `inner` names an algorithm for it. BlockStab calls it BCGSI+LS.

    References
    ----------
    E. Carson, K. Lund, M. Rozložník and S. Thomas, "Block Gram-Schmidt algorithms and their
    stability properties", Linear Algebra and its Applications 638 (2022), 150–195.
    """

    name = "bcgs2-ls"
    look = Look("#882255", "<", "dashdot")
    normalization = "none"
    block: int = 16
    inner: Orthogonalizer | str | None = None


@dataclass(frozen=True)
class BCGS2P1S(_Delayed):
    """Block CGS2 with one reduction for each block, by Pythagoras. Loss u, up to about κ = 1/√u.

    It takes b + 1 reductions for b blocks of `block` columns. `inner` factors the first block. Its
    authors call it BCGSI+P-1S.

    References
    ----------
    E. Carson and Y. Ma, "A stable one-synchronization variant of reorthogonalized block classical
    Gram–Schmidt", arXiv:2411.07077 (2024).
    """

    name = "bcgs2-p1s"
    look = Look("#44AA99", ">", "dashed")
    normalization: ClassVar[Normalization] = "pythagoras"
    block: int = 16
    inner: Orthogonalizer | str = STABLE


@dataclass(frozen=True)
class BCGS2P2S(BCGS2P1S):
    """Block CGS2 with two reductions for each block. Loss u while uκ < 1, if the inner one loses u.

    It takes 2b reductions for b blocks of `block` columns. `inner` factors each block after its
    first pass. Its authors call it BCGSI+P-2S.

    References
    ----------
    E. Carson and Y. Ma, "A stable one-synchronization variant of reorthogonalized block classical
    Gram–Schmidt", arXiv:2411.07077 (2024).
    """

    name = "bcgs2-p2s"
    look = Look("#7B4FC9", "P", "solid")
    normalization = "inner"


@dataclass(frozen=True)
class BCGS2Adaptive(BCGS2P1S):
    """`bcgs2-p1s` while that is safe, and `bcgs2-p2s` from then on. Loss u, while uκ < 1.

    It takes from b + 1 to 2b + 1 reductions for b blocks of `block` columns. It changes over when a
    Cholesky factorization fails, or a block has κ² ≥ 3 after its first pass; that block is then
    factored again by `inner`. Its authors call it BCGSI+P-1S-2S.

    References
    ----------
    E. Carson and Y. Ma, "A stable one-synchronization variant of reorthogonalized block classical
    Gram–Schmidt", arXiv:2411.07077 (2024).
    """

    name = "bcgs2-adaptive"
    look = Look("#6699CC", "*", "dashdot")
    adaptive = True
