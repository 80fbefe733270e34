"""Orthogonalizers side by side as their matrix gets harder, and the κ-plots that show it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from vabench.base.rounding import UNIT_ROUNDOFF
from vabench.contracts.quantity import Quantity
from vabench.ranking.contest import numbers
from vabench.ranking.formatting import show_cond, show_number
from vabench.ranking.layout import Axis, Guide, Plot, Point

#: Q counts as orthogonal while its loss and its residual are within this many unit roundoffs.
ORTHOGONAL = 1000
ERRORS = {
    "orthogonality_loss": "Loss of orthogonality",
    "qr_residual": "Residual of the factors",
    "cholesky_residual": "Cholesky residual",
    "forward_error": "Distance from the exact polynomial, over |f|",
}
_MEASURES = ["input_cond", *ERRORS, "reductions", "fit_seconds"]
_LARGEST_COND = 1e18  # A computed κ says nothing more beyond this.
_TOP = 1e3  # A loss of orthogonality is at most N, which is seldom above this.


def place_of(column: str) -> str:
    """Where ``KappaCurves.points`` has a column of the rows, clear of those that it adds."""
    return column if column in _MEASURES else f"row.{column}"


@dataclass(frozen=True, eq=False)
class KappaCurves:
    """Rows that differ in the orthogonalizer, and in the column ``step``."""

    name: str
    precision: str
    step: str
    rows: pd.DataFrame

    @property
    def unit(self) -> float:
        return UNIT_ROUNDOFF[self.precision]

    @property
    def title(self) -> str:
        return f"{self.name}, in {self.precision} precision"

    @cached_property
    def points(self) -> pd.DataFrame:
        """For each orthogonalizer and step that was tried: the medians of the trials.

        ``status`` is that of a trial that did not end ok, if there is one, and then the measures
        are empty. ``shared_cond`` is the median κ of all at that step; it stands in for the κ of a
        case that has none. Forward errors are relative to the largest |f|. ``defect`` is the larger
        of the loss and the residual.
        """
        rows = self.rows[self.rows.status != "skipped"].sort_values(self.step, kind="stable")
        named = [*_MEASURES, *rows.select_dtypes("number")]
        table = pd.DataFrame({place_of(name): numbers(rows, name) for name in named})
        table["forward_error"] /= rows.value_scale.where(rows.value_scale > 0, 1)
        keys = [rows.orthogonalizer, rows[self.step].astype(int).rename("step")]
        points = table.groupby(keys, sort=False).median()
        status = rows.status.where(rows.status != "ok").groupby(keys, sort=False).first()
        points.loc[status.notna(), points.columns != "input_cond"] = np.nan
        disturbed = rows.disturbed.eq(True).groupby(keys, sort=False).any()
        points = points.assign(status=status.fillna("ok"), disturbed=disturbed).reset_index()
        points["shared_cond"] = points.groupby("step").input_cond.transform("median")
        points["input_cond"] = points.input_cond.fillna(points.shared_cond)
        defect = points[["orthogonality_loss", "qr_residual"]].max(axis=1, skipna=False)
        return points.assign(defect=defect, orthogonal=defect <= ORTHOGONAL * self.unit)

    @property
    def absent(self) -> list[str]:
        """A sentence for each reason why some were skipped at every step."""
        rows = self.rows[~self.rows.orthogonalizer.isin(self.points.orthogonalizer)]
        firsts = rows.drop_duplicates("orthogonalizer").groupby("message", sort=False)
        return [f"Skipped ({', '.join(group.orthogonalizer)}): {why}" for why, group in firsts]

    def plots(self, others: Sequence[Quantity] = ()) -> list[Plot]:
        """One for each error that was measured, and for ``others``. The first has uκ and uκ²."""
        points, u = self.points.dropna(subset="input_cond"), self.unit
        across = Axis("condition number κ", least=1, most=_LARGEST_COND)
        ends = np.clip([points.input_cond.min(), points.input_cond.max()], 1, _LARGEST_COND)
        laws = [
            Guide("uκ", list(ends), list(u * ends)),
            Guide("uκ²", list(ends), list(u * ends**2)),
        ]
        axes = {column: Axis(label, least=u / 30, most=_TOP) for column, label in ERRORS.items()}
        for each in others:
            axes[each.name] = Axis(each.label, log=numbers(points, place_of(each.name)).min() > 0)
        records = points.sort_values("shared_cond", kind="stable").to_dict("records")
        plots: list[Plot] = []
        for column, up in axes.items():
            if plots and numbers(points, place_of(column)).isna().all():
                continue
            curves: dict[str, list[Point]] = {}
            for row in records:
                place = f"{self.step} {row['step']}, κ = {show_cond(row['shared_cond'])}"
                failed = row["status"] != "ok"
                value = row[place_of(column)]
                text = row["status"] if failed else show_number(value)
                point = Point(row["input_cond"], value, place, text, failed=failed)
                curves.setdefault(row["orthogonalizer"], []).append(point)
            name = column.replace("_", "-") if plots else ""
            plots.append(Plot(name, across, up, curves, [] if plots else laws))
        return plots
