"""Lawson's iteration: least squares, reweighted towards the least maximum error."""

from dataclasses import dataclass

import numpy as np

from vabench import Breakdown
from vabench.toolkit import EPS, Array
from vabench_plugins.solvers.householder import least_squares

_NOISE = 16 * EPS  # Residuals below this share of the values are rounding, and steer nothing.


@dataclass(frozen=True, eq=False)
class LawsonResult:
    """The best iterate, its row weights (mean square 1), and bounds on the least maximum error."""

    coefficients: Array
    weights: Array
    iterations: int
    lower_bound: float
    upper_bound: float


def lawson(matrix: Array, values: Array, iterations: int) -> LawsonResult:
    """Approach the c that minimizes max|matrix @ c − values|, by that many reweightings.

    With masses λ that sum to 1, the residual r of the weighted fit gives √(Σ λ|r|²) ≤ the least
    maximum error. The next masses are ∝ λ|r|. It stops early once the bounds meet to rounding.

    Parameters
    ----------
    matrix, values : numpy.ndarray
        Of shapes (M, N) and (M,).
    iterations : int
        The most reweightings.

    Returns
    -------
    LawsonResult
        With the best ``coefficients``, their ``weights``, the ``iterations`` made, and a
        ``lower_bound`` and an ``upper_bound`` on the least maximum error.

    References
    ----------
    C. L. Lawson, Contributions to the theory of linear least maximum approximation, PhD thesis,
    UCLA (1961).

    Examples
    --------
    >>> x = np.linspace(-1, 1, 201)
    >>> round(lawson(np.vander(x, 3), np.abs(x), 200).upper_bound, 2)
    0.13
    """
    M = len(values)
    noise = _NOISE * np.abs(values).max()
    masses, weights = np.full(M, 1 / M), np.ones(M)
    coefficients = least_squares(matrix, values)
    best, lower, upper, done = (coefficients, weights), 0.0, np.inf, 0
    while True:
        residual = values - matrix @ coefficients
        errors = np.abs(residual)
        largest = errors.max()
        if largest < upper:
            best, upper = (coefficients, weights), largest
        if largest > 0:
            lower = max(lower, largest * np.sqrt(masses @ (errors / largest) ** 2))
        if done == iterations or upper - lower <= noise:
            break
        # The floor keeps a point in play when the error curve happens to cross zero there.
        masses *= np.maximum(errors, noise)
        masses /= masses.sum()
        weights = np.sqrt(M * masses)
        try:
            # Solving for the correction makes rounding relative to the residual.
            coefficients = coefficients + least_squares(matrix, residual, weights)
        except Breakdown:  # The masses have underflowed on all but a few points.
            break
        done += 1
    return LawsonResult(*best, done, float(max(lower - noise, 0)), float(upper))
