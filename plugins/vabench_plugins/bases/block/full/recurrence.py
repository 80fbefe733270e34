"""A fit by the full recurrence, with the values at all its samples held in memory."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from vabench import AccuracyWarning, Breakdown
from vabench.toolkit import Array, exposed_rows
from vabench_plugins.bases.block.chunked import ChunkedBasis
from vabench_plugins.bases.block.full.basis import FullBasis
from vabench_plugins.bases.block.full.coefficients import (
    CANCELLATION,
    cancellation,
    solve_in_limbs,
)
from vabench_plugins.bases.block.full.orthogonalization import Orthogonalization
from vabench_plugins.bases.block.full.plan import block_plans
from vabench_plugins.bases.block.full.replay import MOST_BITS
from vabench_plugins.bases.block.full.samples import MOST_LIMBS, LimbSampleValues, SampleValues
from vabench_plugins.bases.block.full.steps import scaled_points
from vabench_plugins.bases.block.rows import middle, remoteness, representatives
from vabench_plugins.bases.block.solution import BlockSolution, Unsafe, power_of_two, projected
from vabench_plugins.bases.normalization import normalize
from vabench_plugins.solvers.householder import is_graded

_SUSPECT = 1e-9  # In limbs, so deep a cancellation only makes us look whether it is rounding.
_LOOKED_AT = 100  # Samples that stand for all; and the lightest ones, beside the most exposed.


@dataclass(frozen=True, eq=False)
class _Built:
    """The recurrence on the samples ``order``, whose weights it has multiplied by ``constant``.

    Their values are the leading columns of ``V`` (N, M).
    """

    centre: Array
    scale: Array
    constant: float
    samples: SampleValues
    orthogonalization: Orthogonalization
    order: Array
    V: Array

    def solution(self, mixing: Array, unmixed: Array) -> BlockSolution:
        """That with these coefficients of U, over ``constant``'s power of two. Q replaces V."""
        V, samples = self.V, self.samples
        mixing = mixing * np.sqrt(V.shape[1] / len(self.order))
        basis = FullBasis.of_steps(
            self.centre, self.scale, samples.steps, samples.bits, self.constant * mixing
        )
        linalg.get_blas_funcs("trmm", (V,))(1, mixing.T, V.T, side=1, overwrite_b=True)
        places = np.full(V.shape[1], V.shape[1] - 1)  # A weight of zero takes a column of zeros.
        places[self.order] = np.arange(len(self.order))
        for row in V:
            row[:] = row.take(places)
        scaled = self.constant / power_of_two(np.array(self.constant)) * mixing
        mixed = linalg.solve_triangular(scaled, unmixed.T, trans="T", lower=True).T
        return BlockSolution(basis, mixed, V.T, "full", basis.bits)


def fit_in_doubles(points: Array, indices: Array, weights: Array, values: Array) -> BlockSolution:
    """The fit of each row of ``values`` (k, M); or ``Unsafe``, if doubles do not suffice."""
    tolerance = normalize(points, indices, weights).tolerance
    try:
        built = _build(points, indices, weights, tolerance, in_limbs=False)
        mixing = built.orthogonalization.finish()
    except Breakdown:
        raise Unsafe from None
    if not built.samples.confirmed():
        raise Unsafe
    found = built.solution(mixing, np.empty((0, len(indices))))
    assert found.Q is not None
    coefficients = projected(values * weights, found.Q)
    require_no_cancellation(found.basis, coefficients, points, weights, values)
    return replace(found, coefficients=coefficients)


def require_no_cancellation(
    basis: ChunkedBasis, coefficients: Array, points: Array, weights: Array, values: Array
) -> None:
    """Raise ``Unsafe`` if a solve in doubles may have lost the value at a light sample."""
    used = np.flatnonzero(weights)
    if not (len(values) and is_graded(sizes := np.abs(weights[used]))):
        return
    rows, shares = representatives(points.T.real, weights, _LOOKED_AT)
    squares = np.abs(basis.weighted(points[rows], weights[rows])) ** 2
    # Each term of a coefficient's inner product brings a rounding error.
    noise = np.sqrt(shares * np.abs(values[:, rows] * weights[rows]) ** 2 @ squares) / len(points)
    rows = used[np.union1d(exposed_rows(points[used]), np.argsort(sizes)[:_LOOKED_AT])]
    excess = cancellation(basis(points[rows]).T, coefficients, values[:, used], noise)
    if not excess.max() <= CANCELLATION:
        raise Unsafe


def fit_in_limbs(points: Array, indices: Array, weights: Array, values: Array) -> BlockSolution:
    """The same in as many bits as the points need, or with a warning if those cannot be had."""
    tolerance = max(normalize(points, indices, weights).tolerance, _SUSPECT)
    # In one variable, any N different points determine the polynomial.
    tolerance = tolerance if np.count_nonzero(indices.max(axis=0)) > 1 else 0
    try:
        built = _build(points, indices, weights, tolerance, in_limbs=True)
    except Breakdown:
        if not (tolerance and is_graded(np.abs(weights[weights != 0]))):
            raise
        # Whether points are degenerate does not depend on their weights, which can feign it.
        _build(points, indices, 1.0 * (weights != 0), tolerance, in_limbs=True)
        built = _build(points, indices, weights, 0, in_limbs=True)
    samples, mixing = built.samples, built.orthogonalization.finish()
    assert isinstance(samples, LimbSampleValues)
    coefficients, is_right = np.empty((0, len(indices))), True
    if len(values):
        values = values[:, built.order] / power_of_two(np.array(built.constant))
        coefficients, mixing, is_right = solve_in_limbs(samples, built.orthogonalization, values)
    if not (is_right and samples.confirmed()):  # Step 5.
        warnings.warn(
            f"The fit may be far off: {samples.bits:,} bits do not suffice at these points, "
            f"and the limits are {MOST_BITS:,} bits and {MOST_LIMBS / 2**27:g} GB. Lower the "
            "degree, or leave out the most remote points, or fit in coordinates that spread the "
            "points evenly, such as their logarithms.",
            AccuracyWarning,
            stacklevel=2,
        )
    return built.solution(mixing, coefficients)


def require_determined(points: Array, indices: Array, weights: Array) -> None:
    """Raise ``Breakdown`` if the points are degenerate, as far as doubles can tell."""
    used = 1.0 * (weights != 0)
    tolerance = normalize(points, indices, used).tolerance
    _build(points, indices, used, tolerance, in_limbs=False).orthogonalization.finish()


def _build(
    points: Array, indices: Array, weights: Array, tolerance: float, in_limbs: bool
) -> _Built:
    constant = np.sqrt(np.count_nonzero(weights)) / linalg.norm(weights)
    used = np.flatnonzero(constant * weights)
    order = used[np.argsort(-remoteness(points[used]), kind="stable")]
    # Step 1: exact coordinates.
    centre = middle(points[order])
    scale = power_of_two(np.abs(points[order] - centre).max(axis=0))
    scaled = scaled_points(points[order], centre, scale)
    V, plans = np.zeros((len(indices), len(points)), scaled.X.dtype), block_plans(indices)
    parts = scaled, constant * weights[order], V[:, : len(order)]
    widest = max((len(plan.candidates) for plan in plans), default=1)
    if in_limbs:
        samples: SampleValues = LimbSampleValues(*parts, widest, len(plans), -centre / scale)
    else:
        samples = SampleValues(*parts, widest)
    orthogonalization = Orthogonalization(samples, tolerance)
    for plan in plans:  # Steps 2 to 4, for each block.
        orthogonalization.add(plan)
    return _Built(centre, scale, constant, samples, orthogonalization, order, V)
