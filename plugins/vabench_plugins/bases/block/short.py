"""The short recurrence: in doubles, with one pass over the points for each degree.

A pass forms the new block B by one matrix product, and adds to the inner products ⟨B, B⟩ and
⟨z·B, B⟩, for each multiplier z. Those give the projection of step 2. The directions of step 3 come
from a few hundred representative points. B is thus only well conditioned, and the factor F that
makes P = F·B orthonormal goes into the next step's matrix.

Two kinds of further rows are carried through each pass. The residuals lose their part along each
block as it appears, which solves the least-squares problem without keeping Q. The probe is a random
sum of all earlier blocks, so its inner products with a new block show any loss of orthogonality.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.linalg import blas, lapack

from vabench import Breakdown
from vabench.toolkit import EPS, Array
from vabench_plugins.bases.block.passes import BlockPass, Scratch, sharing
from vabench_plugins.bases.block.short_basis import (
    BlockBasis,
    BlockLayout,
    block_layout,
    starting_basis,
)
from vabench_plugins.bases.block.solution import (
    BlockSolution,
    ChunkedBasis,
    Unsafe,
    projected,
    weighted,
)
from vabench_plugins.bases.block.subset import (
    Estimate,
    from_subset,
    outermost,
    refined,
    remoteness,
    representatives,
    root_mean_squares,
)
from vabench_plugins.bases.normalization import normalize

# The loss of orthogonality at which the recurrence gives up, whatever the values. Nobody relies on
# a Q that is not kept, and with a single multiplier refinement mends nearly all the harm.
_LOSS_WITH_Q, _LOSS_WITHOUT_Q, _LOSS_OF_ONE_MULTIPLIER = 1e-9, 1e-7, 1e-4
_HARMLESS_LOSS = 16 * EPS  # So much is rounding that is spread over all the points.
_TOLERANCE = 3e-13  # Of the estimated error at any sample, over the largest value.
# A sample is isolated if it is this many times as remote as the usual one (uniform samples reach 2
# to 4), and has this leverage: the share of the fit's value there that its own value decides.
_REMOTE, _ISOLATED = 4, 0.999
_ROUGH = 1e-3  # A residual of this share of the values matters far more than their rounding.
_MOST_CARRIED = 8  # More targets are fitted faster afterwards than during the recurrence.
# A Gram matrix squares the cancellation. Below this share of its size, too few digits are left.
_LEAST_PIVOT = 1e-6
_POINTS_FOR_EACH = 8  # Representative points for each polynomial of the widest block.
_LEAST_POINTS = 200


def fit_by_short(
    points: Array, layout: BlockLayout, weights: Array, values: Array, keep: bool, count: int | None
) -> BlockSolution:
    """The fit of each row of ``values`` (k, M), or ``Unsafe``.

    With a ``count``, the recurrence runs on a subset of about that many points. It gives up on a
    large loss, a large error or an isolated sample.
    """
    M, targets = len(points), weighted(values, weights)
    errors, is_rough = np.empty(0), False

    def build(some: Array, their_weights: Array) -> ChunkedBasis:
        nonlocal errors
        found, errors, _ = _fit(some, layout, their_weights, np.empty((0, len(some))), False, M)
        return found.basis

    try:
        if count is None:
            found, errors, is_rough = _fit(points, layout, weights, targets, keep, M)
        else:
            found = from_subset(build, count, points, weights, targets)
    except Breakdown:  # Far points and heavy weights can look like degeneracy in doubles.
        raise Unsafe from None
    largest = np.maximum(values.max(axis=1), -values.min(axis=1))
    if not (np.linalg.norm(errors * found.coefficients, axis=1) <= _TOLERANCE * largest).all():
        raise Unsafe
    # Beside an isolated sample, the polynomial of smooth values depends on their last digits.
    if len(values) and not is_rough and _has_isolated_sample(found.basis, points, weights):
        raise Unsafe
    return found


def _errors(basis: BlockBasis, losses: Array, layout: BlockLayout, M: int) -> Array:
    """For each weighted polynomial, an estimate of its largest error at a sample.

    A polynomial that has lost orthogonality is off by √M times its loss, if all the harm is at one
    isolated sample. Besides, the multipliers are rounded, which in effect moves the points: the
    more, the more their factor cancels, as it does on a thin slanted domain.
    """
    drift = np.sqrt(M) * np.maximum(losses - _HARMLESS_LOSS, 0)
    cancellation = np.abs(basis.factors[0]).max() if basis.factors else 1
    degrees = np.repeat(np.arange(len(layout.widths)), layout.widths)
    return np.asarray(drift + EPS * (1 + cancellation * degrees))


def _has_isolated_sample(basis: ChunkedBasis, points: Array, weights: Array) -> bool:
    rows = outermost(points)
    rows = rows[remoteness(points, rows) > _REMOTE]
    squares = np.square(basis.weighted(points[rows], weights[rows])).sum(axis=1)
    return bool((squares > _ISOLATED * len(points)).any())


def _unweighting(points: Array, weights: Array, probe: Array) -> float:
    """One over the weight where the basis is large: by the probe, or at an outermost point."""
    if weights.min() == weights.max():
        return float(1 / abs(weights[0]))
    points, probe, weights = (np.compress(weights != 0, A, 0) for A in (points, probe, weights))
    sizes = np.abs(probe) / np.abs(probe).max()
    sizes[outermost(points)] = 1
    return float(np.abs(sizes / weights).max())


def _fit(
    points: Array, layout: BlockLayout, weights: Array, targets: Array, keep: bool, M: int
) -> tuple[BlockSolution, Array, bool]:
    """The solution, each polynomial's error among M samples, and whether the values are rough."""
    basis, first = _start(points, layout, weights)
    Q = np.empty((len(layout.indices), len(points))) if keep else None
    carried = targets if len(targets) <= _MOST_CARRIED else targets[:0]
    without_Q = _LOSS_OF_ONE_MULTIPLIER if basis.powers is None else _LOSS_WITHOUT_Q
    limit = _LOSS_WITH_Q if keep else without_Q
    found = short_recurrence(basis.multipliers(points), first, layout, carried, limit, Q)
    basis = replace(basis, transforms=tuple(found.transforms))
    sizes, loss = root_mean_squares(targets), float(np.linalg.norm(found.losses))
    if carried is targets:
        errors = np.linalg.norm(found.losses * found.coefficients, axis=1)
        estimate = Estimate(found.coefficients, errors, found.residuals, loss)
    else:
        estimate = Estimate(np.zeros((len(targets), basis.size)), sizes, 0 * sizes, loss)
    if estimate.is_final(sizes):
        coefficients = estimate.coefficients
    elif Q is None:
        coefficients = refined(estimate, basis, points, weights, targets)
    else:
        coefficients = projected(targets, Q.T)
    errors = _unweighting(points, weights, found.probe) * _errors(basis, found.losses, layout, M)
    is_rough = bool(len(targets) and (estimate.residuals > _ROUGH * sizes).all())
    return BlockSolution(basis, coefficients, None if Q is None else Q.T), errors, is_rough


def _start(points: Array, layout: BlockLayout, weights: Array) -> tuple[BlockBasis, Array]:
    """The basis before any step, and its weighted values."""
    start = normalize(points, layout.indices, weights)
    basis = starting_basis(points, layout, start)
    if basis.first_width == 1:
        return basis, start.constant * weights[None]
    others = block_layout(layout.indices[layout.indices[:, layout.axes[0]] == 0])
    assert others is not None
    seed = _fit(points, others, weights, np.empty((0, len(points))), True, len(points))[0]
    assert seed.Q is not None
    return replace(basis, seed=seed.basis), seed.Q.T


@dataclass(frozen=True, eq=False)
class ShortRecurrence:
    """The transforms, each target's coefficients, each polynomial's loss, and each RMS residual.

    At each point, the size of the ``probe`` is a random guess at that of the weighted basis.
    """

    transforms: list[Array]
    coefficients: Array
    losses: Array
    residuals: Array
    probe: Array


def short_recurrence(
    Z: Array, first: Array, layout: BlockLayout, targets: Array, limit: float, Q: Array | None
) -> ShortRecurrence:
    """Run the recurrence from the block ``first``; raise ``Unsafe`` if a loss passes ``limit``.

    Z holds the multipliers (c, M). Each row of ``targets`` (k, M) is fitted. Q (N, M) is filled if
    it is given.
    """
    widths, M = layout.widths, Z.shape[1]
    if max(widths) == 1:
        return _three_terms(Z[0], first[0], len(widths), targets.copy(), limit, Q)
    carried = np.vstack([targets, np.zeros(M)])
    count, rng = len(carried), np.random.default_rng(0)
    blocks = _storage(widths, M, Q)
    blocks[0][:] = first
    directions = _Directions(Z, first[0], max(widths))
    transforms, factors, coefficients, losses = [], [], [], []
    step = T = None
    scratch = Scratch()
    with sharing(M) as share:
        for k, multipliers in enumerate([*layout.counts, 0]):
            width, earlier = widths[k], blocks[max(k - 2, 0) : k]
            G = share(BlockPass(Z, multipliers, carried, earlier, blocks[k], step, scratch)) / M
            own = G[-count - width : -count]
            root, F = _cholesky(own)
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
                T = directions.next_transform(blocks[k], root, F, A, widths[k + 1])
                updates = -parts
                updates[-1] = rng.standard_normal(width)
                step = _step_matrix(T, updates, factors[-2:])
    if Q is not None:
        for B, F in zip(blocks, factors, strict=True):  # Each B becomes P, in its place.
            blas.dtrmm(1.0, F, B.T, side=1, lower=1, trans_a=1, overwrite_b=1)
    # The last block's part is still in the residuals.
    squares = np.einsum("ij,ij->i", carried[:-1], carried[:-1]) / M - np.square(parts[:-1]).sum(1)
    residuals, probe = np.sqrt(np.maximum(squares, 0)), carried[-1]
    return ShortRecurrence(
        transforms, np.hstack(coefficients), np.concatenate(losses), residuals, probe
    )


def _storage(widths: list[int], M: int, Q: Array | None) -> list[Array]:
    """A place for each block: in Q, or else over the block of two degrees before."""
    if Q is not None:
        return [Q[start:stop] for start, stop in pairwise(np.cumsum([0, *widths]))]
    slots = np.empty((2, max(widths[:-1]), M))  # The last block is not stored.
    return [slots[k % 2, :width] for k, width in enumerate(widths[:-1])] + [
        np.empty((widths[-1], 0))
    ]


def _step_matrix(T: Array, updates: Array, factors: list[Array]) -> Array:
    """What makes the next B and carried rows from those rows, the last two B and the candidates."""
    *earlier, F = factors
    count, behind, width = len(updates), sum(map(len, earlier)), len(F)
    step = np.zeros((len(T) + count, count + T.shape[1]))
    block, carried = step[:-count, count:], step[-count:]
    carried.flat[:: step.shape[1] + 1] = 1
    carried[:, count + behind : count + behind + width] = updates @ F
    if earlier:
        block[:, :behind] = T[:, :behind] @ earlier[0]
    block[:, behind:] = (T[:, behind:].reshape(-1, width) @ F).reshape(len(T), -1)
    return step


class _Directions:
    """Follows the recurrence on a few representative points, to choose each next block."""

    def __init__(self, Z: Array, weights: Array, widest: int) -> None:
        self._rows, shares = representatives(
            Z, weights, max(_LEAST_POINTS, _POINTS_FOR_EACH * widest)
        )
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
        C = (self._Z[:count, None] * P).reshape(count * width, -1)  # 1. Multiply.
        C -= parts @ np.concatenate([self._behind, P])  # 2. Project.
        remainder = C @ C.T
        size = (remainder.diagonal() + np.square(parts).sum(axis=1)).max()
        W, L = _dominant(remainder, wanted, _LEAST_PIVOT * size)  # 3. Keep the dominant directions.
        self._behind, self._spread = P, L.reshape(count, width, wanted)
        return np.concatenate([-W @ parts, W], axis=1)


def _cholesky(G: Array) -> tuple[Array, Array]:
    """The lower triangular factor of G, and its inverse."""
    root, failed = lapack.dpotrf(G, lower=True)
    if failed:
        raise Unsafe
    return root, lapack.dtrtri(root, lower=True)[0]


def _dominant(G: Array, wanted: int, least: float) -> tuple[Array, Array]:
    """W, which makes ``wanted`` orthonormal rows of candidates with the Gram matrix G, and L.

    The candidates are L times those rows, by Cholesky with pivoting. There are more of them, so W
    is not unique. L's pseudoinverse spreads over them all, and amplifies their rounding errors
    least. A pivot below ``least`` is ``Unsafe``.
    """
    packed, order, rank, _ = lapack.dpstrf(G, tol=least, lower=True)
    if rank < wanted or not packed[0, 0] ** 2 > least:
        raise Unsafe
    L = np.empty((len(G), wanted))
    L[order - 1] = packed[:, :wanted] * (np.arange(len(G))[:, None] >= np.arange(wanted))
    inverse = _cholesky(L.T @ L)[1]
    return inverse.T @ (inverse @ L.T), L


def _three_terms(
    x: Array, first: Array, N: int, residuals: Array, limit: float, Q: Array | None
) -> ShortRecurrence:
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
    return ShortRecurrence(
        transforms, coefficients, losses, np.linalg.norm(residuals, axis=1) / np.sqrt(M), probe
    )
