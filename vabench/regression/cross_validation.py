"""Cross-validation: the residuals of held-out rows, their errors, and the choice among them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vabench.base.arrays import Array
from vabench.base.errors import Breakdown, InputError, PluginError, Unsupported
from vabench.base.rounding import ROUNDING_LEVEL
from vabench.contracts.space import IndexSet
from vabench.data.folds import deal, fold_count, real_coordinates, units_of
from vabench.fits.fit import Fit
from vabench.fits.measurements import Measurements
from vabench.regression.solving import Solver


@dataclass(frozen=True, eq=False)
class Candidate:
    """A space, its cross-validated error, and that plus a standard error.

    It is ``tested`` if the rows outside each fold determine the whole space.
    """

    space: IndexSet
    error: float = np.inf
    high: float = np.inf
    tested: bool = False

    @property
    def degree(self) -> int:
        return self.space.degree

    @property
    def size(self) -> int:
        return len(self.space.indices)


def cross_validated(
    data: Measurements, solver: Solver, space: IndexSet, fold: Array
) -> tuple[Candidate, Array | None]:
    """The candidate and its held-out residuals. If some fold fails, the error is infinite."""
    ranks = []

    def fit_rows(rows: Array) -> Fit:
        fit = solver.solve(data.rows(rows), space).fit
        ranks.append(len(space.indices) if fit.solve_rank is None else fit.solve_rank)
        return fit

    try:
        residuals = held_out_residuals(data, fold, fit_rows)
    except PluginError:
        raise
    except (Breakdown, InputError, Unsupported):
        return Candidate(space), None
    (error,), (high,) = pooled([fold_errors(data, residuals, fold)])
    is_tested = bool(np.isfinite(error)) and min(ranks) == len(space.indices)
    return Candidate(space, float(error), float(high), is_tested), residuals


def folds_of(data: Measurements, seed: int) -> Array:
    """The fold of each row, as in a run on data."""
    if len(data.points) < 2:
        return np.zeros(len(data.points), dtype=int)
    units = units_of(real_coordinates(data.points))[0]
    return deal(units, fold_count(units), seed)


def held_out_residuals(data: Measurements, fold: Array, fit_rows: Callable[[Array], Fit]) -> Array:
    """Each value less its prediction by ``fit_rows`` of the rows in the other folds.

    Rows whose fold is negative are never held out, and get NaN.
    """
    values = np.asarray(data.values)
    residuals = np.full(values.shape, np.nan, np.result_type(values, data.points))
    for number in range(int(fold.max()) + 1):
        held = fold == number
        fit = fit_rows(np.flatnonzero(~held))
        with np.errstate(all="ignore"):
            residuals[held] = values[held] - fit(data.points[held])
    return residuals


def fold_errors(data: Measurements, residuals: Array, fold: Array) -> Array:
    """Each fold's root mean square, in which a row counts by its squared weight."""
    scaled, weights = standardized(data, residuals)
    errors = []
    for number in range(int(fold.max()) + 1):
        r, w = scaled[fold == number], weights[fold == number]
        with np.errstate(all="ignore"):
            errors.append(np.hypot.reduce(np.abs(w * r).ravel()) / np.linalg.norm(w))
    return np.nan_to_num(errors, nan=np.inf, posinf=np.inf)


def standardized(data: Measurements, residuals: Array) -> tuple[Array, Array]:
    """The (M, k) residuals in ``units``, and their weights, which are 0 in a hole."""
    weights = np.ones(len(residuals)) if data.weights is None else data.weights / data.weights.max()
    if residuals.ndim == 1:
        return residuals[:, None], weights[:, None]
    holes = np.isnan(residuals)
    return np.where(holes, 0, residuals / units(data)), weights[:, None] * ~holes


def units(data: Measurements) -> Array:
    """What each output's errors are measured in: with several, its own standard deviation."""
    values = np.asarray(data.values)
    if values.ndim == 1:
        return np.ones(())
    size = np.nanmax(np.abs(values), axis=0)
    size[size == 0] = 1
    deviation = np.nanstd(values / size, axis=0)
    return size * np.where(deviation > ROUNDING_LEVEL, deviation, 1)


def largest_value(data: Measurements) -> float:
    """In the units of the errors."""
    return float(np.nanmax(np.abs(np.asarray(data.values) / units(data))))


def pooled(fold_errors: ArrayLike) -> tuple[Array, Array]:
    """From (candidates, folds) RMS errors: each one's error, and that plus a standard error.

    The squares are averaged. A candidate with an infinite error in some fold gets infinity.
    """
    errors = np.asarray(fold_errors, dtype=float)
    peak = errors.max(axis=1)
    with np.errstate(all="ignore"):
        shares = np.nan_to_num(errors / peak[:, None], nan=1.0) ** 2
    mean = shares.mean(axis=1)
    spread = shares.std(axis=1) / np.sqrt(max(errors.shape[1] - 1, 1))
    return peak * np.sqrt(mean), peak * np.sqrt(mean + spread)


def first_adequate(errors: ArrayLike, highs: ArrayLike, rounding: float) -> int:
    """The place of the first error that is within one standard error of the least, or is rounding.

    The candidates stand simplest first, and ``highs`` are their errors plus a standard error.
    """
    errors, highs = np.asarray(errors), np.asarray(highs)
    return int(np.argmax(errors <= max(highs[errors.argmin()], errors.min(), rounding)))
