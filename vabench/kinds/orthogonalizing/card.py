"""The scorecard of orthogonalizers by ranges of κ, the condition number of the matrix."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
import pandas as pd

from vabench.cases.columns import COLUMNS
from vabench.contracts.quantity import Quantity
from vabench.kinds.orthogonalizing.curves import ERRORS, ORTHOGONAL, KappaCurves, place_of
from vabench.ranking.contest import REDUCTIONS, TIME, Contest, Times, broken_rules, numbers
from vabench.ranking.focus import FocusRules
from vabench.ranking.formatting import show_count, show_span, winners
from vabench.ranking.layout import Chapter, Section, Sentence
from vabench.ranking.pairs import FAILURE, NEAR, Ranking
from vabench.ranking.scorecard import BEST, FAILS, Context, Previews, Scorecard, ScoreCell, Total

# The powers of ten that divide the ranges of κ. Past the last, a matrix is singular to rounding.
_BOUNDS = {"double": [4, 8, 12, 15], "single": [2, 4, 6]}
_DEFECT = Quantity("the larger of the loss and the residual")
# Even cgs2 and dcgs2, which differ only in their rounding, get this far apart.
_FORWARD = Quantity("forward_error", tie=10, topic="Closest to the exact polynomial")
_AVERAGED = (TIME, REDUCTIONS, _FORWARD)


class Range(Contest):
    """All that was measured in one range of κ. One that misses any matrix there has no figure."""

    quantity = _DEFECT

    def __init__(
        self, span: str, points: pd.DataFrame, names: list[str], unit: float, barred: dict[str, str]
    ) -> None:
        super().__init__(span, f"κ {span}", barred)
        self.points, self._names, self._unit = points, names, unit
        self._cases = len(points[["family", "step"]].drop_duplicates())

    @cached_property
    def statuses(self) -> dict[str, str]:
        points = self.points
        failed = points.status.where(points.status != "ok").groupby(points.orthogonalizer).first()
        counts = points.orthogonalizer.value_counts()
        whole = {
            name: "ok" if counts.get(name) == self._cases else "skipped" for name in self._names
        }
        return whole | failed.dropna().to_dict()

    @cached_property
    def disturbed(self) -> pd.DataFrame:
        return self._by_case("disturbed").eq(True)

    def figure_of(self, quantity: Quantity) -> str:
        extreme = "worst" if quantity.better else "largest"
        relative = ", over the function's size" if quantity.name == _FORWARD.name else ""
        summary = "geometric mean" if quantity in _AVERAGED else extreme
        return f"the {summary} in that range of κ{relative}"

    def measured(self, quantity: Quantity) -> Ranking:
        column = "defect" if quantity is _DEFECT else place_of(quantity.name)
        values, by = numbers(self.points, column), self.points.orthogonalizer
        groups = values.groupby(by, sort=False)
        if quantity in _AVERAGED:
            least = 1 if quantity == REDUCTIONS else self._unit
            figures = np.exp(np.log(values.clip(lower=least)).groupby(by, sort=False).mean())
        else:
            figures = groups.min() if quantity.better == "higher" else groups.max()
        floor = self._unit if quantity.name in ERRORS else quantity.floor
        goal = ORTHOGONAL * self._unit if quantity is _DEFECT else None
        return Ranking(quantity, figures.where(groups.count() == self._cases), floor, goal=goal)

    @property
    def times(self) -> pd.DataFrame:
        return self._by_case(TIME.name)

    def _by_case(self, column: str) -> pd.DataFrame:
        return self.points.pivot(index=["family", "step"], columns="orthogonalizer", values=column)

    def sentence(self) -> Sentence:
        holding, count = self.result.leaders, len(self._names)
        parts = [f"{len(holding)} of {count} stay{'s' if len(holding) == 1 else ''} orthogonal"]
        if len(holding) == 1:
            parts[0] += f": {holding[0]}"
        elif holding:
            sure = Times([self]).fastest(holding) is not None
            fastest = (
                _winners(self.cheapest(TIME)) if sure else "not named, as times were disturbed"
            )
            parts.append(f"Fastest of those: {fastest}")
            if (fewest := self.cheapest(REDUCTIONS)).leaders:
                least = fewest.shown(fewest.leaders[0])
                parts.append(f"{REDUCTIONS.topic} ({least}): {_winners(fewest)}")
        nearest = self.ranking(_FORWARD, [n for n in self._names if n not in self.broken_rules])
        if nearest.order[1:]:
            parts.append(f"{_FORWARD.topic}: {_winners(nearest)}")
        return Sentence(self.title, ". ".join(parts) + ".", warns=not holding)


class RangeCard(Scorecard):
    """Orthogonalizers that met on the matrices of a ``group``, all in one precision."""

    subject = "orthogonalizer"
    focus_rules = FocusRules(
        "κ",
        {"time": TIME, "reductions": REDUCTIONS},
        "To win is to stay orthogonal with the least time and the fewest reductions. To trade is "
        "to be behind, though no other is ahead in both. Each factor is {}'s figure over the least "
        "of the others that stay orthogonal, so below 1× is better.",
        costs=[TIME, REDUCTIONS],
        goal="orthogonal",
    )
    chapter = Chapter(
        "kappa-plots",
        "κ-plots",
        "Each plot is against κ, the condition number of the matrix that the orthogonalizer was "
        "handed. The grey lines are uκ and uκ², for the unit roundoff u. Click an orthogonalizer "
        "to show or hide it on every plot, and point at a curve for its values. An arrowhead marks "
        "a value off the scale, and a cross at the top a breakdown.",
        "comparisons",
        most_sections=24,
    )
    shades = ("stays orthogonal", f"misses that by up to {NEAR}×", f"{FAILURE:,}×", "10⁶×", "10¹²×")
    marks = (
        "κ is the condition number of the matrix. A figure is the worst loss of orthogonality or "
        f"residual in that range of κ. {BEST} stays orthogonal: within {ORTHOGONAL:,} rounding "
        f"errors on every matrix. {FAILS} gives no answer on some."
    )
    contests: Sequence[Range]

    def __init__(self, group: list[KappaCurves], context: Context, preposition: str) -> None:
        first, self.group = group[0], group
        several = f"{len(group)} families of matrices, in {first.precision} precision"
        self.name = several if group[1:] else first.title
        self.scope = f"{preposition} {self.name}"
        self.caption = f"Orthogonalizers {self.scope}"
        parts = [each.points.assign(family=place) for place, each in enumerate(group)]
        self.points = points = pd.concat(parts, ignore_index=True)
        barred = broken_rules(pd.concat([each.rows for each in group]), self.subject)
        names = list(points.orthogonalizer.unique())
        power = np.log10(points.shared_cond.clip(lower=1, upper=np.finfo(float).max))
        ranges = [
            Range(_span(low, high), inside, names, first.unit, barred)
            for low, high in pairwise([-np.inf, *_BOUNDS[first.precision], np.inf])
            if len(inside := points[(low <= power) & (power < high)])
        ]
        super().__init__(ranges, context)

    @cached_property
    def totals(self) -> list[Total]:
        cells = {
            name: ScoreCell(show_span(counts.min(), counts.max(), show_count), counts.median())
            for name, counts in self.points.groupby("orthogonalizer").reductions
        }
        meaning = (
            "“Reductions” is the range, over the matrices, of the count of sums over all rows that "
            "are waited for, which is what costs time on a cluster."
        )
        return [self.time_total, Total("reductions", "reductions", cells, meaning)]

    @property
    def _added(self) -> list[Quantity]:
        """The quantities that metrics of the user's have added."""
        headlines = self.context.declared.headlines
        return [each for each in headlines if each.name not in COLUMNS]

    def conclusions(self) -> list[Sentence]:
        by_range = [each.sentence() for each in self.contests]
        return by_range + list(self.by_quantities(self._added, "range"))

    def sections(self) -> list[Callable[[int, Previews], Section]]:
        def section(curves: KappaCurves, number: int, _: Previews) -> Section:
            name = f"kappa-{number}"
            return Section(name, curves.title, name, curves.plots(self._added), curves.absent)

        return [partial(section, each) for each in self.group]


def _winners(ranking: Ranking) -> str:
    return winners(ranking.leaders, len(ranking.order))


def _span(low: float, high: float) -> str:
    if np.isinf(high):
        return f"from 1e{low}"
    return f"below 1e{high}" if np.isinf(low) else f"1e{low} to 1e{high}"
