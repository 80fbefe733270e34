"""The statistics of a fit, and their text."""

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 30  # Of the table of terms, in print.
_WIDTH = 100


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
