"""R², and the covariance of a fit's coefficients in powers of the inputs.

If T turns coefficients in the basis into those of powers, and the weighted matrix is QR, the
covariance is σ²·(TR⁻¹)(TR⁻¹)ᴴ. The ill-conditioned matrix of powers is never formed.
"""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import AccuracyWarning, Unsupported
from vabench.fits.basis import as_basis
from vabench.fits.equation import Equation
from vabench.fits.origin import Origin
from vabench.fits.recorder import Combination, Recorder, recorded_complex, steps_of
from vabench.fits.side_by_side import SideBySide
from vabench.fits.summary import FitSummary

#: Converting more coefficients than this to powers takes long, and nobody reads them.
MOST_TERMS = 500
_UNLIKELY = 1e-3  # The chance of so large a χ², below which it gets a note.
_SHARE_OF_NOISE = 1e-3  # Powers that miss a fit by less of its residual do represent it.


def summary_of(
    origin: Origin,
    basis: Callable[[Array], Array],
    equation: Callable[[], Equation],
    names: tuple[str, ...] | None,
    size: int,
) -> FitSummary:
    """The summary of a fit with ``size`` coefficients. ``equation`` makes its monomials."""
    import pandas as pd

    size //= len(basis.parts) if isinstance(basis, SideBySide) else 1
    count, notes = sum(map(len, origin.outputs)), list(origin.notes)
    r_squared, deviation, freedom = np.empty(count), np.empty(count), np.empty(count, int)
    chi_squared = np.full(count, np.nan)
    for scatter, group in zip(origin.settled(), origin.outputs, strict=True):
        chi_squared[group] = np.nan if scatter.chi_squared is None else scatter.chi_squared
        freedom[group] = origin.samples - size if scatter.freedom is None else scatter.freedom
        r_squared[group] = np.nan if scatter.r_squared is None else scatter.r_squared
        deviation[group] = np.nan if scatter.sigma is None else scatter.sigma
        if scatter.r_squared is None:
            notes.append(
                "R² is unknown, because the fit was saved in format 2. Fit the data again."
            )
    terms = pd.DataFrame(columns=["term", "coefficient", "standard_error"])
    try:
        found = _faithful(equation, size, _slack(origin))
    except Unsupported as reason:
        notes.append(f"The terms are not given. {reason}")
    else:
        errors = np.full(found.coefficients.shape, np.nan)
        try:
            for factor, sigma, group in _factors(origin, basis, found.powers):
                errors[:, group] = np.outer(np.hypot.reduce(np.abs(factor), axis=1), sigma)
        except Unsupported as reason:
            notes.append(str(reason))
        columns: dict[str, Any] = {"output": np.repeat(range(count), len(errors))}
        terms = pd.DataFrame(
            (columns if count > 1 else {})
            | {"term": found.terms(names) * count, "coefficient": found.coefficients.T.ravel()}
            | {"standard_error": errors.T.ravel()}
        )
    figures = {"r_squared": r_squared, "residual_std": deviation, "degrees_of_freedom": freedom}
    if not np.isnan(chi_squared).all():
        reduced = chi_squared / np.where(freedom > 0, freedom, np.nan)
        figures |= {"chi_squared": chi_squared, "reduced_chi_squared": reduced}
        notes += _notes_on_chi_squared(chi_squared, freedom)
    figures = {name: x if count > 1 else x.item() for name, x in figures.items()}
    return FitSummary(**figures, terms=terms, notes=tuple(dict.fromkeys(notes)))


def _notes_on_chi_squared(chi_squared: Array, freedom: Array) -> Iterator[str]:
    from scipy.special import chdtrc

    yield "The standard errors come from the given σ, not from the residuals."
    if (chdtrc(freedom, chi_squared)[freedom > 0] < _UNLIKELY).any():
        yield (
            "χ² is too large to be chance, so those errors are too small. Either σ is understated, "
            "or the polynomial does not follow the data."
        )


def covariance_of(origin: Origin, basis: Callable[[Array], Array], equation: Equation) -> Array:
    """That of the equation's L coefficients, as (L, L, outputs)."""
    found = {}
    for factor, sigmas, group in _factors(origin, basis, equation.powers):
        for output, sigma in zip(group.tolist(), sigmas, strict=True):
            found[output] = (sigma * factor) @ (sigma * factor).conj().T
    if objection := equation.objection(slack=_slack(origin)):
        warnings.warn(objection, AccuracyWarning, stacklevel=3)
    return np.stack([found[output] for output in sorted(found)], axis=-1)


def _slack(origin: Origin) -> Array:
    """How far each output's powers may miss the fit."""
    slack = np.zeros(sum(map(len, origin.outputs)))
    for scatter, group in zip(origin.settled(), origin.outputs, strict=True):
        # Where σ is given, the residuals are measured in it, and not in the values' own unit.
        if scatter.sigma is not None:
            slack[group] = scatter.sigma * (scatter.least_noise or 1)
    return _SHARE_OF_NOISE * np.nan_to_num(slack)


def _faithful(equation: Callable[[], Equation], size: int, slack: Array) -> Equation:
    if size > MOST_TERMS:
        raise Unsupported(f"There are {size:,}, and a summary lists at most {MOST_TERMS}.")
    found = equation()
    if objection := found.objection(slack):
        raise Unsupported(objection)
    return found


def _factors(
    origin: Origin, basis: Callable[[Array], Array], powers: Array
) -> Iterator[tuple[Array, Array, Array]]:
    """For each group of outputs: TR⁻¹, their σ, and the group."""
    from scipy.linalg import solve_triangular

    parts = origin.parts_of(basis)
    tables = {id(part): _in_powers(part, powers) for part in {id(p): p for p in parts}.values()}
    for part, scatter, group in zip(parts, origin.settled(), origin.outputs, strict=True):
        R, table = scatter.factor(), tables[id(part)]
        yield solve_triangular(R, table, trans="T", check_finite=False).T, scatter.noise(), group


def _in_powers(basis: Callable[[Array], Array], powers: Array) -> Array:
    """Tᵀ: for each of the N polynomials, its coefficients of the (L, d) powers, a lower set."""
    recorder = Recorder()
    members = as_basis(basis).record(recorder)
    steps, count = steps_of(recorder)
    place = {each: k for k, each in enumerate(map(tuple, powers.tolist()))}
    raised = [np.flatnonzero(column) for column in powers.T]
    lowered = [
        [place[tuple(each)] for each in (powers[rows] - step).tolist()]
        for rows, step in zip(raised, np.eye(powers.shape[1], dtype=int), strict=True)
    ]
    table = np.zeros((count, len(powers)), complex if recorded_complex(recorder) else float)
    table[0, 0] = 1
    with np.errstate(all="ignore"):
        for step in steps:
            sources = table[step.sources]
            if isinstance(step, Combination):
                table[step.made] = step.matrix @ sources
                continue
            table[step.made] = -(step.centre @ step.slopes) * sources
            for axis in np.flatnonzero(step.slopes):
                table[step.made, raised[axis]] += step.slopes[axis] * sources[:, lowered[axis]]
    return table[members]
