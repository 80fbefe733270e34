"""Methods on data: their errors are pooled over the folds, and one fit is recommended."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from vabench.base.rounding import ROUNDING_LEVEL
from vabench.contracts.quantity import Quantity
from vabench.kinds.fitting.advice import Adviser
from vabench.kinds.fitting.card import MethodCard
from vabench.kinds.fitting.contest import CURVE, SAME_ERROR, FitContest
from vabench.ranking.formatting import show_number
from vabench.ranking.layout import Axis, Picture, Section, Sentence
from vabench.ranking.pairs import Ranking
from vabench.ranking.scorecard import Context, Previews
from vabench.regression.cross_validation import first_adequate, pooled

REVIEWS = "reviews"  # The stored facts on each space's recommendation.
_TRUSTED_COND = 1e8  # A recommended method keeps at least half of the digits in its coefficients.
_RESIDUALS = (
    "Least squares at the recommended degree. A residual is a measurement less its prediction from "
    "the other folds; a pattern in them is something that the fit misses."
)


class DataContest(FitContest):
    """``error`` is the cross-validated RMS error, give or take its standard error."""

    quantity = Quantity("rms_error", "Cross-validated RMS error", tie=SAME_ERROR)
    names_costs = False  # The recommendation weighs them.

    @staticmethod
    def upgraded(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
        return rows

    @staticmethod
    def curves_of(rows: pd.DataFrame) -> pd.DataFrame:
        ok, keys = rows.status == "ok", [rows[key] for key in CURVE]
        folds = rows.rms_error.where(ok, np.inf).groupby(keys, sort=False)
        error, high = np.array([pooled([errors]) for _, errors in folds])[..., 0].T
        with np.errstate(all="ignore"):  # The band is symmetric in the squares.
            low = error * np.sqrt(np.nan_to_num(2 - (high / error) ** 2, nan=1).clip(min=0))
        worst = rows.max_error.where(ok).groupby(keys, sort=False).max()
        curves = FitContest.curves_of(rows)
        return curves.assign(error=error, error_low=low, error_high=high, max_error=worst)

    def deciding(self, points: list[Any]) -> Any:
        """The one that predicts best."""
        return min(points, key=lambda point: max(point.error, self.rounding))

    def measured(self, quantity: Quantity) -> Ranking:
        highs = self.figures("error_high") if quantity.name == self.quantity.name else None
        return replace(super().measured(quantity), highs=highs)

    @property
    def setting(self) -> str:
        return f"{self.first.sampler} cross-validation, space {self.first.space}"

    @property
    def main_axis(self) -> Axis:
        return replace(super().main_axis, most=self.rounding / ROUNDING_LEVEL)

    def least_possible(self) -> pd.Series:
        return pd.Series(dtype=float)  # That is known of the largest error alone.

    def targets(self, least: float, unit: float) -> list[float]:
        """Noise sets a floor, and a decade above it would be a poor fit."""
        return [math.ceil(1.1 * least / unit) * unit]

    @cached_property
    def recommendation(self) -> Any:
        """The lowest degree within one standard error of the least error, or None.

        Of the methods there, the most accurate; of equals, a well-conditioned and then a fast one.
        """
        if not self.sound:
            return None
        # A method that drops measurements and still seems better does so by the luck of the folds.
        most = {p.degree: p.evaluations for p in sorted(self.sound, key=lambda p: p.evaluations)}
        points = [point for point in self.sound if point.evaluations == most[point.degree]]
        errors, highs = np.array([(point.error, point.error_high) for point in points]).T
        degree = points[first_adequate(errors, highs, self.rounding)].degree
        simplest = [point for point in points if point.degree == degree]
        least = max(min(point.error for point in simplest), self.rounding)
        equals = [point for point in simplest if point.error <= SAME_ERROR * least]
        return min(
            equals, key=lambda p: (p.worst_cond > _TRUSTED_COND, p.cond > 1.01, p.fit_seconds)
        )

    def advice(self) -> Sentence:
        point, outlook = self.recommendation, ""
        if point.error > self.rounding and point.degree == self.rows.degree.max():
            outlook = " It is also the highest tried, so try higher --degrees."
        elif point.error > self.rounding and point.degree == self.answered[-1].degree:
            outlook = " No higher degree ended ok in every fold, so one might still be better."
        return Sentence(
            "Recommended",
            f"{point.method} at degree {point.degree}, with a cross-validated RMS error of "
            f"{show_number(point.error)}. That is the lowest degree within one standard error of "
            f"the best.{outlook}",
        )

    @property
    def review(self) -> dict[str, Any]:
        """What the run stored on its recommendation, which was made among all the methods."""
        stored = self.context.facts.get(REVIEWS, {}).get(self.first.space, {})
        return {"warnings": [], "command": "", "picture": ""} | (
            stored if self.context.whole else {}
        )


class DataCard(MethodCard):
    name = "data"
    caption = "Cross-validated RMS error (rms_error), at the degree that predicts best"
    ties = "within one standard error of it"
    contests: Sequence[DataContest]

    def advice(self, adviser: Adviser) -> Iterator[Sentence]:
        return (each.advice() for each in self.contests if each.recommendation)

    @property
    def warnings(self) -> list[str]:
        return [warning for each in self.contests for warning in each.review["warnings"]]

    @property
    def commands(self) -> list[tuple[str, str]]:
        commands = (each.review["command"] for each in self.contests)
        return [("To make the recommended fit", command) for command in commands if command]

    def section(self, contest: DataContest, number: int, previews: Previews) -> Section:
        from vabench.kinds.data.residuals import fit_figure  # Matplotlib is slow to load.

        found, stored = super().section(contest, number, previews), contest.review["picture"]
        pictures = [Picture("fit", _RESIDUALS, partial(fit_figure, stored))] if stored else []
        return replace(found, pictures=pictures)
