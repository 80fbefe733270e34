"""Orthogonalizers set side by side in one method on one problem, and which wins at which κ."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from vabench.results.columns import PROBLEM
from vabench.results.formatting import show_cond, show_number, show_seconds

MEASURES = ["orthogonality_loss", "qr_residual", "forward_error"]
MOST_SHOWN = 24  # Each adds about 100 kB to the report.

#: Q counts as orthogonal while its loss and its residual are within this many unit roundoffs.
ORTHOGONAL = 1000
_SAME_TIME = 1.2
_SAME_ERROR = 10  # Even cgs2 and dcgs2, which differ only in their rounding, get this far apart.
_MOST_NAMES = 4
_MOST_CURVES = 6  # With more orthogonalizers than this, the usual plots cannot be read.
# For each precision: the unit roundoff, and the powers of ten that divide the ranges of κ.
_PRECISIONS = {"double": (2.0**-53, [4, 8, 12]), "single": (2.0**-24, [2, 4, 6])}

RULES = (
    f"Orthogonal: the loss and the residual stay within {ORTHOGONAL:,}u at every degree in the "
    f"range. Times are those of the whole fit, and tie within {_SAME_TIME - 1:.0%}; errors tie "
    f"within a factor of {_SAME_ERROR}. Both are geometric means over the range. A ~ marks a "
    "ranking with disturbed times."
)


@dataclass(frozen=True)
class Verdict:
    """In one range of κ, the winners with their times and errors, the best first.

    ``disturbed`` says that a busy machine may have decided which is the fastest.
    """

    span: str
    orthogonal: list[str]
    fastest: pd.Series
    nearest: pd.Series
    disturbed: bool


@dataclass(frozen=True, eq=False)
class Contest:
    """The rows of one method on one problem, which differ in the orthogonalizer and the degree."""

    method: str
    precision: str
    rows: pd.DataFrame

    @property
    def unit(self) -> float:
        return _PRECISIONS[self.precision][0]

    @property
    def title(self) -> str:
        return f"{self.method}, in {self.precision} precision"

    @property
    def details(self) -> str:
        first = self.rows.iloc[0]
        size = f", M = {first.size_rule}" if first.size_rule else ""
        return f"{first.function} on {first.domain}; {first.sampler}{size}, space {first.space}"

    @cached_property
    def points(self) -> pd.DataFrame:
        """For each orthogonalizer and degree that was tried: the medians of the trials.

        ``status`` and ``message`` are those of a trial that did not end ok, if there is one, and
        then the measures are empty. ``shared_cond`` is the median κ of all at that degree; it
        stands in for the κ of a case that has none. Forward errors are relative to the largest |f|.
        """
        numbers = ["input_cond", *MEASURES, "fit_seconds"]
        rows = self.rows[self.rows.status != "skipped"].sort_values("degree", kind="stable")
        table = rows[numbers].astype(float)
        table["forward_error"] /= rows.value_scale.where(rows.value_scale > 0, 1)
        keys, bad = [rows.orthogonalizer, rows.degree], rows.status != "ok"
        points = table.groupby(keys, sort=False).median()
        points["disturbed"] = rows.disturbed.eq(True).groupby(keys, sort=False).any()
        for name in "status", "message":
            points[name] = rows[name].where(bad).groupby(keys, sort=False).first()
        points = points.reset_index().assign(status=lambda p: p.status.fillna("ok"))
        points.loc[points.status != "ok", [*MEASURES, "fit_seconds"]] = np.nan
        points["shared_cond"] = points.groupby("degree").input_cond.transform("median")
        points["input_cond"] = points.input_cond.fillna(points.shared_cond)
        worst = points[MEASURES[:2]].max(axis=1, skipna=False)
        return points.assign(orthogonal=worst <= ORTHOGONAL * self.unit)

    def remark(self, orthogonalizer: str) -> str:
        """How far up in κ one stayed orthogonal, at every degree on the way."""
        own = self.points[self.points.orthogonalizer == orthogonalizer]
        held = own.input_cond[own.orthogonal.cummin()]
        if len(held) == len(own):
            return "orthogonal throughout"
        return f"orthogonal up to κ = {show_cond(held.max())}" if len(held) else "not orthogonal"

    @property
    def absent(self) -> dict[str, list[str]]:
        """For each reason, the orthogonalizers that were skipped at every degree."""
        rows = self.rows[~self.rows.orthogonalizer.isin(self.points.orthogonalizer)]
        firsts = rows.drop_duplicates("orthogonalizer").groupby("message", sort=False)
        return {str(reason): list(group.orthogonalizer) for reason, group in firsts}

    def verdicts(self) -> list[Verdict]:
        """All meet at the same degrees, and one that misses any in a range does not win there."""
        found = []
        for low, high in pairwise([-np.inf, *_PRECISIONS[self.precision][1], np.inf]):
            power = np.log10(self.points.shared_cond.clip(upper=np.finfo(float).max))
            inside = self.points[(low <= power) & (power < high)]
            if inside.empty:
                continue
            degrees, by = inside.degree.nunique(), inside.orthogonalizer
            holds = inside.orthogonal.groupby(by, sort=False).sum() == degrees
            costs = inside[["fit_seconds", "forward_error"]].clip(lower=[0, self.unit])
            logs = np.log(costs).groupby(by, sort=False)
            means = np.exp(logs.mean()).where(logs.count() == degrees)
            fastest = _least(means.fit_seconds[holds], _SAME_TIME)
            nearest = _least(means.forward_error, _SAME_ERROR)
            orthogonal = list(holds.index[holds])
            disturbed = bool(inside.disturbed[by.isin(orthogonal)].any())
            found.append(Verdict(_span(low, high), orthogonal, fastest, nearest, disturbed))
        return found

    def table(self) -> tuple[list[str], list[list[str]]]:
        """The headers and rows of the answer."""
        headers = ["κ", "the fastest that is orthogonal", "nearest to the exact polynomial"]
        count, rows = self.points.orthogonalizer.nunique(), []
        for verdict in self.verdicts():
            fastest = _names(verdict.fastest, show_seconds, "~" * verdict.disturbed)
            if verdict.orthogonal:
                fastest += f"; {len(verdict.orthogonal)} of {count} are orthogonal"
            rows.append([verdict.span, fastest, _names(verdict.nearest, show_number)])
        kept = len(headers) if self.points.forward_error.notna().any() else -1
        return headers[:kept], [row[:kept] for row in rows]


def contests_of(frame: pd.DataFrame) -> list[Contest]:
    """Wherever one method met one problem with two or more orthogonalizers."""
    rows = frame[frame.orthogonalizer.notna()]
    if rows.orthogonalizer.nunique() < 2:
        return []
    rows.attrs = {}  # pandas deep-copies these at every step.
    pairs = list(zip(rows.method, rows.orthogonalizer, strict=True))
    hosts = {pair: _host(*pair) for pair in set(pairs)}
    methods, precisions = ([hosts[pair][part] for pair in pairs] for part in (0, 1))
    groups = rows.groupby([*PROBLEM, np.array(methods), np.array(precisions)], sort=False)
    return [
        Contest(str(key[-2]), str(key[-1]), group)
        for key, group in groups
        if group.orthogonalizer.nunique() > 1 and group.input_cond.notna().any()
    ]


def without_crowds(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows for the usual rankings and plots: not those of problems that only hold contests of
    many orthogonalizers, which the κ-plots show better."""
    crowded = pd.Series(False, frame.index)
    for contest in contests_of(frame):
        crowded[contest.rows.index] = contest.rows.orthogonalizer.nunique() > _MOST_CURVES
    if not crowded.any():
        return frame
    return frame[~crowded.groupby([frame[name] for name in PROBLEM]).transform("all")]


def _host(method: str, orthogonalizer: str) -> tuple[str, str]:
    """A method's label without its orthogonalizer and its precision, and that precision."""
    options = rf"\b(\w+={re.escape(orthogonalizer)}|precision=(single|double))(, |(?=\)$))"
    host = re.sub(r"\(\)$", "", re.sub(r", \)$", ")", re.sub(options, "", method)))
    return host, "single" if "precision=single" in method else "double"


def _least(costs: pd.Series, slack: float) -> pd.Series:
    return costs[costs <= slack * costs.min()].sort_values()


def _names(winners: pd.Series, show: Callable[[float], str], mark: str = "") -> str:
    if winners.empty:
        return "none"
    first, others = f"{winners.index[0]} ({mark}{show(winners.iloc[0])})", list(winners.index[1:])
    tied = ", ".join(others) if len(others) < _MOST_NAMES else f"{len(others)} others"
    return f"{first}, tied with {tied}" if others else first


def _span(low: float, high: float) -> str:
    if np.isinf(high):
        return f"from 1e{low}"
    return f"below 1e{high}" if np.isinf(low) else f"1e{low} to 1e{high}"
