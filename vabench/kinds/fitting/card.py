"""The scorecard of methods by problems, and the sentences that it supports."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from vabench.base.rounding import ROUNDING_LEVEL
from vabench.contracts.quantity import Quantity
from vabench.kinds.fitting import sections, tables
from vabench.kinds.fitting.contest import VALUES, FitContest
from vabench.ranking.contest import TIME
from vabench.ranking.focus import FocusRules
from vabench.ranking.formatting import listed, numbered, show_factor, winners
from vabench.ranking.layout import Chapter, Detail, Section, Sentence
from vabench.ranking.pairs import CLEAR_LEAD, ENOUGH_TRIALS, FAILURE, NEAR
from vabench.ranking.scorecard import BEST, FAILS, Previews, Scorecard, ScoreCell, Total, share

_MOST_FAILURES = 6


class MethodCard(Scorecard):
    """A method is good enough where its error is near the least."""

    subject = "method"
    name = "functions"
    caption = "Largest error (max_error) on each problem"
    focus_rules = FocusRules(
        "problem",
        {"error": None, "time": TIME, "values": VALUES},
        "Each factor is {}'s figure over the other's, so below 1× is better. Errors at rounding "
        "level count as equal. Of others that tie for best, the fastest is taken.",
    )
    chapter = Chapter(
        "problems",
        "Problems",
        "Click a method to show or hide it on every plot, and point at a curve for its values. A "
        "curve is the median of the trials, in a band from the 10th to the 90th percentile; on "
        "data it is the cross-validated error, within one standard error. An arrowhead marks a "
        "value off the scale, and a cross at the top a case with no answer.",
        "problems",
        most_sections=60,  # Each takes half a second to draw and 150 kB of the page.
    )
    shades = (
        *("best, or tied", f"within {NEAR}× of the least", f"within {FAILURE:,}×"),
        *("within 10⁶×", "within 10¹²×"),
    )
    contests: Sequence[FitContest]

    def place_of(self, name: str) -> tuple[Any, ...]:
        """On one problem, the methods stand in the order of their errors."""
        if self.contests[1:]:
            return super().place_of(name)
        return (tables.standing_order(self.contests[0]).index(name),)

    @property
    def titles(self) -> list[str]:
        return [f"{each.title}, degree {each.degree}" for each in self.contests]

    @property
    def totals(self) -> list[Total]:
        near, count = self.adequate, len(self.contests)
        cells = {
            name: ScoreCell("" if name in self.barred else f"{near[name]} of {count}", near[name])
            for name in self.names
        }
        return [Total("near best", "near_best", cells), self.time_total]

    @property
    def ties(self) -> str:
        ties = f"Errors below {ROUNDING_LEVEL:g} times the function's size count as that much"
        if any(each.trials < ENOUGH_TRIALS for each in self.contests):
            ties += f", and with under {ENOUGH_TRIALS} trials those within {CLEAR_LEAD}× tie"
        return ties

    @property
    def key(self) -> str:
        return (
            f"{BEST} least error, or tied for least. {FAILS} fails: no answer, or over "
            f"{FAILURE:,}× the least error. {self.ties}. “Near best” counts the problems where the "
            f"error is within {NEAR}× of the least. “Time” is the geometric mean time to fit, "
            "against the first method."
        )

    def conclusions(self) -> list[Sentence]:
        if self.contests[1:]:
            headlines = self.by_quantities(self.context.declared.headlines, "problem")
            middle = [*self._overall(), *headlines, self._failures()]
        else:
            middle = tables.problem_sentences(self.contests[0])
        return self.advice() + middle + self._unfitted()

    def advice(self) -> list[Sentence]:
        """Which to use, unless all tie; and which to avoid, if they fail more often than those.

        Of the fastest among the most accurate, those that are best most often win.
        """
        stars, times = self._stars, self.times[self.top]
        fastest = list(times[times <= TIME.tie].sort_values().index)
        best = [name for name in fastest if stars[name] == max(stars[each] for each in fastest)]
        failures: Counter[str] = Counter()
        for each in self.contests:
            sound = [name for name in tables.standing_order(each) if name not in self.barred]
            failures.update({name: int(ScoreCell.of(each, name).fails) for name in sound})
        if not 0 < len(best) < len(failures):
            return []
        worst = [name for name, count in failures.most_common() if count > failures[best[0]]]
        like = "these" if self.contests[1:] else "this one"
        text = f"on problems like {like}, use {listed(best, last='or')}."
        return [Sentence("In short", f"{text} Avoid {listed(worst)}." if worst else text)]

    @property
    def _stars(self) -> Counter[str]:
        return Counter(name for each in self.contests for name in each.result.leaders)

    def _overall(self) -> list[Sentence]:
        """Who is near the least error most often, and which of those cost least."""
        group = [name for name in self.names if name in self.top]
        rivals = len(self.names) - len(self.barred)
        if rivals < 2 or not group:
            return []
        problems = share(self.adequate[group[0]], len(self.contests), "problem")
        where = f"within {NEAR}× of the least error on {problems}"
        if len(group) == 1:
            text = f"{group[0]}, which is {where}. No other method does as well."
            return [Sentence("Most accurate overall", text)]
        who = (
            f"{winners(group, rivals, 'methods')}. They" if len(group) == rivals else listed(group)
        )
        text, stars = f"{who} are {where}.", self._stars
        top = [name for name in group if stars[name] == max(stars[each] for each in group)]
        if 2 * len(top) <= len(group):
            verb = "is" if len(top) == 1 else "are"
            slower = ", but slower" if self.times[top].min() > TIME.tie else ""
            text += f" Of those, {listed(top)} {verb} starred most often{slower}."
        return [
            Sentence("Most accurate overall", text),
            self._cheapest(TIME, group, "takes {} as long"),
            self._cheapest(VALUES, group, "uses {} as many"),
        ]

    def _cheapest(self, cost: Quantity, group: list[str], costlier: str) -> Sentence:
        means = self.relative_costs(cost)[group].sort_values()
        best, rest = means[means <= cost.tie], means[means > cost.tie]
        text = winners(list(best.index), len(group), most=len(group)) + "."
        if len(rest):
            text += f" The next, {rest.index[0]}, {costlier.format(show_factor(rest.iloc[0]))}."
        return Sentence(f"{cost.topic} at that accuracy", text)

    def _failures(self) -> Sentence:
        """Methods that fail on the same problems are named together, the worst first."""
        alike: dict[tuple[int, ...], list[str]] = {}
        failing = [(c.ratio, c, line.name) for line in self.lines for c in line.cells if c.fails]
        for line in self.lines:
            if places := tuple(n for n, cell in enumerate(line.cells, start=1) if cell.fails):
                alike.setdefault(places, []).append(line.name)
        if not failing:
            return Sentence("Fails", "no method fails on these problems.")
        groups = sorted(alike.items(), key=lambda group: -len(group[0]))
        parts = [
            f"{listed(names)} on {numbered('problem', places)}"
            for places, names in groups[:_MOST_FAILURES]
        ]
        if rest := sum(len(names) for _, names in groups[_MOST_FAILURES:]):
            parts.append(f"and {rest} more")
        text = "; ".join(parts) + "."
        if measured := [each for each in failing if not math.isnan(each[1].value)]:
            _, cell, name = max(measured, key=lambda each: each[0])
            text += f" The worst is {name}, with an error of {cell.text}."
        return Sentence("Fails", text, warns=True)

    def _unfitted(self) -> list[Sentence]:
        """A star is no praise where the polynomial 0 would do better."""
        places = [
            each.header
            for each in self.contests
            for best in each.result.leaders[:1]
            if each.points[best].error > each.scale > 0
        ]
        where = f"on {numbered('problem', places)}, " if self.contests[1:] else ""
        text = f"{where}even the least error is larger than the function."
        return [Sentence("No method does well", text, warns=True)] if places else []

    def details(self) -> tuple[list[Detail], str]:
        found = [tables.detail_of(each, alone=not self.contests[1:]) for each in self.contests]
        return found, tables.table_key([header for each in found for header in each.table.headers])

    def sections(self) -> list[Callable[[int, Previews], Section]]:
        return [partial(self.section, each) for each in self.contests]

    def section(self, contest: Any, number: int, previews: Previews) -> Section:
        return sections.problem_section(contest, number, previews, alone=not self.contests[1:])

    def overview(self) -> Section | None:
        return sections.profile_section(self.contests)
