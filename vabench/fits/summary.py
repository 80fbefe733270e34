"""The summary of a fit, and the covariance of its coefficients in powers of the inputs.

If T turns coefficients in the basis into those of powers, and the weighted matrix is QR, the
covariance is σ²·(TR⁻¹)(TR⁻¹)ᴴ. The ill-conditioned matrix of powers is never formed.
"""

import textwrap
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import AccuracyWarning, Unsupported
from vabench.fits.basis import SideBySide, as_basis
from vabench.fits.equation import Equation
from vabench.fits.recorder import Recording
from vabench.fits.scatter import Origin

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 30  # Of the table of terms, in print.
_WIDTH = 100

#: Converting more coefficients than this to powers takes long, and nobody reads them.
MOST_TERMS = 500
_UNLIKELY = 1e-3  # The chance of so large a χ², below which it gets a note.
_SHARE_OF_NOISE = 1e-3  # Powers that miss a fit by less of its residual do represent it.


@dataclass(frozen=True, eq=False, repr=False)
class FitSummary:
    """What ``Fit.summary`` returns. With several outputs, each number is an array over them.

    Attributes
    ----------
    r_squared : float
        1 − Σw²r² / Σw²(y − ȳ)², for residuals r, weights w and the weighted mean ȳ.
    residual_std : float
        √(Σw²r² / ``degrees_of_freedom``), the estimate of the noise at a weight of 1.
    degrees_of_freedom : int
        The number of samples less the number of coefficients.
    terms : pandas.DataFrame
        The columns ``term``, ``coefficient`` and ``standard_error``, with a row for each power of
        the inputs; for several outputs, also ``output``. It is empty if powers cannot represent
        the fit.
    notes : tuple of str
        How the degree was chosen, and why any part is missing.
    chi_squared, reduced_chi_squared : float or None
        For a fit that was given ``sigma``: Σr²/σ², and that per degree of freedom, which is near 1
        if the polynomial and σ are both right.
    """

    r_squared: Any
    residual_std: Any
    degrees_of_freedom: Any
    terms: "pd.DataFrame"
    notes: tuple[str, ...]
    chi_squared: Any = None
    reduced_chi_squared: Any = None

    def __repr__(self) -> str:
        notes = [textwrap.fill(note, _WIDTH) for note in self.notes]
        return "\n".join([*self.headlines(), *self.table(), *notes])

    def headlines(self) -> list[str]:
        """R², the size of the residuals and the degrees of freedom: a line for each output.

        Returns
        -------
        list of str
        """
        if self.chi_squared is None:
            deviations = np.atleast_1d(self.residual_std)
            sizes = [f"Residual standard deviation: {_figure(std)}" for std in deviations]
        else:
            pairs = np.column_stack([self.chi_squared, self.reduced_chi_squared])
            sizes = [
                f"χ² = {_figure(total, 6)}. χ² per degree of freedom: {_figure(reduced)}"
                for total, reduced in pairs
            ]
        shares, freedoms = np.atleast_1d(self.r_squared, self.degrees_of_freedom)
        lines = [
            f"R² = {_share(share)}. {size}. Degrees of freedom: {freedom:,}."
            for share, size, freedom in zip(shares, sizes, freedoms, strict=True)
        ]
        return [f"Output {k}: {line}" for k, line in enumerate(lines)] if lines[1:] else lines

    def table(self) -> list[str]:
        """The first terms, as the lines of a table.

        Returns
        -------
        list of str
        """
        shown = self.terms.head(_MOST_ROWS)
        if shown.empty:
            return []
        formats = {"coefficient": "{:.8g}".format, "standard_error": "{:.3g}".format}
        lines = shown.to_string(index=False, formatters=formats, na_rep="").splitlines()
        rest = len(self.terms) - len(shown)
        return [*lines, f"and {rest:,} more terms"] if rest else lines


def _share(value: float) -> str:
    """With digits enough to show how far it is from 1."""
    if np.isnan(value):
        return "unknown"
    digits = np.clip(2 - np.floor(np.log10(max(1 - value, 1e-20))), 4, 12)
    return f"{value:.{digits:.0f}f}" if value < 1 - 1e-12 else "1"


def _figure(value: float, digits: int = 4) -> str:
    return "unknown" if np.isnan(value) else f"{value:.{digits}g}"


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
    r_squared, deviation, freedom, chi_squared = map(
        origin.gathered, ("r_squared", "sigma", "freedom", "chi_squared")
    )
    freedom = np.nan_to_num(freedom, nan=origin.samples - size).astype(int)
    if any(scatter.r_squared is None for scatter in origin.settled()):
        notes.append("R² is unknown, because the fit was saved in format 2. Fit the data again.")
    terms = pd.DataFrame(columns=["term", "coefficient", "standard_error"])
    try:
        if size > MOST_TERMS:
            raise Unsupported(f"There are {size:,}, and a summary lists at most {MOST_TERMS}.")
        if loss := (found := equation()).rounding_loss(_slack(origin)):
            raise Unsupported(loss)
    except Unsupported as reason:
        notes.append(f"The terms are not given. {reason}")
    else:
        errors = np.full(found.coefficients.shape, np.nan)
        try:
            for scatter, T, group in origin.groups(basis, partial(_to_powers, found)):
                errors[:, group] = scatter.errors(T)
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
    for scatter, T, group in origin.groups(basis, partial(_to_powers, equation)):
        factor = scatter.whitened(T).T
        for output, sigma in zip(group.tolist(), scatter.noise(), strict=True):
            found[output] = (sigma * factor) @ (sigma * factor).conj().T
    if loss := equation.rounding_loss(slack=_slack(origin)):
        warnings.warn(loss, AccuracyWarning, stacklevel=3)
    return np.stack([found[output] for output in sorted(found)], axis=-1)


def _slack(origin: Origin) -> Array:
    """How far each output's powers may miss the fit."""
    # Where σ is given, the residuals are measured in it, and not in the values' own unit.
    unit = np.nan_to_num(origin.gathered("least_noise"), nan=1)
    return _SHARE_OF_NOISE * np.nan_to_num(origin.gathered("sigma") * unit)


def _to_powers(equation: Equation, basis: Callable[[Array], Array]) -> Array:
    """T, which turns coefficients in the basis into those of the equation's powers."""
    return Recording(as_basis(basis).record).in_powers(equation.powers).T
