"""The degree that data supports, by the cross-validation of a data run."""

from collections.abc import Iterable

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import Breakdown, InputError, PluginError
from vabench.base.rounding import ROUNDING_LEVEL
from vabench.contracts.space import Space, index_set
from vabench.data.degrees import supported
from vabench.data.folds import deal, fold_count, units_of
from vabench.fits.measurements import Measurements
from vabench.regression.cross_validation import first_adequate, pooled
from vabench.regression.solving import Solver

# A degree is unsupported if a lower one predicts this many times better, and that is no rounding.
_TIMES_WORSE, _NEGLIGIBLE = 3, 1e-6
_LOWER_DEGREES = 1, 2, 4, 8, 14
_ENOUGH_HELD_OUT = 400  # One fold of this many rows tells so large a difference.


def _folds_of(data: Measurements, seed: int) -> Array:
    """The fold of each row."""
    if len(data.points) < 2:
        return np.zeros(len(data.points), dtype=int)
    units = units_of(_real(data.points))[0]
    return deal(units, fold_count(units), seed)


def choose_degree(
    data: Measurements, solver: Solver, space: Space, fold: Array | None
) -> tuple[Space, int, float]:
    """The lowest degree whose error is within one standard error of the least.

    With it come the space, capped where an axis has few values, and the error. If no fold
    can be spared, that is infinite and the degree is 1, or 0 if the points are too few for that.
    """
    fold = _folds_of(data, solver.seed) if fold is None else fold
    if not fold.any():
        return space, 0, np.inf
    capped, degrees = supported(space, data.points, fold)
    errors, highs = pooled(_fold_errors(data, solver, capped, degrees, fold))
    if not np.isfinite(errors).any():  # Too few points to spare any, or degenerate ones.
        degree = int(space.size(data.points.shape[1], 1) <= len(data.points))
        return space, degree, np.inf
    place = first_adequate(errors, highs, ROUNDING_LEVEL * _size(data))
    dim, degree = data.points.shape[1], degrees[place]
    is_idle = capped.size(dim, degree) == space.size(dim, degree)
    return space if is_idle else capped, degree, float(errors[place])


def held_out_error(
    data: Measurements, solver: Solver, space: Space, degree: int, fold: Array
) -> float:
    """The cross-validated error of one degree; infinity if some fold cannot determine it."""
    return float(pooled(_fold_errors(data, solver, space, [degree], fold))[0][0])


def _fold_errors(
    data: Measurements,
    solver: Solver,
    space: Space,
    degrees: Iterable[int],
    fold: Array,
    folds: int | None = None,
) -> Array:
    """The (degrees, folds) weighted RMS errors on held-out rows; infinity where a fit fails."""
    count = folds or int(fold.max()) + 1
    splits = [(data.rows(fold != k), data.rows(fold == k)) for k in range(count)]
    units = _units(data)
    errors = []
    for degree in degrees:
        indices = index_set(space, data.points.shape[1], degree)
        errors.append(row := np.full(count, np.inf))
        for place, (training, held_out) in enumerate(splits):
            try:
                fit, _ = solver.solve(training, indices)
            except PluginError:
                raise
            except (Breakdown, InputError):
                break
            with np.errstate(all="ignore"):
                row[place] = _rms((fit(held_out.points) - held_out.values) / units, held_out)
    return np.array(errors)


def objection(data: Measurements, space: Space, degree: int, seed: int) -> str | None:
    """Why the data cannot support this degree, if a lower one predicts far better."""
    fold = _folds_of(data, seed)
    folds = 1 if np.count_nonzero(fold == 0) >= _ENOUGH_HELD_OUT else None
    degrees = [*(n for n in _LOWER_DEGREES if n < degree), degree]
    errors = _fold_errors(data, Solver(None, "", seed), space, degrees, fold, folds)
    *lower, own = np.hypot.reduce(errors, axis=1) / np.sqrt(errors.shape[1])
    best = int(np.argmin(lower))
    if own <= max(_TIMES_WORSE * lower[best], _NEGLIGIBLE * _size(data)):
        return None
    if np.isinf(own):
        return "too few are left to test it on"
    return (
        f"it misses held-out points by {own:.1e}, and degree {degrees[best]} by {lower[best]:.1e}"
    )


def _real(points: Array) -> Array:
    return np.hstack([points.real, points.imag]) if np.iscomplexobj(points) else points


def _units(data: Measurements) -> Array:
    """What each output's errors are measured in: with several, its own standard deviation."""
    values = np.asarray(data.values)
    if values.ndim == 1:
        return np.ones(())
    size = np.nanmax(np.abs(values), axis=0)
    size[size == 0] = 1
    deviation = np.nanstd(values / size, axis=0)
    return size * np.where(deviation > ROUNDING_LEVEL, deviation, 1)


def _size(data: Measurements) -> float:
    return float(np.nanmax(np.abs(np.asarray(data.values) / _units(data))))


def _rms(errors: Array, data: Measurements) -> float:
    """The root mean square, in which a row counts by its squared weight, and a hole not at all."""
    weights = np.ones(len(errors)) if data.weights is None else data.weights / data.weights.max()
    weights = (weights * ~np.isnan(np.asarray(data.values)).T).T
    weighted = np.abs(np.where(weights > 0, weights * errors, 0)).ravel()
    error = np.hypot.reduce(weighted) / np.linalg.norm(weights)
    return float(error) if np.isfinite(error) else np.inf
