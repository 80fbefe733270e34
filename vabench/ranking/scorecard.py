"""The table of contestants by contests, and what it shows. A kind of problem gives the words."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from vabench.base.errors import InputError
from vabench.contracts.quantity import Quantity
from vabench.ranking.contest import TIME, Contest
from vabench.ranking.declarations import Declarations
from vabench.ranking.focus import Focus, FocusRules, focus_on
from vabench.ranking.formatting import listed, show_factor, winners
from vabench.ranking.layout import Chapter, Detail, Section, Sentence, TextTable
from vabench.ranking.pairs import FAILURE, NEAR

BEST, FAILS, BARRED = "*", "!", "†"
_SHADE_FACTORS = [NEAR, FAILURE, 1e6, 1e12]

#: For each domain and sampler, the points that a worker kept for a picture.
Previews = Mapping[tuple[str, str], Any]


@dataclass(frozen=True)
class Context:
    """The stored ``facts`` of a run, what its plugins declared, and the contestant to focus on."""

    facts: Mapping[str, Any]
    declared: Declarations
    focus: str | None = None


@dataclass(frozen=True)
class ScoreCell:
    """One contestant in one contest.

    ``text`` is the figure, or a status where there is none, or empty if it was not run.
    ``ratio`` is the figure over the best one, with rounding noise counted as equal.
    """

    text: str = ""
    value: float = math.nan
    ratio: float = math.nan
    best: bool = False
    fails: bool = False

    @classmethod
    def of(cls, contest: Contest, name: str) -> "ScoreCell":
        status, result = contest.statuses.get(name, ""), contest.result
        if status not in ("ok", "", "skipped"):
            return cls(status, ratio=math.inf, fails=True)
        if name not in result.ratios:
            return cls("" if status == "ok" else status)
        ratio = result.ratios[name]
        fails = result.goal is None and ratio > FAILURE
        return cls(result.shown(name), result.figures[name], ratio, name in result.leaders, fails)

    @property
    def mark(self) -> str:
        return BEST if self.best else FAILS if self.fails else ""

    @property
    def shade(self) -> int | None:
        """How far it is from the best, from 0 to 5."""
        if math.isnan(self.ratio):
            return None
        return 0 if self.best else 1 + bisect_left(_SHADE_FACTORS, self.ratio)


@dataclass(frozen=True)
class ScoreLine:
    """A contestant, with a cell for each contest and then its totals."""

    name: str
    marked_name: str
    cells: list[ScoreCell]
    totals: list[ScoreCell]


@dataclass(frozen=True)
class Total:
    """One of the last columns: its header, its name in a DataFrame, and each one's cell."""

    header: str
    name: str
    cells: Mapping[str, ScoreCell]


class Scorecard(ABC):
    """Contestants by contests. They stand by how often they are good enough, and then by time."""

    #: What a contestant is, which is also the column that names it.
    subject: ClassVar[str]
    focus_rules: ClassVar[FocusRules]
    chapter: ClassVar[Chapter]
    #: What each shade means, from the best. The last, which is left out, is for all that is worse.
    shades: ClassVar[tuple[str, ...]]
    #: What tells it from other cards on the same subject, and its heading.
    name: str
    caption: str

    def __init__(self, contests: Sequence[Contest], context: Context) -> None:
        self.contests, self.context = contests, context
        self.barred = {name: rule for each in contests for name, rule in each.broken_rules.items()}
        self.adequate = Counter(name for each in contests for name in each.result.adequate)
        most = max(self.adequate.values(), default=0)
        met = list(dict.fromkeys(name for each in contests for name in each.statuses))
        #: Those that are good enough most often.
        self.top = [name for name in met if self.adequate[name] == most > 0]
        self.times = self.relative_costs(TIME).reindex(met)
        self.names = sorted(met, key=self.place_of)

    def place_of(self, name: str) -> tuple[Any, ...]:
        return (
            name in self.barred,
            -self.adequate[name],
            np.nan_to_num(self.times[name], nan=np.inf),
        )

    def relative_costs(self, cost: Quantity) -> pd.Series:
        """Each one's geometric mean cost, against the least among the top.

        Each case's mean is taken out first, so that missing a costly case is no gain.
        """
        table = pd.concat([each.costs(cost) for each in self.contests], ignore_index=True)
        logs, top = np.log(table.clip(lower=np.finfo(float).tiny)), self.top or table.columns
        means = np.exp(logs.sub(logs[top].mean(axis=1), axis=0).mean())
        return means / means[top].min()

    @property
    @abstractmethod
    def key(self) -> str:
        """What its marks and totals mean."""

    @property
    @abstractmethod
    def totals(self) -> list[Total]:
        """The last columns."""

    @property
    def time_total(self) -> Total:
        first = self.names[0]
        times = self.times / (self.times[first] if self.times[first] > 0 else 1)
        cells = {name: ScoreCell(show_factor(time), time) for name, time in times.items()}
        return Total("time", "relative_time", cells)

    @cached_property
    def lines(self) -> list[ScoreLine]:
        totals = self.totals
        return [
            ScoreLine(
                name,
                f"{name} {BARRED}" if name in self.barred else name,
                [ScoreCell.of(contest, name) for contest in self.contests],
                [total.cells[name] for total in totals],
            )
            for name in self.names
        ]

    @abstractmethod
    def conclusions(self) -> list[Sentence]:
        """What the table shows."""

    @cached_property
    def sentences(self) -> list[Sentence]:
        return self.conclusions() + [
            Sentence(f"{BARRED} {name} failed its check, and cannot win", rule, warns=True)
            for name, rule in self.barred.items()
        ]

    def by_quantities(self, quantities: Sequence[Quantity], noun: str) -> Iterator[Sentence]:
        """For each quantity, who is best most often."""
        for quantity in quantities:
            rankings = [r for each in self.contests if (r := each.ranking(quantity)).order]
            rivals = {name for each in rankings for name in each.order}
            wins = Counter(name for each in rankings for name in each.leaders)
            if len(rivals) > 1 and wins:
                top = [name for name, count in wins.items() if count == max(wins.values())]
                where = share(wins[top[0]], len(rankings), noun)
                text = f"{listed(top)}, best or tied for best on {where}."
                if len(top) == len(rivals):
                    having = f"{self.subject}s that have a {quantity.name}"
                    text = winners(top, len(rivals), having) + "."
                yield Sentence(quantity.topic, text)

    @cached_property
    def focus(self) -> Focus | None:
        name = self.context.focus
        if name is None or name not in self.names or len(self.names) < 2:
            return None
        return focus_on(name, self.contests, self.focus_rules)

    @property
    def titles(self) -> list[str]:
        """What each column is, in full."""
        return [contest.title for contest in self.contests]

    @property
    def legend(self) -> list[tuple[str, str]]:
        """The headers that are only numbers, each with what it stands for."""
        pairs = zip(self.contests, self.titles, strict=True)
        return [(contest.header, title) for contest, title in pairs if contest.header.isdecimal()]

    def panels(self, most: int) -> list[range]:
        """The places of the columns, in the fewest even runs of at most this many."""
        count = math.ceil(len(self.contests) / max(1, most))
        width = math.ceil(len(self.contests) / max(1, count))
        places = range(len(self.contests))
        return [places[start : start + width] for start in places[:: max(1, width)]]

    def grid(self, places: range) -> list[list[str]]:
        """The headers and the lines, as text. The totals stand after the last of all columns."""
        last = places.stop == len(self.contests)
        headers = [self.contests[place].header for place in places]
        rows = [[self.subject, *headers, *(total.header for total in self.totals if last)]]
        for line in self.lines:
            cells = [line.cells[place] for place in places] + (line.totals if last else [])
            rows.append([line.marked_name, *(cell.text + cell.mark for cell in cells)])
        return rows

    def details(self) -> tuple[list[Detail], str]:
        """A table for each contest, and their common key. One alone stands in for the card."""
        return [], ""

    def tables(self) -> list[TextTable]:
        """Further tables, for the report."""
        return []

    @property
    def warnings(self) -> list[str]:
        return []

    @property
    def commands(self) -> list[tuple[str, str]]:
        """What to run next, and what for."""
        return []

    @abstractmethod
    def sections(self) -> Sequence[Callable[[int, Previews], Section]]:
        """What makes each of its parts of the report, given its number there."""

    def overview(self) -> Section | None:
        """A last part of the report, on all contests together."""
        return None


def share(count: int, total: int, noun: str) -> str:
    if total == 1:
        return f"the one {noun} that has it"
    if count == total:
        return f"both {noun}s" if total == 2 else f"all {total} {noun}s"
    return f"{count} of {total} {noun}s"


def card_frame(cards: list[Scorecard]) -> pd.DataFrame:
    """As numbers, side by side, the cards that have the subject of the first."""
    if not cards:
        raise InputError("These rows hold no measurement. Their column `message` says why.")
    cards = [card for card in cards if card.subject == cards[0].subject]
    rows: dict[str, dict[str, object]] = {}
    for card in cards:
        group = f"{card.name}: " if cards[1:] else ""
        headers = [*card.titles, *(total.name for total in card.totals)]
        for line in card.lines:
            row = rows.setdefault(line.name, {card.subject: line.name})
            for header, cell in zip(headers, line.cells + line.totals, strict=True):
                row[group + header] = cell.value
    frame = pd.DataFrame(list(rows.values()), index=list(rows))
    frame["check"] = ["failed" if any(n in card.barred for card in cards) else None for n in rows]
    frame.attrs = {"sentences": [str(each) for card in cards for each in card.sentences]}
    return frame
