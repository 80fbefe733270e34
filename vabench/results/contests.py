"""Orthogonalizers set side by side: on one family of matrices, or in one method on one problem."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from vabench.base.rounding import UNIT_ROUNDOFF
from vabench.cases.columns import PROBLEM
from vabench.results.curves import broken_rules, short_title

MEASURES = ["orthogonality_loss", "qr_residual", "cholesky_residual", "forward_error"]
#: Q counts as orthogonal while its loss and its residual are within this many unit roundoffs.
ORTHOGONAL = 1000
_MOST_CURVES = 6  # With more orthogonalizers than this, the usual plots cannot be read.


@dataclass(frozen=True, eq=False)
class Contest:
    """Rows that differ in the orthogonalizer, and in the degree or the level.

    ``host`` is the method that the orthogonalizers serve in. On test matrices there is none.
    """

    host: str
    precision: str
    rows: pd.DataFrame

    @property
    def unit(self) -> float:
        return UNIT_ROUNDOFF[self.precision]

    @property
    def step(self) -> str:
        """The column that makes the matrix harder."""
        return "degree" if self.host else "level"

    @property
    def title(self) -> str:
        first = self.rows.iloc[0]
        name = f"{self.host} on “{short_title(first)}”" if self.host else first.matrix
        return f"{name}, in {self.precision} precision"

    @cached_property
    def points(self) -> pd.DataFrame:
        """For each orthogonalizer and step that was tried: the medians of the trials.

        ``status`` and ``message`` are those of a trial that did not end ok, if there is one, and
        then the measures are empty. ``shared_cond`` is the median κ of all at that step; it stands
        in for the κ of a case that has none. Forward errors are relative to the largest |f|.
        ``defect`` is the larger of the loss and the residual.
        """
        costs = ["fit_seconds", "reductions"]
        rows = self.rows[self.rows.status != "skipped"].sort_values(self.step, kind="stable")
        table = rows[["input_cond", *MEASURES, *costs]].apply(pd.to_numeric, errors="coerce")
        table = table.astype(float)
        table["forward_error"] /= rows.value_scale.where(rows.value_scale > 0, 1)
        keys = [rows.orthogonalizer, rows[self.step].astype(int).rename("step")]
        points = table.groupby(keys, sort=False).median()
        points["disturbed"] = rows.disturbed.eq(True).groupby(keys, sort=False).any()
        for name in "status", "message":
            points[name] = rows[name].where(rows.status != "ok").groupby(keys, sort=False).first()
        points = points.reset_index().assign(status=lambda p: p.status.fillna("ok"))
        points.loc[points.status != "ok", [*MEASURES, *costs]] = np.nan
        points["shared_cond"] = points.groupby("step").input_cond.transform("median")
        points["input_cond"] = points.input_cond.fillna(points.shared_cond)
        defect = points[MEASURES[:2]].max(axis=1, skipna=False)
        return points.assign(defect=defect, orthogonal=defect <= ORTHOGONAL * self.unit)

    @property
    def broken_rules(self) -> dict[str, str]:
        return broken_rules(self.rows, "orthogonalizer")

    @property
    def absent(self) -> dict[str, list[str]]:
        """For each reason, the orthogonalizers that were skipped at every step."""
        rows = self.rows[~self.rows.orthogonalizer.isin(self.points.orthogonalizer)]
        firsts = rows.drop_duplicates("orthogonalizer").groupby("message", sort=False)
        return {str(reason): list(group.orthogonalizer) for reason, group in firsts}


def contests_of(frame: pd.DataFrame) -> list[Contest]:
    """Each family of matrices, and wherever a method met a problem with several orthogonalizers."""
    rows = frame[frame.orthogonalizer.notna()]
    rows.attrs = {}  # pandas deep-copies these at every step.
    fits, matrices = rows[rows.domain.notna()], rows[rows.domain.isna()]
    found = [
        Contest("", str(precision), group)
        for (precision, _), group in matrices.groupby(["precision", "matrix"], sort=False)
    ]
    if fits.orthogonalizer.nunique() > 1:
        pairs = list(zip(fits.method, fits.orthogonalizer, strict=True))
        hosts = {pair: without_option(*pair) for pair in set(pairs)}
        # In a store of an earlier release, only the rows that ended ok have the precision.
        precisions = fits.precision.groupby(fits.method).transform("first")
        precisions = precisions.where(precisions.isin(UNIT_ROUNDOFF), "double")
        keys = [*PROBLEM, np.array([hosts[pair] for pair in pairs]), precisions]
        found += [
            Contest(str(key[-2]), str(key[-1]), group)
            for key, group in fits.groupby(keys, sort=False)
            if group.orthogonalizer.nunique() > 1
        ]
    return [contest for contest in found if contest.rows.input_cond.notna().any()]


def without_crowds(frame: pd.DataFrame, contests: list[Contest]) -> pd.DataFrame:
    """The rows for the usual rankings and plots.

    Those are the polynomial fits, less the problems that hold nothing but contests of many
    orthogonalizers, which the κ-plots show better.
    """
    frame = frame[frame.domain.notna()]
    crowded = pd.Series(False, frame.index)
    for contest in contests:
        if contest.host:
            crowded[contest.rows.index] = contest.rows.orthogonalizer.nunique() > _MOST_CURVES
    if not crowded.any():
        return frame
    return frame[~crowded.groupby([frame[name] for name in PROBLEM]).transform("all")]


def without_option(label: str, orthogonalizer: str) -> str:
    """A plugin's label without the orthogonalizer inside it, and without its precision."""
    options = rf"\b(\w+={re.escape(orthogonalizer)}|precision=\w+)(, |(?=\)$))"
    return re.sub(r"\(\)$", "", re.sub(r", \)$", ")", re.sub(options, "", label)))
