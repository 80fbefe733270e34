"""Methods on one problem: their curves over the degree, and their ranking at a common degree."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from vabench.base.rounding import ROUNDING_LEVEL
from vabench.cases.columns import COVERS_SAMPLES
from vabench.contracts.quantity import Quantity
from vabench.kinds.kind import Row
from vabench.ranking.contest import TIME, VALUES, Contest, broken_rules, numbers
from vabench.ranking.declarations import Declarations
from vabench.ranking.layout import Axis
from vabench.ranking.pairs import Ranking
from vabench.ranking.scorecard import Context

#: The rows of one problem agree in these columns.
PROBLEM = ["study", "domain", "sampler", "function", "space", "size_rule"]
CURVE = [*PROBLEM, "method", "degree", "basis_size"]
BAND = (0.1, 0.9)  # The quantiles of the trials that a band spans.
#: Methods that find the same polynomial in different bases differ by far less than this.
SAME_ERROR = 1.01
_LARGEST_ERROR = 1e4  # Times the function's size. Larger errors would squash the others in a plot.
_MEASURES = ["cond", "basis_drift", "fit_seconds", "evaluations", "best_error", "max_error"]
_MEASURES += ["worst_cond", "samples"]
_TARGETS = (1e-3, 1e-6, 1e-9, 1e-12)
_LONGEST_NAME = 36


@dataclass(frozen=True)
class Tradeoff:
    """The points of the curves that reach an error in least time, and with fewest values."""

    target: float
    fastest: list[Any]
    fewest_values: list[Any]


class FitContest(Contest):
    """The rows of one problem, and their curves.

    ``curves`` has a row, called a point, for each method and degree: ``error`` and the measures,
    each with ``_low`` and ``_high``. Here ``error`` is the median of ``max_error``.
    """

    quantity = Quantity("max_error", "Largest error", tie=SAME_ERROR)
    #: Whether a method's cost is worth a sentence.
    names_costs: ClassVar[bool] = True

    def __init__(
        self, number: int, title: str, rows: pd.DataFrame, curves: pd.DataFrame, context: Context
    ) -> None:
        super().__init__(str(number), title, broken_rules(rows, "method"))
        #: Earlier releases recorded ``cond`` alone, which then stands in.
        self.knows_worst_cond = bool(rows.worst_cond.notna().any() or rows.cond.isna().all())
        rows = rows.assign(worst_cond=rows.worst_cond.fillna(rows.cond))
        self.rows, self.curves, self.context, self.first = rows, curves, context, rows.iloc[0]
        self.scale = float(rows.value_scale.max())
        #: Errors below this are rounding noise, and count as equal.
        self.rounding = (
            ROUNDING_LEVEL * self.scale if self.scale > 0 else float(np.finfo(float).tiny)
        )
        #: The points that have an error, in order of degree.
        self.answered = list(curves[np.isfinite(curves.error)].itertuples(index=False))
        self.sound = [point for point in self.answered if point.method not in self.broken_rules]
        self.degree = self._common_degree()
        self.points = {
            point.method: point for point in self.answered if point.degree == self.degree
        }
        self.ranked_rows = rows[rows.degree == self.degree]

    @classmethod
    def all_in(cls, rows: pd.DataFrame, context: Context) -> list[Self]:
        """One for each problem, in the order in which they were planned."""
        if rows.empty:
            return []
        rows = cls.upgraded(rows.astype({"degree": int, "basis_size": int}), context)
        points = cls.curves_of(rows).reset_index().sort_values("degree", kind="stable")
        curves = dict(list(points.groupby(PROBLEM, sort=False)))
        groups = dict(list(rows.groupby(PROBLEM, sort=False)))
        titles = _distinct_titles([own.iloc[0] for own in groups.values()], context.declared)
        return [
            cls(number, title, groups[key], curves[key], context)
            for number, (key, title) in enumerate(zip(groups, titles, strict=True), start=1)
        ]

    @staticmethod
    def upgraded(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
        """In earlier releases ``max_error`` left out the samples, which had a column apart."""
        if "sample_max_error" not in rows or context.facts.get(COVERS_SAMPLES):
            return rows
        return rows.assign(max_error=np.fmax(rows.max_error, numbers(rows, "sample_max_error")))

    @staticmethod
    def curves_of(rows: pd.DataFrame) -> pd.DataFrame:
        ok = rows.status == "ok"
        # A trial that gave no answer ranks last. Leaving it out would flatter a fragile method.
        measures = {name: numbers(rows, name).where(ok) for name in _MEASURES}
        measures["worst_cond"] = measures["worst_cond"].fillna(measures["cond"])
        table = rows[CURVE].assign(error=rows.max_error.where(ok, np.inf), **measures)
        return with_bands(table.groupby(CURVE, sort=False))

    def _common_degree(self) -> int:
        """One of those at which at least half of the methods answer."""
        if not (points := self.sound or self.answered):
            return int(self.rows.degree.max())
        counts = Counter(point.degree for point in points)
        half = len({point.method for point in points}) / 2
        return int(self.deciding([p for p in points if counts[p.degree] >= half] or points).degree)

    def deciding(self, points: list[Any]) -> Any:
        """The point at whose degree the methods are ranked: the highest."""
        return points[-1]

    @cached_property
    def statuses(self) -> dict[str, str]:
        rows = self.ranked_rows
        # A method that ended ok and yet has no figure has an error that is not finite.
        causes = rows.status.where(rows.status != "ok").groupby(rows.method).first().fillna("inf")
        methods = self.rows.method.unique()
        return {name: "ok" if name in self.points else causes.get(name, "") for name in methods}

    @cached_property
    def disturbed(self) -> pd.DataFrame:
        """A median is disturbed if half of its trials are."""
        rows = self.ranked_rows[self.ranked_rows.status == "ok"]
        return (rows.disturbed.eq(True).groupby(rows.method).mean() >= 0.5).to_frame(0).T

    @cached_property
    def trials(self) -> int:
        return len(self.ranked_rows[["seed", "trial"]].drop_duplicates())

    def measured(self, quantity: Quantity) -> Ranking:
        if quantity in (TIME, VALUES):  # They hardly depend on the draw.
            return Ranking(quantity, self.figures(quantity.name))
        rows = self.ranked_rows
        values, ok = numbers(rows, quantity.name), rows.status == "ok"
        worst = -np.inf if quantity.better == "higher" else np.inf
        table = (
            values.where(ok, worst).groupby([rows.seed, rows.trial, rows.method]).min().unstack()
        )
        if quantity.name == self.quantity.name:
            return Ranking(quantity, self.figures("error"), self.rounding, table)
        medians = values.where(ok).groupby(rows.method).median().reindex(list(self.points))
        return Ranking(quantity, medians, self.floor(quantity), table)

    def figure_of(self, quantity: Quantity) -> str:
        return "the median of the trials"

    def figures(self, column: str) -> pd.Series:
        """A column of the curves at the ranked degree."""
        return pd.Series({name: getattr(p, column) for name, p in self.points.items()}, dtype=float)

    def floor(self, quantity: Quantity) -> float:
        """The size below which a quantity is rounding noise on this problem."""
        return quantity.floor * (self.rounding / ROUNDING_LEVEL if quantity.relative else 1)

    @property
    def full_name(self) -> str:
        return f"{self.first.function} on {self.first.domain}"

    @property
    def setting(self) -> str:
        first, trials = self.first, len(self.rows[["trial", "seed"]].drop_duplicates())
        median = f", median of {trials} trials" if trials > 1 else ""
        return f"{first.sampler}, M = {first.size_rule}, space {first.space}{median}"

    def error_axis(self, label: str) -> Axis:
        size = self.rounding / ROUNDING_LEVEL
        return Axis(label, least=1e-17 * size, most=_LARGEST_ERROR * size)

    @property
    def main_axis(self) -> Axis:
        return self.error_axis(self.quantity.label)

    def least_possible(self) -> pd.Series:
        """At each degree, the least error that any polynomial has, where that was measured."""
        return self.curves.groupby("degree").best_error.median().dropna()

    def own_best(self) -> dict[str, Any]:
        """Each method's point of least error, at the lowest of equally good degrees."""
        best: dict[str, Any] = {}
        for point in self.answered:
            level = max(point.error, self.rounding)
            if point.method not in best or level * SAME_ERROR < best[point.method].error:
                best[point.method] = point
        return best

    def targets(self, least: float, unit: float) -> list[float]:
        """Errors worth reaching, given the least and the power of ten below it."""
        return [target for target in _TARGETS if target >= least] or [10 * unit]

    def tradeoffs(self) -> list[Tradeoff]:
        """The cheapest ways to each of a few errors that some method reaches."""
        if not self.sound:
            return []
        least, found = max(min(point.error for point in self.sound), self.rounding), []
        for target in self.targets(least, 10.0 ** math.floor(math.log10(least))):
            enough = [point for point in self.sound if point.error <= target]
            found.append(Tradeoff(target, _cheapest(enough, TIME), _cheapest(enough, VALUES)))
        return found


def with_bands(groups: Any) -> pd.DataFrame:
    """The medians of some groups of trials, and the ends of their bands."""
    low = groups.quantile(BAND[0], interpolation="lower").add_suffix("_low")
    high = groups.quantile(BAND[1], interpolation="higher").add_suffix("_high")
    return pd.concat([groups.median(), low, high], axis=1)


def short_title(row: Row, declared: Declarations) -> str:
    """The title that the row's sweep gave its problem, or else its function and its domain."""
    if isinstance(row["title"], str):
        return row["title"]
    names = [declared.short_names.get(row[key], row[key]) for key in ("function", "domain")]
    most = _LONGEST_NAME
    return " on ".join(name if len(name) <= most else name[: most - 1] + "…" for name in names)


def _distinct_titles(firsts: list[Row], declared: Declarations) -> list[str]:
    """Each problem's short title, with what tells it from others that have the same."""
    titles = [short_title(row, declared) for row in firsts]
    for column in "sampler", "space", "size_rule", "study", "domain", "function":
        pairs = list(zip(titles, (row[column] for row in firsts), strict=True))
        kinds = Counter(title for title, _ in set(pairs))
        prefix = "M = " if column == "size_rule" else ""
        titles = [f"{title}, {prefix}{it}" if kinds[title] > 1 else title for title, it in pairs]
    return titles


def _cheapest(points: list[Any], cost: Quantity) -> list[Any]:
    """For each method that is as cheap as any, its cheapest point."""
    ordered = sorted(points, key=lambda point: getattr(point, cost.name))
    found: dict[str, Any] = {}
    for point in ordered:
        if getattr(point, cost.name) <= cost.tie * getattr(ordered[0], cost.name):
            found.setdefault(point.method, point)
    return list(found.values())
