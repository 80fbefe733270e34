"""A fit by the short recurrence, and the judgement whether it is safe."""

from dataclasses import dataclass, replace

import numpy as np

from vabench import Breakdown
from vabench.toolkit import EPS, Array
from vabench_plugins.bases.block.full.replay import DOUBLE_BITS
from vabench_plugins.bases.block.rows import outermost, remoteness
from vabench_plugins.bases.block.short.basis import BlockBasis
from vabench_plugins.bases.block.short.layout import BlockLayout, block_layout, starting_basis
from vabench_plugins.bases.block.short.recurrence import short_recurrence
from vabench_plugins.bases.block.solution import BlockSolution, Unsafe, projected, weighted
from vabench_plugins.bases.block.subset import Estimate, from_subset, refined, root_mean_squares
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


@dataclass(frozen=True, eq=False)
class _ShortFit:
    """The basis, the (k, N) coefficients, Q if it was kept, and each polynomial's loss.

    An error in the weighted basis grows by up to ``unweighting`` when the weights are taken off.
    ``is_rough`` says that every output is known to leave a large residual.
    """

    basis: BlockBasis
    coefficients: Array
    Q: Array | None
    losses: Array
    unweighting: float
    is_rough: bool


def fit_by_short(
    points: Array, layout: BlockLayout, weights: Array, values: Array, keep: bool, count: int | None
) -> BlockSolution:
    """The fit of each row of ``values`` (k, M), or ``Unsafe``.

    With a ``count``, the recurrence runs on a subset of about that many points.
    """
    fits, targets = [], weighted(values, weights)

    def build(some: Array, their_weights: Array) -> BlockBasis:
        fits.append(_fit(some, layout, their_weights, np.empty((0, len(some))), keep=False))
        return fits[-1].basis

    try:
        if count is None:
            fit = _fit(points, layout, weights, targets, keep)
        else:
            basis, coefficients = from_subset(build, count, points, weights, targets)
            fit = replace(fits[-1], basis=basis, coefficients=coefficients)
    except Breakdown:  # Far points and heavy weights can look like degeneracy in doubles.
        raise Unsafe from None
    largest = np.maximum(values.max(axis=1), -values.min(axis=1))
    if not (_errors(fit, layout, len(points)) <= _TOLERANCE * largest).all():
        raise Unsafe
    # Beside an isolated sample, the polynomial of smooth values depends on their last digits.
    if len(values) and not fit.is_rough and _has_isolated_sample(fit.basis, points, weights):
        raise Unsafe
    return BlockSolution(fit.basis, fit.coefficients, fit.Q, "short", DOUBLE_BITS)


def _errors(fit: _ShortFit, layout: BlockLayout, M: int) -> Array:
    """For each output, an estimate of the largest error at a sample.

    A polynomial that has lost orthogonality is off by √M times its loss, if all the harm is at one
    isolated sample. Besides, the multipliers are rounded, which in effect moves the points: the
    more, the more their factor cancels, as it does on a thin slanted domain.
    """
    drift = np.sqrt(M) * np.maximum(fit.losses - _HARMLESS_LOSS, 0)
    cancellation = np.abs(fit.basis.factors[0]).max() if fit.basis.factors else 1
    degrees = np.repeat(np.arange(len(layout.widths)), layout.widths)
    errors = drift + EPS * (1 + cancellation * degrees)
    return np.asarray(fit.unweighting * np.linalg.norm(errors * fit.coefficients, axis=1))


def _has_isolated_sample(basis: BlockBasis, points: Array, weights: Array) -> bool:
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
    points: Array, layout: BlockLayout, weights: Array, targets: Array, keep: bool
) -> _ShortFit:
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
    unweighting = _unweighting(points, weights, found.probe)
    is_rough = bool(len(targets) and (estimate.residuals > _ROUGH * sizes).all())
    Q = None if Q is None else Q.T
    return _ShortFit(basis, coefficients, Q, found.losses, unweighting, is_rough)


def _start(points: Array, layout: BlockLayout, weights: Array) -> tuple[BlockBasis, Array]:
    """The basis before any step, and its weighted values."""
    start = normalize(points, layout.indices, weights)
    basis = starting_basis(points, layout, start)
    if basis.first_width == 1:
        return basis, start.constant * weights[None]
    others = block_layout(layout.indices[layout.indices[:, layout.axes[0]] == 0])
    assert others is not None
    seed = _fit(points, others, weights, np.empty((0, len(points))), keep=True)
    assert seed.Q is not None
    return replace(basis, seed=seed.basis), seed.Q.T
