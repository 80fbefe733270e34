"""A fit by the full recurrence, with the values at all its samples held in memory."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench import AccuracyWarning, Breakdown
from vabench.toolkit import Array
from vabench_plugins.bases.block.full.basis import FullBasis
from vabench_plugins.bases.block.full.orthogonalization import Orthogonalization
from vabench_plugins.bases.block.full.plan import block_plans
from vabench_plugins.bases.block.full.replay import MOST_BITS
from vabench_plugins.bases.block.full.samples import MOST_LIMBS, LimbSampleValues, SampleValues
from vabench_plugins.bases.block.full.steps import scaled_points
from vabench_plugins.bases.block.rows import middle, remoteness
from vabench_plugins.bases.block.solution import BlockSolution, Unsafe, power_of_two, projected
from vabench_plugins.bases.normalization import normalize

_SUSPECT = 1e-9  # In limbs, so deep a cancellation only makes us look whether it is rounding.
# A correction this far below the lightest row's values leaves an error far below their rounding.
_NEGLIGIBLE_CORRECTION = 1e-10
_ROUNDING = 1e-13  # Of the residual, whose rounding to doubles no correction can undo.
_MOST_CORRECTIONS = 40  # Each gains some 15 digits, and weights span at most 300.


@dataclass(frozen=True, eq=False)
class _Built:
    """The recurrence on the samples ``order``, whose weights it has multiplied by ``constant``.

    ``mixing`` makes their values orthonormal. These are the leading columns of ``V`` (N, M).
    """

    basis: FullBasis
    samples: SampleValues
    mixing: Array
    order: Array
    V: Array


def fit_in_doubles(points: Array, indices: Array, weights: Array, values: Array) -> BlockSolution:
    """The fit of each row of ``values`` (k, M); or ``Unsafe``, if doubles do not suffice."""
    tolerance = normalize(points, indices, weights).tolerance
    try:
        with np.errstate(over="raise", invalid="raise"):
            built = _build(points, indices, weights, tolerance, in_limbs=False)
    except (Breakdown, FloatingPointError):
        raise Unsafe from None
    if not built.samples.confirmed():
        raise Unsafe
    Q = _orthonormal_values(built)
    return BlockSolution(built.basis, projected(values * weights, Q), Q, "full", built.basis.bits)


def fit_in_limbs(points: Array, indices: Array, weights: Array, values: Array) -> BlockSolution:
    """The same in as many bits as the points need, or with a warning if those cannot be had."""
    tolerance = max(normalize(points, indices, weights).tolerance, _SUSPECT)
    # In one variable, any N different points determine the polynomial.
    tolerance = tolerance if np.count_nonzero(indices.max(axis=0)) > 1 else 0
    built = _build(points, indices, weights, tolerance, in_limbs=True)
    if not built.samples.confirmed():  # Step 5.
        warnings.warn(
            f"The fit may be far off: {built.basis.bits:,} bits do not suffice at these points, "
            f"and the limits are {MOST_BITS:,} bits and {MOST_LIMBS / 2**27:g} GB. Lower the "
            "degree, or leave out the most remote points, or fit in coordinates that spread the "
            "points evenly, such as their logarithms.",
            AccuracyWarning,
            stacklevel=2,
        )
    coefficients = _coefficients(built, values[:, built.order])
    Q = _orthonormal_values(built)
    return BlockSolution(built.basis, coefficients, Q, "full", built.basis.bits)


def require_determined(points: Array, indices: Array, weights: Array) -> None:
    """Raise ``Breakdown`` if the points are degenerate, as far as doubles can tell."""
    used = 1.0 * (weights != 0)
    _build(points, indices, used, normalize(points, indices, used).tolerance, in_limbs=False)


def _build(
    points: Array, indices: Array, weights: Array, tolerance: float, in_limbs: bool
) -> _Built:
    used = np.flatnonzero(weights)
    order = used[np.argsort(-remoteness(points[used]), kind="stable")]
    # Step 1: exact coordinates.
    centre = middle(points[order])
    scale = power_of_two(np.abs(points[order] - centre).max(axis=0))
    scaled = scaled_points(points[order], centre, scale)
    constant = np.sqrt(len(order)) / linalg.norm(weights)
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
    mixing = orthogonalization.finish() * np.sqrt(len(points) / len(order))
    basis = FullBasis.of_steps(centre, scale, samples.steps, samples.bits, constant * mixing)
    return _Built(basis, samples, mixing, order, V)


def _coefficients(built: _Built, values: Array) -> Array:
    """Step 6: least squares, corrected by residuals and inner products that are computed in limbs.

    In doubles those would add errors as large as the rounding of the values themselves. Between
    remote samples, and at light ones, the polynomial depends strongly on such errors.
    """
    samples, mixing = built.samples, built.mixing
    assert isinstance(samples, LimbSampleValues)
    V, w, M = samples.V, samples.weights, built.V.shape[1]
    total = np.zeros((len(values), len(V)), V.dtype)
    if not len(values):
        return total
    sizes = power_of_two(np.abs(values).max(axis=1, keepdims=True))
    residuals = (values / sizes).astype(V.dtype)
    in_limbs = samples.in_limbs(residuals)
    lightest = float(power_of_two(np.abs(w).min()))  # It keeps squared weights in range.
    products, enough = ((w * residuals).conj() @ V.T).conj(), 0.0
    for _ in range(_MOST_CORRECTIONS):
        correction = products @ mixing.conj().T / M
        total += (unmixed := correction @ mixing)
        if np.abs(correction).max() <= enough:
            break
        residuals = samples.subtract(in_limbs, unmixed)
        products = samples.inner_products(w / lightest * (w * residuals)) * lightest
        enough = max(_NEGLIGIBLE_CORRECTION * lightest, _ROUNDING * np.abs(w * residuals).max())
    else:
        raise Breakdown("the weights differ too much for the solve to converge. Narrow their range")
    mixed = linalg.solve_triangular(built.basis.mixing, total.T, trans="T", lower=True)
    return np.asarray(mixed.T * sizes)


def _orthonormal_values(built: _Built) -> Array:
    """Q (M, N) with the samples in their own order. It takes the place of V."""
    V = built.V
    linalg.get_blas_funcs("trmm", (V,))(1, built.mixing.T, V.T, side=1, overwrite_b=True)
    places = np.full(V.shape[1], V.shape[1] - 1)  # A sample of weight zero takes a column of zeros.
    places[built.order] = np.arange(len(built.order))
    for row in V:
        row[:] = row.take(places)
    return V.T
