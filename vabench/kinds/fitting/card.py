"""The scorecard of methods by problems, and the sentences that it supports."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import pandas as pd

from vabench.base.rounding import ROUNDING_LEVEL
from vabench.kinds.fitting import sections, tables
from vabench.kinds.fitting.advice import QUESTIONS, Adviser
from vabench.kinds.fitting.contest import FitContest
from vabench.ranking.contest import TIME, VALUES, WORST_COND, Times
from vabench.ranking.focus import FocusRules
from vabench.ranking.formatting import listed, numbered, show_cond
from vabench.ranking.layout import Chapter, Detail, Section, Sentence
from vabench.ranking.pairs import CLEAR_LEAD, ENOUGH_TRIALS, FAILURE, NEAR
from vabench.ranking.scorecard import BEST, FAILS, Previews, Scorecard, ScoreCell, Total


class MethodCard(Scorecard):
    """A method is good enough where its error is near the least."""

    subject = "method"
    name = "functions"
    scope = "on each problem"
    caption = f"Largest error (max_error) {scope}"
    focus_rules = FocusRules(
        "problem",
        {"error": None, "time": TIME, "values": VALUES},
        "Each factor is {}'s figure over the other's, so below 1× is better. Errors at rounding "
        "level count as equal. Of others that tie for best, the fastest is taken.",
        beside={"worst κ": WORST_COND},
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

    @cached_property
    def _headings(self) -> dict[str, str]:
        """For each purpose, its question, and the bases of those that answer it."""
        names = dict.fromkeys(name for each in self.contests for name in each.statuses)
        users: dict[str, dict[str, list[str]]] = {}
        for name in names:
            declared = self.context.declared.of(name)
            users.setdefault(declared.purpose, {}).setdefault(declared.basis, []).append(name)
        headings = {}
        for purpose, by_basis in users.items():
            bases = sorted(filter(None, by_basis), key=lambda basis: len(by_basis[basis]))
            parts = [f"{basis} ({listed(by_basis[basis], 3)})" for basis in bases]
            if bases[1:] and by_basis[bases[-1]][1:] and "" not in by_basis:
                parts[-1] = f"else {bases[-1]}"
            said = f" Basis: {', '.join(parts)}." if parts and purpose != "basis" else ""
            headings[purpose] = QUESTIONS[purpose][0] + said
        return headings

    def group_of(self, name: str) -> tuple[int, str]:
        if list(self._headings) == ["basis"] or len(self.contests) == 1:
            return 0, ""
        purpose = self.context.declared.of(name).purpose
        return list(QUESTIONS).index(purpose), self._headings[purpose]

    def place_of(self, name: str) -> tuple[Any, ...]:
        """On one problem, the methods stand in the order of their errors."""
        if self.contests[1:]:
            return super().place_of(name)
        return (tables.standing_order(self.contests[0]).index(name),)

    @property
    def titles(self) -> list[str]:
        return [f"{each.title}, degree {each.degree}" for each in self.contests]

    @cached_property
    def totals(self) -> list[Total]:
        worst = pd.DataFrame([each.figures("worst_cond") for each in self.contests]).max()
        cells = {
            n: ScoreCell(show_cond(cond), cond) for n, cond in worst.reindex(self.names).items()
        }
        recorded = all(each.knows_worst_cond for each in self.contests)
        matrix = "a matrix that it factored" if recorded else "the matrix that it solved with"
        cond = Total("κ", "worst_cond", cells, f"κ is the largest condition number of {matrix}.")
        return [self.near_total("error"), cond, self.time_total]

    @property
    def ties(self) -> str:
        tested = any(each.trials >= ENOUGH_TRIALS for each in self.contests)
        return (
            f"within {CLEAR_LEAD}× of it{', unless the trials tell them apart' if tested else ''}. "
            f"Errors below {ROUNDING_LEVEL:g} times the function's size count as that much"
        )

    @property
    def marks(self) -> str:
        fails = f"{FAILS} no answer, or over {FAILURE:,}× the least."
        return f"{BEST} least error, or {self.ties}. {fails}"

    def conclusions(self) -> list[Sentence]:
        sound = [name for name in self.names if name not in self.barred]
        adviser = Adviser(self.contests, sound, self.context.declared)
        if self.contests[1:]:
            middle = [
                *adviser.which_samples(),
                *adviser.lower_error(),
                *self.by_quantities(self.context.declared.headlines, "problem"),
            ]
        else:
            middle = tables.problem_sentences(self.contests[0])
        last = [*adviser.conditioning(), *adviser.failures(), *self._unfitted()]
        return [*self.advice(adviser), *middle, *last]

    def advice(self, adviser: Adviser) -> Iterator[Sentence]:
        """On one problem, the fastest of those near the least error, unless that is all."""
        if self.contests[1:]:
            yield from adviser.which_basis()
            return
        result = self.contests[0].result
        fastest = Times(self.contests).fastest(result.adequate) or result.adequate
        best = [name for name in fastest if name in result.unbeaten] or fastest
        if 0 < len(best) < len(self.names) - len(self.barred):
            yield Sentence("In short", f"on problems like this one, use {listed(best, last='or')}.")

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
