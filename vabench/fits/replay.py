"""How far a fit's values are from those that its solve meant it to have."""

from dataclasses import dataclass

import numpy as np

from vabench.base.arrays import EPS, Array
from vabench.base.rounding import ROUNDING_LEVEL
from vabench.fits.fit import Fit

# A fault matters if it passes both these shares: of the values' range, and of the usual residual.
# The second is below the statistical error of a fit to a million noisy values.
_SHARE_OF_RANGE = 1e-10
_SHARE_OF_RESIDUAL = 1e-3
_STEP_ULPS = 64  # A move that changes every rounding error, and leaves no curvature to see.
_LONGEST_STEP = 2.0**-26  # Of an axis. Coarser coordinates than this are not moved.
_DOUBLE_BITS = 53
_LIGHTEST = 1e-4  # Of the weights. In a lighter row of a matrix, the weight has taken the digits.
_CURVED = 1e-6  # The share of a first difference that a true second difference may reach.


@dataclass(frozen=True)
class Fault:
    """The size of the worst output's fault, its values' range, and whether it matters.

    ``truncated`` says that the solve dropped directions, and ``exact`` that it left no residual.
    """

    size: float
    spread: float
    matters: bool
    truncated: bool
    exact: bool


def replay_fault(
    fit: Fit, points: Array, values: Array, weights: Array, rows: Array, typical: int
) -> Fault:
    """The fault at the samples ``rows``, given by their points, values and the user's weights.

    The last ``typical`` of them stand for all samples. The fault is the largest of: the rounding
    noise in the fit's values, from a second difference; their distance from the solve's own; and
    the cancellation in those.
    """
    values = values.reshape(len(rows), -1)
    coefficients = fit.coefficients.reshape(len(fit.coefficients), -1)
    # A light row may be off by more. A heavy one must not hide the faults of the others.
    share = np.minimum(weights / _middle(weights[-typical:]), 1)[:, None]
    with np.errstate(all="ignore"):
        spread = 2 * (share * np.abs(values - values[-typical:].mean(axis=0))).max(axis=0)
        floor = _SHARE_OF_RANGE * spread + ROUNDING_LEVEL * (share * np.abs(values)).max(axis=0)
        here, faults = _values_and_noise(fit, points)
        residuals = share * np.abs(values - here)
        usual = _middle(residuals[-typical:])
        if fit.matrix is not None:
            kept, matrix = _solved_rows(fit, fit.matrix, rows)
            drift = np.abs(here[kept] - matrix @ coefficients)
            cancellation = EPS * np.abs(matrix) @ np.abs(coefficients) / np.sqrt(len(coefficients))
            faults[kept] = np.maximum(faults[kept], np.maximum(drift, cancellation))
        truncated = _is_truncated(fit)
        # What was dropped is not known, but the least-squares fit is within the residual.
        faults = np.maximum(share * faults, residuals if truncated else 0)
        size = np.where(np.isnan(faults), np.inf, faults).max(axis=0)
        # Where weights are steeply graded, the usual row is too light to say what the heavy allow.
        scale = (weights / weights.max())[:, None]
        largest = (scale * np.abs(values - here)).max(axis=0)
        allowed = np.fmax(floor, _SHARE_OF_RESIDUAL * np.fmin(usual, largest * share / scale))
        shares = np.nan_to_num(faults / allowed).max(axis=0)
        excess = np.where(np.isinf(size), np.inf, shares)
    worst = excess.argmax()
    matters, exact = bool(excess[worst] > 1), bool((residuals <= floor).all())
    return Fault(float(size[worst]), float(spread[worst]), matters, truncated, exact)


def _middle(array: Array) -> Array:
    return np.sort(array, axis=0)[len(array) // 2]


def _is_truncated(fit: Fit) -> bool:
    rank = (fit.info or {}).get("rank")
    return isinstance(rank, int | float) and rank < len(fit.coefficients)


def _values_and_noise(fit: Fit, points: Array) -> tuple[Array, Array]:
    """The (S, k) values, and their rounding noise.

    A replay at a sample may repeat the fit's own rounding errors, and so look right. Its neighbours
    cannot. A basis that carries more ``bits`` than a double has confirmed its own values, and may
    be truly so steep that the neighbours overflow.
    """
    bits = (fit.info or {}).get("bits")
    if isinstance(bits, int | float) and bits > _DOUBLE_BITS:
        here = fit(points).reshape(len(points), -1)
        return here, np.zeros(here.shape)
    before, here, after = _around(fit, points)
    noise = np.abs((after - here) - (here - before)) / np.sqrt(6)
    return here, np.maximum(noise - _CURVED * np.abs(after - before), 0)


def _around(fit: Fit, points: Array) -> Array:
    """The (3, S, k) values a tiny, exact step before the points, at them, and a step after."""
    ulp = np.spacing(np.abs(points).max(axis=0))
    width = np.abs(points - points[0]).max(axis=0)
    step = ulp * np.minimum(_STEP_ULPS, np.floor(_LONGEST_STEP * width / ulp))
    moved = np.concatenate([points - step, points, points + step])
    return fit(moved).reshape(3, len(points), -1)


def _solved_rows(fit: Fit, matrix: Array, rows: Array) -> tuple[Array, Array]:
    """Which of the samples ``rows`` the solve used, and its matrix there without the weights."""
    kept, places = np.arange(len(rows)), rows
    if fit.rows is not None:
        kept, places = np.intersect1d(rows, fit.rows, return_indices=True)[1:]
    if fit.weights is None:
        return kept, matrix[places]
    heavy = np.abs(fit.weights[places]) > _LIGHTEST * np.abs(fit.weights[places]).max(initial=0)
    return kept[heavy], matrix[places[heavy]] / fit.weights[places[heavy], None]
