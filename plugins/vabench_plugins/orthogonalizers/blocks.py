"""Block classical Gram–Schmidt, which takes ``block`` columns at a time in level-3 BLAS."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from vabench import Orthogonalizer
from vabench.toolkit import Array
from vabench_plugins.orthogonalizers.kernels import (
    cholesky,
    divide,
    expand,
    inner,
    reflect,
    subtract,
)


@dataclass(frozen=True)
class _Blocks(Orthogonalizer):
    block: int = 16

    def __post_init__(self) -> None:
        if self.block < 1:
            raise ValueError(f"block must be 1 or more, not {self.block}.")

    def sweep(self, Q: Array, passes: int) -> tuple[Array, Array]:
        """Factor a column-major matrix in its place, with ``passes`` steps for each block."""
        R = np.eye(Q.shape[1], dtype=Q.dtype)
        for k in range(0, len(R), self.block):
            new = slice(k, k + self.block)
            for _ in range(passes):
                S, T = self.step(Q[:, : new.stop], k)
                R[:k, new] += S @ R[new, new]
                R[new, new] = T @ R[new, new]
        return Q, R

    @abstractmethod
    def step(self, columns: Array, k: int) -> tuple[Array, Array]:
        """Of the columns [Q, W], where Q has k, overwrite W with U. Return S, T: W = QS + UT."""


@dataclass(frozen=True)
class BCGS2(_Blocks):
    """Block CGS, twice for each block, with Householder QR inside it. Loss u, while uκ < 1.

    Four reductions for each `block` columns, and two for the first: a block's own QR counts as one,
    as TSQR does. Barlow and Smoktunowicz (2013); BCGSI+ in BlockStab.
    """

    name = "bcgs2"

    def qr(self, matrix: Array, rng: Generator) -> tuple[Array, Array]:
        return self.sweep(np.array(matrix, order="F"), passes=2)

    def step(self, columns: Array, k: int) -> tuple[Array, Array]:
        Q, W = columns[:, :k], columns[:, k:]
        S = self.reduced(inner(Q, W), count=min(k, 1))
        V, factors, T = self.reduced(reflect(subtract(W, Q, S)))
        W[:] = expand(V, factors, np.eye(len(T)))
        return S, T


@dataclass(frozen=True)
class BCGSPIP(_Blocks):
    """Block CGS with Pythagorean inner products. Loss uκ², and a breakdown from about κ = 1/√u.

    One reduction for each `block` columns. Carson, Lund and Rozložník (2021).
    """

    name = "bcgs-pip"

    def qr(self, matrix: Array, rng: Generator) -> tuple[Array, Array]:
        return self.sweep(np.array(matrix, order="F"), passes=1)

    def step(self, columns: Array, k: int) -> tuple[Array, Array]:
        Q, W = columns[:, :k], columns[:, k:]
        S, G = np.split(self.reduced(inner(columns, W)), [k])
        T = cholesky(G - inner(S, S))
        divide(subtract(W, Q, S), T)
        return S, T


@dataclass(frozen=True)
class BCGSPIP2(BCGSPIP):
    """BCGS-PIP, twice. Loss u, up to about κ = 1/√u.

    Two reductions for each `block` columns. BCGS-PIP+ of Carson, Lund, Ma and Oktay (2025); with
    `interleaved`, their BCGS-PIPI+, which does each block twice before the next.
    """

    name = "bcgs-pip2"
    interleaved: bool = False

    def qr(self, matrix: Array, rng: Generator) -> tuple[Array, Array]:
        if self.interleaved:
            return self.sweep(np.array(matrix, order="F"), passes=2)
        Q, R1 = super().qr(matrix, rng)
        Q, R2 = self.sweep(Q, passes=1)
        return Q, R2 @ R1
