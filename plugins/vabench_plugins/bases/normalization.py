"""What the Arnoldi processes do first: scale the points, order the indices, or refuse them."""

from dataclasses import dataclass

import numpy as np

from vabench import Breakdown, Unsupported
from vabench.toolkit import EPS, Array, bounding_box, too_few_levels

# A new column that loses this much of its length to the earlier ones is rounding noise.
_CANCELLATION = 1e-12
# Past this the coordinates are taken to be exact, as whole numbers are.
_COARSEST_NOISE = 1e-6
_LEAST_PEAK = 1 / np.finfo(float).max


@dataclass(frozen=True, eq=False)
class Normalization:
    """(points − centre) / scale lies in [−1, 1]ᵈ. ``constant`` × weights has mean square 1."""

    centre: Array
    scale: Array
    weights: Array
    constant: float
    tolerance: float


def normalize(points: Array, indices: Array, weights: Array | None) -> Normalization:
    """The scaling for these points, or ``Breakdown`` if they plainly cannot fix the space."""
    weights = np.ones(len(points)) if weights is None else weights
    used = points if weights.all() else points[weights != 0]
    if len(used) < len(indices):
        raise Breakdown(f"{len(used)} points cannot determine {len(indices)} coefficients")
    if shortage := too_few_levels(used, indices):  # At high degree, rounding hides it from Arnoldi.
        raise Breakdown(shortage)
    lower, upper = bounding_box(used)
    half = (upper - lower) / 2
    centre, scale = lower + half, np.where(half != 0, np.abs(half), 1.0)
    # Points on a curve far from the origin miss it by their own rounding error.
    noise = 16 * EPS * float(np.max(np.abs(centre) / scale)) if points.shape[1] > 1 else 0.0
    if (peak := np.abs(weights).max()) < _LEAST_PEAK:
        raise Breakdown("the weights are so small that the basis overflows. Scale them up")
    return Normalization(
        centre,
        scale,
        weights,
        constant=float(1 / (peak * np.sqrt(np.mean((weights / peak) ** 2)))),
        tolerance=max(_CANCELLATION, min(noise, _COARSEST_NOISE)),
    )


def degenerate(found: int, wanted: int) -> Breakdown:
    """The error for a process that ran out of new directions."""
    return Breakdown(
        f"the points are degenerate (repeated, or on a curve or surface): the basis ended after "
        f"{found} of {wanted} polynomials. Lower the degree or add points"
    )


def recurrence_order(indices: Array) -> tuple[Array, Array]:
    """For each column l > 0, the earlier column and the axis whose product starts it.

    Column k holds every monomial up to the k-th, so multiplying it by a coordinate must send each
    of those to a monomial no later than the l-th. The graded order does that for total degree and
    the lexicographic order for maximum degree. Both are tried, and the property is checked.
    """
    members = [tuple(index) for index in indices.tolist()]
    graded = sorted(members, key=lambda index: (sum(index), [-power for power in index]))
    for order in graded, sorted(members):
        found = _steps(order)
        if found is not None:
            return found
    raise Unsupported(
        "Arnoldi's recurrence cannot span this space; use 'total' or 'max', or the method va-lower "
        "or basis=lower"
    )


def _steps(order: list[tuple[int, ...]]) -> tuple[Array, Array] | None:
    size, dim = len(order), len(order[0])
    position = {index: place for place, index in enumerate(order)}
    parents, axes = np.full(size, size), np.zeros(size, dtype=np.intp)
    reach = np.empty((size, dim), dtype=np.intp)
    for place, index in enumerate(order):
        for axis in range(dim):
            child = position.get((*index[:axis], index[axis] + 1, *index[axis + 1 :]), size)
            reach[place, axis] = child
            if child < size and place < parents[child]:
                parents[child], axes[child] = place, axis
    parents[0] = 0
    if (parents == size).any():
        return None
    farthest = np.maximum.accumulate(reach, axis=0)[parents, axes]
    return (parents, axes) if (farthest[1:] == np.arange(1, size)).all() else None
