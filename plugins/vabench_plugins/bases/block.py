"""Block Arnoldi: the choice between the short, the full and the column-by-column recurrence.

Total degree is a block Krylov space in all coordinates at once. Maximum degree is one in the first
coordinate, started from the basis in the others. Compare Liu and Narayan, arXiv 2202.04843.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from vabench import Basis
from vabench.toolkit import EPS, Array
from vabench_plugins.bases.arnoldi import arnoldi
from vabench_plugins.bases.block_basis import BlockBasis
from vabench_plugins.bases.block_full import full_recurrence
from vabench_plugins.bases.block_short import Recurrence, Unsafe, short_recurrence
from vabench_plugins.bases.normalization import Normalization, degenerate, normalize
from vabench_plugins.solvers.householder import triangular_factor

KEPT_ENTRIES = 2**23  # A Q of up to 64 MB is kept, so that its drift can be measured.
# The loss of orthogonality at which full orthogonalization takes over. Without Q that step costs
# far more, and refinement mends the solution, so more is tolerated.
_LOSS_WITH_Q = 1e-9
_LOSS_WITHOUT_Q = 1e-4
_RESIDUAL_SHARE = 1e-6  # An error this far below the residual is not worth a second pass.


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
    solution = _solve(points, indices, weights, np.empty((0, len(points))), keep=True)
    assert solution.Q is not None
    return solution.basis, solution.Q


def block_least_squares(
    points: Array, indices: Array, values: Array, weights: Array
) -> BlockSolution:
    """Minimize ‖weights·(values − p(points))‖₂. For large M only two blocks of Q are held."""
    target = weights * values
    scale = np.abs(target).max() or 1.0
    split = np.iscomplexobj(target) and not np.iscomplexobj(points)
    targets = np.array([target.real, target.imag] if split else [target]) / scale
    keep = len(points) * len(indices) <= KEPT_ENTRIES
    solution = _solve(points, indices, weights, targets, keep)
    parts = scale * solution.coefficients
    return replace(solution, coefficients=parts[0] + 1j * parts[1] if split else parts[0])


def _solve(
    points: Array, indices: Array, weights: Array | None, targets: Array, keep: bool
) -> BlockSolution:
    """The basis, and a row of coefficients for each row of the weighted ``targets``."""
    widths = None if np.iscomplexobj(points) else _block_widths(indices)
    if widths is not None:
        start = normalize(points, indices, weights)
        basis, first = _first_block(points, indices, widths, start)
        X = basis.mapping.T @ (points - start.centre).T
        if max(widths) > 1:
            # Rounded otherwise than in the replay. Were the two alike to the last bit, the replay
            # would repeat every rounding error at the samples, and the drift would seem to be 0.
            X = 3 * ((basis.mapping.T / 3) @ (points - start.centre).T)
        Q = np.empty((len(indices), len(points))) if keep else None
        limit = _LOSS_WITH_Q if keep else _LOSS_WITHOUT_Q
        try:
            found = short_recurrence(X, first, widths, targets, limit, Q)
        except Unsafe:
            del Q
        else:
            basis = replace(basis, transforms=tuple(found.transforms))
            coefficients = _refined(found, basis, points, start.weights, targets)
            return BlockSolution(basis, coefficients, None if Q is None else Q.T, "short")
        if max(widths) > 1:
            transforms, Q = full_recurrence(X, first, widths, start.tolerance)
            basis = replace(basis, transforms=tuple(transforms))
            return BlockSolution(basis, _project(targets, Q.T), Q.T, "full")
    column_basis, Q = arnoldi(points, indices, weights)
    return BlockSolution(column_basis, _project(targets, Q), Q, "columns")


def _block_widths(indices: Array) -> list[int] | None:
    """The sizes of the blocks, for a total-degree or a tensor-product space."""
    powers = [int(power) for power in indices.max(axis=0) if power]
    degree = int(indices.sum(axis=1).max())
    if not powers:
        return None
    if len(indices) == math.comb(degree + len(powers), degree):
        return [math.comb(k + len(powers) - 1, k) for k in range(degree + 1)]
    if len(indices) == math.prod(power + 1 for power in powers):
        return [len(indices) // (powers[0] + 1)] * (powers[0] + 1)
    return None


def _first_block(
    points: Array, indices: Array, widths: list[int], start: Normalization
) -> tuple[BlockBasis, Array]:
    """The basis before any step, and its weighted values."""
    axes = np.flatnonzero(indices.max(axis=0))
    mapping = np.diag(1 / start.scale)[:, axes]
    seed, first = None, start.constant * start.weights[None]
    if widths[0] > 1:
        seed, values = block_arnoldi(points, indices[indices[:, axes[0]] == 0], start.weights)
        mapping, first = mapping[:, :1], values.T
    elif len(axes) > 1:
        # Whitening makes the candidates of a thin, slanted domain comparable in size.
        linear = np.vstack([first, first * (mapping.T @ (points - start.centre).T)])
        R = triangular_factor([linear.T])[1:, 1:] / np.sqrt(len(points))
        _, sigma, directions = np.linalg.svd(R)
        rank = int(np.count_nonzero(sigma > start.tolerance * sigma[0]))
        if rank < len(axes):
            raise degenerate(1 + rank, len(indices))
        mapping = mapping @ directions.T / sigma
    return BlockBasis(start.centre, mapping, start.constant, seed, widths[0], ()), first


def _project(targets: Array, Q: Array) -> Array:
    """Least squares with an orthogonal Q. The second round removes the first one's rounding."""
    coefficients = (targets.conj() @ Q).conj() / len(Q)
    return coefficients + ((targets - coefficients @ Q.T).conj() @ Q).conj() / len(Q)


def _refined(
    found: Recurrence, basis: BlockBasis, points: Array, weights: Array, targets: Array
) -> Array:
    """The coefficients, corrected by replaying the basis if its loss of orthogonality matters."""
    coefficients = found.coefficients
    error = np.linalg.norm(found.losses * coefficients)
    size = np.linalg.norm(targets) / np.sqrt(len(points))
    residual = found.residual
    while error > max(8 * EPS * size, _RESIDUAL_SHARE * residual):
        correction, square = np.zeros_like(coefficients), 0.0
        for rows, U in basis.chunks(points):
            w = weights[rows]
            left = targets[:, rows] - w * (coefficients @ U)
            correction += (left * w) @ U.T / len(points)
            square += np.vdot(left, left) / len(points)
        coefficients = coefficients + correction
        # The first residual may be mostly the very error that is being removed.
        residual = np.sqrt(square) - np.linalg.norm(correction)
        # Each round shrinks the error by the norm of the loss.
        error *= min(0.1, float(np.linalg.norm(found.losses)))
    return coefficients
