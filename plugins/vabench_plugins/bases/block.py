"""Block Arnoldi: the choice of a recurrence, and of how much of Q to hold.

Compare Liu and Narayan, arXiv 2202.04843.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from vabench import Basis, Breakdown
from vabench.toolkit import Array
from vabench_plugins.bases.arnoldi import arnoldi
from vabench_plugins.bases.block_basis import BlockBasis
from vabench_plugins.bases.block_directions import Unsafe
from vabench_plugins.bases.block_extended import extended_recurrence
from vabench_plugins.bases.block_full import full_recurrence
from vabench_plugins.bases.block_layout import Layout, block_layout, starting_basis
from vabench_plugins.bases.block_replayed import Estimate, from_subset, refined, root_mean_squares
from vabench_plugins.bases.block_rows import representatives
from vabench_plugins.bases.block_short import short_recurrence
from vabench_plugins.bases.normalization import normalize

KEPT_ENTRIES = 2**23  # A Q of up to 64 MB is kept, which spares the metrics a replay.
# Past 640 MB for two blocks, the basis is built on a subset of the points, in twice the time.
HELD_ENTRIES = 5 * 2**24
LEAST_SUBSET = 10  # Points in a subset, for each polynomial.
# The loss of orthogonality at which the short recurrence gives up. Without Q the others cost far
# more, and refinement mends the solution, so more is tolerated. With several multipliers the loss
# is also a sign of drift, which nothing mends.
_LOSS_WITH_Q = 1e-9
_LOSS_WITHOUT_Q = 1e-4
_LOSS_WITH_DRIFT = 1e-7
_MOST_RIDERS = 8  # More targets are fitted faster afterwards than during the recurrence.
_DRIFT_ROWS = 500


@dataclass(frozen=True, eq=False)
class BlockSolution:
    """The basis, the coefficients, Q (M, N) if it was kept, and which recurrence was used."""

    basis: Basis
    coefficients: Array
    Q: Array | None
    recurrence: str


def block_arnoldi(
    points: Array, indices: Array, weights: Array | None = None
) -> tuple[Basis, Array]:
    """What ``arnoldi`` returns, from a recurrence over whole degrees: faster, and drifting less."""
    weights = np.ones(len(points)) if weights is None else weights
    solution = _solve(points, indices, weights, np.empty((0, len(points))), keep=True)
    assert solution.Q is not None
    return solution.basis, solution.Q


def block_least_squares(
    points: Array, indices: Array, values: Array, weights: Array
) -> BlockSolution:
    """Minimize ‖weights·(values − p(points))‖₂, for (M,) values or each column of (M, k).

    For large M, Q is not held.
    """
    columns = np.multiply(values.reshape(len(points), -1), weights[:, None], order="C")
    split = np.iscomplexobj(columns) and not np.iscomplexobj(points)
    if split:
        columns = columns.view(float)
    peaks = np.abs(columns).max(axis=0)
    scales = np.where(peaks > 0, peaks, 1)
    columns /= scales
    keep = len(points) * len(indices) <= KEPT_ENTRIES
    solution = _solve(points, indices, weights, columns.T, keep)
    parts = np.multiply(solution.coefficients.T, scales, order="C")
    coefficients = parts.view(complex) if split else parts
    return replace(solution, coefficients=coefficients.reshape(-1, *values.shape[1:]))


def _solve(
    points: Array, indices: Array, weights: Array, targets: Array, keep: bool
) -> BlockSolution:
    """The basis, and a row of coefficients for each row of the weighted ``targets``."""
    layout = None if np.iscomplexobj(points) else block_layout(indices)
    if layout is not None:
        (M, N), space = (len(points), len(indices)), _Space(indices, layout)
        # A seed is held whole, beside the two blocks.
        held = 2 * max(layout.widths[:-1]) + 2 * layout.widths[0] + len(layout.powers)
        with suppress(Unsafe):
            if keep or max(HELD_ENTRIES // held, 2 * LEAST_SUBSET * N) >= M:
                return space.short(points, weights, targets, keep)
            with suppress(Breakdown):  # The other points may yet determine the polynomial.
                count = max(HELD_ENTRIES // held // 5, LEAST_SUBSET * N)
                found = from_subset(space.short_basis, count, points, weights, targets)
                return BlockSolution(*found, None, "short")
        count = max(KEPT_ENTRIES // N, LEAST_SUBSET * N)
        if not keep and 2 * count < M:
            with suppress(Breakdown):
                found = from_subset(space.careful_basis, count, points, weights, targets)
                return BlockSolution(*found, None, _careful_name(found[0]))
        if max(layout.widths) > 1:
            basis, Q = space.careful(points, weights)
            return BlockSolution(basis, _project(targets, Q.T), Q.T, _careful_name(basis))
    column_basis, Q = arnoldi(points, indices, weights)
    return BlockSolution(column_basis, _project(targets, Q), Q, "columns")


@dataclass(frozen=True, eq=False)
class _Space:
    """Runs the block recurrences for one space, on any points."""

    indices: Array
    layout: Layout

    def short(self, points: Array, weights: Array, targets: Array, keep: bool) -> BlockSolution:
        """The fit by the short recurrence, or ``Unsafe``."""
        basis, first, _ = self._start(points, weights)
        Q = np.empty((len(self.indices), len(points))) if keep else None
        limit = _LOSS_WITHOUT_Q if basis.powers is None else _LOSS_WITH_DRIFT
        riders = targets if len(targets) <= _MOST_RIDERS else targets[:0]
        found = short_recurrence(
            basis.multipliers(points),
            first,
            self.layout,
            riders,
            _LOSS_WITH_Q if keep else limit,
            Q,
        )
        basis = replace(basis, transforms=tuple(found.transforms))
        sizes, loss = root_mean_squares(targets), float(np.linalg.norm(found.losses))
        if riders is targets:
            errors = np.linalg.norm(found.losses * found.coefficients, axis=1)
            estimate = Estimate(found.coefficients, errors, found.residuals, loss)
        else:
            estimate = Estimate(np.zeros((len(targets), basis.size)), sizes, 0 * sizes, loss)
        if estimate.is_final(sizes):
            coefficients = estimate.coefficients
        elif Q is None:
            coefficients = refined(estimate, basis, points, weights, targets)
        else:
            coefficients = _project(targets, Q.T)
        return BlockSolution(basis, coefficients, None if Q is None else Q.T, "short")

    def careful(self, points: Array, weights: Array) -> tuple[BlockBasis, Array]:
        """The basis and Q (N, M), with each block made orthogonal to all earlier ones."""
        basis, first, tolerance = self._start(points, weights)
        if basis.powers is not None:
            with suppress(Unsafe):
                Z = basis.paired_multipliers(points)
                transforms, Q = extended_recurrence(Z, first, self.layout, _LOSS_WITH_Q)
                basis = replace(basis, transforms=tuple(transforms))
                rows, _ = representatives(Z[0], weights, _DRIFT_ROWS)
                with np.errstate(over="ignore", invalid="ignore"):
                    drift = np.abs(weights[rows] * basis(points[rows]).T - Q[:, rows]).max()
                return replace(basis, extended=not drift <= _LOSS_WITH_Q), Q
        transforms, Q = full_recurrence(basis.multipliers(points), first, self.layout, tolerance)
        return replace(basis, transforms=tuple(transforms)), Q

    def short_basis(self, points: Array, weights: Array) -> BlockBasis:
        basis = self.short(points, weights, np.empty((0, len(points))), keep=False).basis
        assert isinstance(basis, BlockBasis)
        return basis

    def careful_basis(self, points: Array, weights: Array) -> BlockBasis:
        return self.careful(points, weights)[0]

    def _start(self, points: Array, weights: Array) -> tuple[BlockBasis, Array, float]:
        """The basis before any step, its weighted values, and the cancellation that is noise."""
        start = normalize(points, self.indices, weights)
        basis = starting_basis(points, self.layout, start)
        if basis.first_width == 1:
            return basis, start.constant * weights[None], start.tolerance
        others = self.indices[self.indices[:, self.layout.axes[0]] == 0]
        seed, values = block_arnoldi(points, others, weights)
        return replace(basis, seed=seed), values.T, start.tolerance


def _careful_name(basis: BlockBasis) -> str:
    return "extended" if basis.extended else "full"


def _project(targets: Array, Q: Array) -> Array:
    """Least squares with an orthogonal Q. The second round removes the first one's rounding."""
    coefficients = (targets.conj() @ Q).conj() / len(Q)
    residuals = (targets.T - Q @ coefficients.T).T
    return coefficients + (residuals.conj() @ Q).conj() / len(Q)
