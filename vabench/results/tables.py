"""Rankings as text, the same for the terminal and the report."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from vabench.results.formatting import show_cond, show_count, show_number, show_ratio, show_seconds
from vabench.results.pairs import ENOUGH_TRIALS
from vabench.results.ranking import ACCURATE_ENOUGH, Ranking, Standing

#: A basis that has drifted this far has lost half of its digits.
DRIFTED = 1e-8
_MOST_NAMES = 4
QUESTIONS = ("Nearest to the function", "Nearest to p*", "Fastest", "Fewest values")
RULES = (
    "Methods are compared trial by trial, and lead if no other beats them; won–lost counts the "
    "trials against the first; own best is an error at another degree. p* is the exact solution "
    "of a method's own least-squares problem. "
    f"Fastest and fewest values are among those within {ACCURATE_ENOUGH} times the least error."
)


@dataclass(frozen=True)
class Answer:
    """The methods that lead on one question, and the least that they measured."""

    question: str
    methods: list[str]
    others: list[str]
    figure: str

    @property
    def who(self) -> str:
        """Their names; or, where most methods tie, those of the rest."""
        if len(self.methods) <= max(_MOST_NAMES, 2 * len(self.others)):
            return ", ".join(self.methods)
        return f"all but {', '.join(self.others)}" if self.others else f"all {len(self.methods)}"

    @property
    def names(self) -> str:
        return "tied: " * (len(self.methods) > 1) + self.who


def heading(ranking: Ranking) -> str:
    """The problem's details, and the degree at which it is ranked."""
    rows = ranking.problem.rows
    size = rows.basis_size[rows.degree == ranking.degree].iloc[0]
    return f"degree {ranking.degree}, N = {size:,}; {ranking.problem.details}"


def answers(ranking: Ranking) -> list[Answer]:
    """The answer to each question that the rows can answer."""

    def error(value: float) -> str:
        return show_number(value) + ", rounding level" * bool(value <= ranking.problem.rounding)

    # A disturbed rival might have been the fastest.
    unsure = ", but some times were disturbed" * any(each.disturbed for each in ranking.standings)
    asked: list[tuple[list[Standing], str, Callable[[float], str]]] = [
        (ranking.most_accurate, "error", error),
        (ranking.most_exact, "forward_error", error),
        (ranking.fastest, "fit_seconds", lambda seconds: show_seconds(seconds) + unsure),
        (ranking.thriftiest, "evaluations", show_count),
    ]
    return [
        Answer(
            question,
            [each.method for each in leaders],
            [each.method for each in ranking.standings if not any(each is it for it in leaders)],
            show(min(getattr(each.point, measure) for each in leaders)),
        )
        for question, (leaders, measure, show) in zip(QUESTIONS, asked, strict=True)
        if leaders
    ]


def standings_table(ranking: Ranking) -> tuple[list[str], list[list[str]]]:
    """The headers (> marks numbers) and rows. A column that is empty throughout is left out."""
    headers = ["method", f">{ranking.problem.error_name}", ">won–lost", ">× best", ">from p*"]
    headers += [">values", ">cond", ">fit time", ">own best", "not ok"]
    rows = []
    for standing in ranking.standings:
        point, cells = standing.point, [""] * (len(headers) - 3)
        if point is not None:
            cells = [
                show_number(point.error),
                "{}–{}".format(*standing.record) if standing.record and ranking.trials > 1 else "",
                show_ratio(standing.times_best),
                show_number(point.forward_error),
                show_count(point.evaluations),
                "drifted" if _drifted(standing) else show_cond(point.cond),
                "~" * standing.disturbed + show_seconds(point.fit_seconds),
            ]
        best = standing.own_best
        elsewhere = best is not None and best.degree != ranking.degree
        own = f"{show_number(best.error)} at {best.degree}" if elsewhere else ""
        rows.append([standing.method, *cells, own, standing.mishaps])
    kept = [place for place in range(len(headers)) if any(row[place] for row in rows)]
    return [headers[place] for place in kept], [[row[place] for place in kept] for row in rows]


def drift_remark(ranking: Ranking) -> str:
    """Whose basis has drifted from the matrix that it solved with, and how far."""
    drifts = [
        f"{each.method} {each.point.basis_drift:.0e}"
        for each in ranking.standings
        if _drifted(each)
    ]
    return f"Drift of the basis from its matrix: {', '.join(drifts)}." if drifts else ""


def _drifted(standing: Standing) -> bool:
    drift = math.nan if standing.point is None else standing.point.basis_drift
    return bool(drift > DRIFTED)


def caveats(frame: pd.DataFrame) -> list[str]:
    """What to know before citing the answers."""
    found = list(frame.attrs.get("caveats", []))
    timed = frame[frame.status == "ok"]
    if timed.machine.nunique() > 1:
        found.append("These timings come from different machines: see the column `machine`.")
    if count := timed.disturbed.eq(True).sum():
        found.append(
            f"{count:,} of {len(timed):,} times (marked ~) are well above their CPU time: the "
            "machine was busy, or the method waited. Before citing them, run again with --force "
            "on a quiet machine."
        )
    return found


def few_trials(rankings: list[Ranking]) -> str:
    """A warning, if some contest had too few trials to be significant."""
    contests = [each for each in rankings if len(each.standings) > 1 and not each.problem.on_data]
    if any(each.trials < ENOUGH_TRIALS for each in contests):
        return f"With under {ENOUGH_TRIALS} trials, a narrow win may be chance: raise --trials."
    return ""
