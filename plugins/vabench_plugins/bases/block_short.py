"""The short block recurrence: each degree is made orthogonal to the two before it.

One pass over the points serves each degree. On a chunk that fits the cache, it forms the new
block by one matrix product, and adds to the Gram matrix of that block and its multiples by the
coordinates. All else (projection, choice of directions, normalization) is done on that matrix.

Two kinds of passenger rows ride along. The residuals lose their part along each block as it
appears, which solves the least-squares problem without keeping Q. The probe is a random sum of all
earlier blocks, so its inner products with a new block estimate how much orthogonality is lost.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import blas

from vabench.toolkit import Array
from vabench_plugins.bases.block_basis import chunk_length, slab, write_candidates

# The Gram matrix squares the cancellation. Below this share of its size, too few digits are left.
_LEAST_EIGENVALUE = 1e-6
_CACHE_ENTRIES = 2**16
_TALLEST_SLAB = 128  # A taller one may spill from the cache: short rows would cost more.


class Unsafe(Exception):
    """The short recurrence cannot be trusted on these points."""


@dataclass(frozen=True, eq=False)
class Recurrence:
    """The transforms, each target's coefficients, each polynomial's loss, and the RMS residual."""

    transforms: list[Array]
    coefficients: Array
    losses: Array
    residual: float


def short_recurrence(
    X: Array, first: Array, widths: list[int], targets: Array, limit: float, Q: Array | None
) -> Recurrence:
    """Run the recurrence from the block ``first``; raise ``Unsafe`` if a loss passes ``limit``.

    X is (d, M). Each row of ``targets`` (r, M) is fitted. Q (N, M) is filled if it is given.
    """
    if len(X) == 1 and len(first) == 1:
        return _three_terms(X[0], first[0], len(widths), targets.copy(), limit, Q)
    dim, M = X.shape
    riders = np.vstack([targets, np.zeros(M)])
    count, rng = len(riders), np.random.default_rng(0)
    blocks = _storage(widths, M, Q)
    blocks[0][:] = first
    transforms: list[Array] = []
    coefficients, losses = [], []
    step: Array | None = None
    behind, coupling = np.empty((0, 0)), np.empty((0, dim * widths[0]))
    for k, width in enumerate(widths):
        last = k == len(widths) - 1
        G = _pass(X, riders, blocks[max(k - 2, 0) : k + 1], step, last, keep=Q is not None) / M
        own = slice(count, count + width)
        coefficients.append(G[: count - 1, own])
        defect = np.abs(G[own, own] - np.eye(width)).max(axis=0)
        losses.append(np.maximum(np.abs(G[count - 1, own]), defect))
        if not losses[-1].max() <= limit:
            raise Unsafe
        if last:
            break
        T, next_coupling = _next_block(G[count:, count:], behind, coupling, width, widths[k + 1])
        transforms.append(T)
        step = np.zeros((count + len(T), count + T.shape[1]))
        step[:count, :count], step[count:, count:] = np.eye(count), T
        current = slice(count + len(behind), count + len(behind) + width)
        step[: count - 1, current] = -coefficients[-1]
        step[count - 1, current] = rng.standard_normal(width)
        behind, coupling = G[own, own], next_coupling
    # The last block's part is still in the residuals.
    square = G.diagonal()[: count - 1].sum() - np.sum(coefficients[-1] ** 2)
    residual = np.sqrt(max(square, 0))
    return Recurrence(transforms, np.hstack(coefficients), np.concatenate(losses), residual)


def _storage(widths: list[int], M: int, Q: Array | None) -> list[Array]:
    """A place for each block: in Q, or else over the block of two degrees before."""
    if Q is not None:
        return [Q[start:stop] for start, stop in pairwise(np.cumsum([0, *widths]))]
    slots = np.empty((2, max(widths), M))
    return [slots[k % 2, :width] for k, width in enumerate(widths)]


def _pass(
    X: Array, riders: Array, blocks: list[Array], step: Array | None, last: bool, keep: bool
) -> Array:
    """Form ``blocks[-1]`` from those before it; return the Gram matrix of riders, it, multiples."""
    *earlier, new = blocks
    dim, count = len(X), len(riders)
    made = count + len(new)
    height = made if last else made + dim * len(new)
    G = np.zeros((height, height))
    size = chunk_length(_CACHE_ENTRIES, min(made + dim * len(new), _TALLEST_SLAB))
    source = target = np.empty((0, 0))
    for start in range(0, X.shape[1], size):
        rows = slice(start, start + size)
        x = X[:, rows]
        if target.shape[1] != x.shape[1]:
            source = slab(0 if step is None else step.shape[1], x.shape[1])
            target = slab(height, x.shape[1])
        if step is None:
            target[:count], target[count:made] = riders[:, rows], new[:, rows]
        else:
            end = 0
            for part in riders, *earlier:
                source[end : end + len(part)] = part[:, rows]
                end += len(part)
            write_candidates(source[end - len(earlier[-1]) : end], x, source[end:])
            np.matmul(step, source, out=target[:made])
            riders[:, rows] = target[:count]
            if keep or not last:
                new[:, rows] = target[count:made]
        if not last:
            write_candidates(target[count:made], x, target[made:])
        G += target @ target.T
    return G


def _next_block(
    G: Array, behind: Array, coupling: Array, width: int, wanted: int
) -> tuple[Array, Array]:
    """The transform to the next block, and the next ``coupling``.

    G is the Gram matrix of this block and its candidates, and ``behind`` that of the block before.
    ``coupling`` holds the inner products of the block before with the candidates. It needs no pass
    over the points, because ⟨p, x·q⟩ = ⟨x·p, q⟩.
    """
    A, candidates = G[:width, width:], G[width:, width:]
    known = np.vstack([coupling, A])
    parts = np.vstack([np.linalg.solve(behind, coupling), np.linalg.solve(G[:width, :width], A)])
    remainder = candidates - known.T @ parts
    eigenvalues, vectors = np.linalg.eigh(remainder)
    if not eigenvalues[-wanted] > _LEAST_EIGENVALUE * candidates.diagonal().max():
        raise Unsafe
    W = vectors[:, -wanted:] / np.sqrt(eigenvalues[-wanted:])
    return np.vstack([-parts @ W, W]).T.copy(), np.hstack(np.split(remainder @ W, len(W) // width))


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
        if not square > _LEAST_EIGENVALUE * (alpha**2 + beta**2):
            raise Unsafe
        beta = np.sqrt(square)
        blas.dscal(1 / beta, v)
        transforms.append(np.array([terms]) / beta)
    return Recurrence(transforms, coefficients, losses, np.linalg.norm(residuals) / np.sqrt(M))
