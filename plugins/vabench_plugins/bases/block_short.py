"""The short block recurrence: each degree is made orthogonal to the two before it.

One pass over the points serves each degree. On a chunk that fits the cache, it forms the new block
B by one matrix product, and adds to the moments ⟨B, B⟩ and ⟨z·B, B⟩, for each multiplier z. No more
is needed from all the points. The candidates z·B, once projected, span exactly the next block, and
a few hundred guide rows show which combinations of them do. B is thus only well conditioned, and
the factor F that makes P = F·B orthonormal goes into the next step's matrix.

Two kinds of passenger rows ride along. The residuals lose their part along each block as it
appears, which solves the least-squares problem without keeping Q. The probe is a random sum of all
earlier blocks, so its inner products with a new block estimate how much orthogonality is lost.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import blas

from vabench.toolkit import EPS, Array
from vabench_plugins.bases.block_directions import Unsafe, cholesky, directions
from vabench_plugins.bases.block_layout import Layout
from vabench_plugins.bases.block_pass import Pass, Scratch
from vabench_plugins.bases.block_rows import representatives
from vabench_plugins.bases.block_threads import sharing

# A Gram matrix squares the cancellation. Below this share of its size, too few digits are left.
_LEAST_PIVOT = 1e-6
_GUIDES = 8  # Guide rows for each polynomial of the widest block.
_LEAST_GUIDES = 200


@dataclass(frozen=True, eq=False)
class Recurrence:
    """The transforms, each target's coefficients, each polynomial's loss, and each RMS residual."""

    transforms: list[Array]
    coefficients: Array
    losses: Array
    residuals: Array


def short_recurrence(
    Z: Array, first: Array, layout: Layout, targets: Array, limit: float, Q: Array | None
) -> Recurrence:
    """Run the recurrence from the block ``first``; raise ``Unsafe`` if a loss passes ``limit``.

    Z holds the multipliers (c, M). Each row of ``targets`` (r, M) is fitted. Q (N, M) is filled if
    it is given.
    """
    widths, M = layout.widths, Z.shape[1]
    if max(widths) == 1:
        return _three_terms(Z[0], first[0], len(widths), targets.copy(), limit, Q)
    riders = np.vstack([targets, np.zeros(M)])
    count, rng = len(riders), np.random.default_rng(0)
    blocks = _storage(widths, M, Q)
    blocks[0][:] = first
    guide = _Guide(Z, first[0], max(widths))
    transforms, factors, coefficients, losses = [], [], [], []
    step = T = None
    scratch = Scratch()
    with sharing(M) as share:
        for k, multipliers in enumerate([*layout.counts, 0]):
            width, earlier = widths[k], blocks[max(k - 2, 0) : k]
            G = share(Pass(Z, multipliers, riders, earlier, blocks[k], step, scratch)) / M
            own = G[-count - width : -count]
            root, F = cholesky(own)
            G = G @ F.T
            parts = G[-count:]
            factors.append(F)
            coefficients.append(parts[:-1])
            rounding = np.square(F) @ own.diagonal() * EPS
            losses.append(np.maximum(np.abs(parts[-1]), rounding))
            if not losses[-1].max() <= limit:
                raise Unsafe
            if T is not None:
                transforms.append(F @ T)
            if multipliers:
                A = F @ G[: -count - width].reshape(-1, width, width)
                T = guide.next_transform(blocks[k], root, F, A, widths[k + 1])
                passengers = -parts
                passengers[-1] = rng.standard_normal(width)
                step = _step_matrix(T, passengers, factors[-2:])
    if Q is not None:
        for B, F in zip(blocks, factors, strict=True):  # Each B becomes P, in its place.
            blas.dtrmm(1.0, F, B.T, side=1, lower=1, trans_a=1, overwrite_b=1)
    # The last block's part is still in the residuals.
    squares = np.einsum("ij,ij->i", riders[:-1], riders[:-1]) / M - np.square(parts[:-1]).sum(1)
    residuals = np.sqrt(np.maximum(squares, 0))
    return Recurrence(transforms, np.hstack(coefficients), np.concatenate(losses), residuals)


def _storage(widths: list[int], M: int, Q: Array | None) -> list[Array]:
    """A place for each block: in Q, or else over the block of two degrees before."""
    if Q is not None:
        return [Q[start:stop] for start, stop in pairwise(np.cumsum([0, *widths]))]
    slots = np.empty((2, max(widths[:-1]), M))  # The last block is not stored.
    return [slots[k % 2, :width] for k, width in enumerate(widths[:-1])] + [
        np.empty((widths[-1], 0))
    ]


def _step_matrix(T: Array, passengers: Array, factors: list[Array]) -> Array:
    """What makes the next B and riders from the riders, the last two B and the candidates."""
    *earlier, F = factors
    count, behind, width = len(passengers), sum(map(len, earlier)), len(F)
    step = np.zeros((len(T) + count, count + T.shape[1]))
    block, riders = step[:-count, count:], step[-count:]
    riders.flat[:: step.shape[1] + 1] = 1
    riders[:, count + behind : count + behind + width] = passengers @ F
    if earlier:
        block[:, :behind] = T[:, :behind] @ earlier[0]
    block[:, behind:] = (T[:, behind:].reshape(-1, width) @ F).reshape(len(T), -1)
    return step


class _Guide:
    """Follows the recurrence on a few rows, to choose each next block."""

    def __init__(self, Z: Array, weights: Array, widest: int) -> None:
        self._rows, shares = representatives(Z, weights, max(_LEAST_GUIDES, _GUIDES * widest))
        self._scale, self._Z = np.sqrt(shares / Z.shape[1]), Z[:, self._rows]
        self._behind = np.empty((0, len(self._rows)))
        self._spread = np.empty((len(Z), 0, 1))

    def next_transform(self, B: Array, root: Array, F: Array, A: Array, wanted: int) -> Array:
        """What makes the next B from the last two P and the multiples of the last.

        B = root·P, and A holds each ⟨z·P, P⟩. The inner products of the multiples with the block
        before need no pass over the points: ⟨z·p, q⟩ = ⟨p, z·q⟩, and z·q, once projected, is a
        known combination of B.
        """
        count, width = len(A), len(B)
        P = F @ (B.take(self._rows, axis=1) * self._scale)
        behind = len(self._behind)
        coupling = (self._spread[:count] @ root).swapaxes(1, 2) if behind else A[:, :, :0]
        parts = np.concatenate([coupling, A], axis=2).reshape(count * width, -1)
        C = (self._Z[:count, None] * P).reshape(count * width, -1)
        C -= parts @ np.concatenate([self._behind, P])
        remainder = C @ C.T
        size = (remainder.diagonal() + np.square(parts).sum(axis=1)).max()
        W, L = directions(remainder, wanted, _LEAST_PIVOT * size)
        self._behind, self._spread = P, L.reshape(count, width, wanted)
        return np.concatenate([-W @ parts, W], axis=1)


def _three_terms(
    x: Array, first: Array, N: int, residuals: Array, limit: float, Q: Array | None
) -> Recurrence:
    """The same for blocks of one polynomial, where vector operations beat matrix products."""
    M = len(x)
    store = np.empty((3, M)) if Q is None else Q
    store[0] = first
    probe, mix = np.zeros(M), np.random.default_rng(0).standard_normal(N)
    coefficients, losses = np.empty((len(residuals), N)), np.empty(N)
    transforms, beta = [], 0.0
    for k in range(N):
        before, q, v = (store[(k + shift) % len(store)] for shift in (-1, 0, 1))
        losses[k] = abs(blas.ddot(q, probe)) / M
        if not losses[k] <= limit:
            raise Unsafe
        blas.daxpy(q, probe, a=mix[k])
        for row, residual in enumerate(residuals):
            coefficients[row, k] = blas.ddot(q, residual) / M
            blas.daxpy(q, residual, a=-coefficients[row, k])
        if k == N - 1:
            break
        np.multiply(x, q, out=v)
        if k:
            blas.daxpy(before, v, a=-beta)
        alpha = blas.ddot(q, v) / M
        blas.daxpy(q, v, a=-alpha)
        terms = [-beta, -alpha, 1.0] if k else [-alpha, 1.0]
        square = blas.ddot(v, v) / M
        if not square > _LEAST_PIVOT * (alpha**2 + beta**2):
            raise Unsafe
        beta = np.sqrt(square)
        blas.dscal(1 / beta, v)
        transforms.append(np.array([terms]) / beta)
    return Recurrence(
        transforms, coefficients, losses, np.linalg.norm(residuals, axis=1) / np.sqrt(M)
    )
