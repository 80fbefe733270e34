"""A fit to measurements that were read from a table, and what is said of it."""

import warnings
from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import AccuracyWarning, InputError, Unsupported
from vabench.contracts.method import Method
from vabench.contracts.space import Space
from vabench.data.dataset import Dataset
from vabench.data.folds import DEFAULT_FOLDS, fold_count, sites_of
from vabench.data.outlying import dominant_rows
from vabench.fits.fit import Fit
from vabench.fits.measurements import Measurements
from vabench.regression.checks import Remark
from vabench.regression.steps import Folding, fit_measurements

_MOST_TERMS = 21  # Degree 5 in two variables. A longer equation is not read.
_NOISE = 1e-9  # Residuals below this share of the values are rounding, and blame no row.


def parse_degree(text: str) -> Any:
    """``"auto"``, a number, or a tuple from ``8,2``."""
    parts = [part.strip() for part in text.split(",")]
    if parts == ["auto"]:
        return "auto"
    if not all(part.isdecimal() and len(part) < 10 for part in parts):
        raise InputError(
            f"Cannot read the degree {text!r}. Write auto, a whole number, or one for each input, "
            "such as 8,2."
        )
    return int(parts[0]) if len(parts) == 1 else tuple(map(int, parts))


def measurements_in(data: Dataset) -> Measurements:
    names, known_noise = tuple(data.inputs), data.sigma is not None
    return Measurements(data.points, data.values, data.weights, names, known_noise=known_noise)


def fit_dataset(
    data: Dataset,
    degree: Any,
    method: Method | None,
    space: Space | None,
    seed: int,
    trials: int | None = None,
) -> tuple[Fit, list[Remark]]:
    """The fit to all rows, with ``info["cv_error"]`` from the folds that a data run would use."""
    count = fold_count(data.units, None if trials == DEFAULT_FOLDS else trials)
    grouped = bool(data.units.max() < sites_of(data.points).max())
    folding = Folding(data.folds(count, seed), grouped)
    return fit_measurements(measurements_in(data), degree, method, space, seed, folding)


def short_equation(fit: Fit, names: list[str]) -> tuple[str | None, str]:
    """The formula, or None and why it is not shown."""
    if len(fit.coefficients) > _MOST_TERMS:
        return None, f"it has {len(fit.coefficients):,} terms"
    with warnings.catch_warnings():
        warnings.simplefilter("error", AccuracyWarning)
        try:
            return fit.formula(names), ""
        except AccuracyWarning:
            return None, "in powers of these inputs it would lose the fit's digits"
        except Unsupported:
            return None, "this method's basis cannot be written as monomials"


def culprits(fit: Fit, data: Dataset) -> Array:
    """The few rows, if any, that make much of the squared residual."""
    scale = 1 if data.weights is None else data.weights / data.weights.max()
    residuals = np.abs(scale * (fit(data.points) - data.values))
    if not np.inf > residuals.max() > _NOISE * np.abs(scale * data.values).max():
        return np.arange(0)
    return dominant_rows(residuals)
