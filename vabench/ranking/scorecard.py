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
from vabench.ranking.contest import TIME, Contest, Times
from vabench.ranking.declarations import Declarations
from vabench.ranking.focus import Focus, FocusRules, focus_on
from vabench.ranking.formatting import listed, show_factor, winners
from vabench.ranking.layout import Chapter, Detail, Section, Sentence, TextTable
from vabench.ranking.pairs import FAILURE, NEAR

BEST, FAILS, BARRED, REGULARIZED, DISTURBED = "*", "!", "†", "‡", "~"
_SHADE_FACTORS = [NEAR, FAILURE, 1e6, 1e12]

#: For each domain and sampler, the points that a worker kept for a picture.
Previews = Mapping[tuple[str, str], Any]


@dataclass(frozen=True)
class Context:
    """The stored ``facts`` of a run, what its plugins declared, and the contestant to focus on.

    ``whole`` is false if some contestants have been left out.
    """

    facts: Mapping[str, Any]
    declared: Declarations
    focus: str | None = None
    whole: bool = True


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
        fails = result.quantity == contest.quantity and result.goal is None and ratio > FAILURE
        unsure = result.quantity == TIME and contest.disturbed[name].any()
        text = (DISTURBED if unsure else "") + result.shown(name)
        return cls(text, result.figures[name], ratio, name in result.leaders, fails)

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
    """A contestant, with a cell for each contest and then its totals.

    The first of a group has that group's ``heading``.
    """

    heading: str
    name: str
    marked_name: str
    cells: list[ScoreCell]
    totals: list[ScoreCell]


@dataclass(frozen=True)
class Total:
    """One of the last columns: its header, its name in a DataFrame, and each one's cell.

    The terminal leaves out one that is ``optional``, if the table then fits on one panel.
    """

    header: str
    name: str
    cells: Mapping[str, ScoreCell]
    meaning: str
    optional: bool = False


class Scorecard(ABC):
    """Contestants by contests. They stand by how often they are good enough, and then by time."""

    #: What a contestant is, which is also the column that names it.
    subject: str
    focus_rules: FocusRules
    chapter: Chapter
    #: What each shade means, from the best. The last, which is left out, is for all that is worse.
    shades: ClassVar[tuple[str, ...]]
    #: What tells it from other cards on the same subject; its heading; and where its figures hold.
    name: str
    caption: str
    scope: str

    def __init__(self, contests: Sequence[Contest], context: Context) -> None:
        self.contests, self.context = contests, context
        self.barred = {name: rule for each in contests for name, rule in each.broken_rules.items()}
        self.adequate = Counter(name for each in contests for name in each.result.adequate)
        most = max(self.adequate.values(), default=0)
        met = list(dict.fromkeys(name for each in contests for name in each.statuses))
        self._times = Times(contests)
        top = [name for name in met if self.adequate[name] == most > 0]
        self._means = self._times.means(top).reindex(met)
        #: The best first; and as they are shown, in their groups.
        self.best_first = sorted(met, key=self.place_of)
        self.names = sorted(self.best_first, key=self.group_of)

    def group_of(self, name: str) -> tuple[int, str]:
        """The place and the heading of a contestant's group."""
        return 0, ""

    def place_of(self, name: str) -> tuple[Any, ...]:
        """Those that tie for fastest keep the order of the run, whatever the machine's load."""
        time = np.nan_to_num(max(self._means[name], TIME.tie), nan=np.inf)
        return name in self.barred, -self.adequate[name], time

    @property
    @abstractmethod
    def marks(self) -> str:
        """What its figures and their marks mean."""

    def key(self, brief: bool = False) -> str:
        parts = [self.marks, *(total.meaning for total in self.shown_totals(brief))]
        if any(self.context.declared.of(name).regularized for name in self.names):
            parts.append(f"{REGULARIZED} is regularized: it need not reproduce polynomials.")
        return " ".join(parts)

    @property
    @abstractmethod
    def totals(self) -> list[Total]:
        """The last columns."""

    def shown_totals(self, brief: bool = False) -> list[Total]:
        return [total for total in self.totals if not (brief and total.optional)]

    @cached_property
    def _cells(self) -> dict[str, list[ScoreCell]]:
        return {name: [ScoreCell.of(each, name) for each in self.contests] for name in self.names}

    def near_total(self, noun: str) -> Total:
        """A contest that one has skipped, or has no such figure in, does not count against it."""
        cells = {}
        for name in self.names:
            met = sum(cell.fails or not math.isnan(cell.value) for cell in self._cells[name])
            count = self.adequate[name]
            cells[name] = ScoreCell("" if name in self.barred else f"{count} of {met}", count)
        meaning = f"“Near best” counts where the {noun} is within {NEAR}× of the best."
        return Total("near best", "near_best", cells, meaning, optional=True)

    @cached_property
    def time_total(self) -> Total:
        first, unsure = self._means[self.best_first[0]], self._times.disturbed.any()
        times = self._means / (first if first > 0 else 1)
        cells = {
            name: ScoreCell((DISTURBED if unsure.get(name) else "") + show_factor(time), time)
            for name, time in times.items()
        }
        meaning = f"“Time” is the geometric mean, against {self.best_first[0]}"
        meaning += f"; {DISTURBED} was disturbed." if unsure.any() else "."
        return Total("time", "relative_time", cells, meaning)

    @cached_property
    def lines(self) -> list[ScoreLine]:
        lines, totals, last = [], self.totals, ""
        for name in self.names:
            _, heading = self.group_of(name)
            marks = [BARRED] if name in self.barred else []
            marks += [REGULARIZED] if self.context.declared.of(name).regularized else []
            opens, last = "" if heading == last else heading, heading
            own = [total.cells[name] for total in totals]
            lines.append(ScoreLine(opens, name, " ".join([name, *marks]), self._cells[name], own))
        return lines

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
            rankings = [r for each in self.contests if (r := each.by(quantity).result).unbeaten]
            rivals = {name for each in rankings for name in each.order}
            wins = Counter(name for each in rankings for name in each.unbeaten)
            if len(rivals) > 1 and wins:
                top = [name for name, count in wins.items() if count == max(wins.values())]
                where = share(wins[top[0]], len(rankings), noun)
                where = f" on {where}" if self.contests[1:] else ""
                text = f"{listed(top)}, best or tied for best{where}."
                if len(top) == len(rivals):
                    having = f"{self.subject}s that have a {quantity.name}"
                    text = winners(top, len(rivals), having) + "."
                yield Sentence(quantity.topic, text)

    @cached_property
    def focus(self) -> Focus | None:
        name = self.context.focus
        is_ranked = self.contests[0].result.quantity.better
        if name is None or name not in self.names or len(self.names) < 2 or not is_ranked:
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

    def grid(self, places: range, brief: bool = False) -> list[list[str]]:
        """The headers and the lines, as text. A group's heading is a row of one cell.

        The totals stand after the last of all columns.
        """
        totals = self.shown_totals(brief) if places.stop == len(self.contests) else []
        headers = [self.contests[place].header for place in places]
        rows = [[self.subject, *headers, *(total.header for total in totals)]]
        for line in self.lines:
            cells = [line.cells[place] for place in places] + [it.cells[line.name] for it in totals]
            rows += [[line.heading]] if line.heading else []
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
        for line in sorted(card.lines, key=lambda line: card.best_first.index(line.name)):
            row = rows.setdefault(line.name, {card.subject: line.name})
            for header, cell in zip(headers, line.cells + line.totals, strict=True):
                row[group + header] = cell.value
    frame = pd.DataFrame(list(rows.values()), index=list(rows))
    frame["check"] = ["failed" if any(n in card.barred for card in cards) else None for n in rows]
    # The columns that came later stand last, for programs that count them.
    frame = frame[sorted(frame, key=lambda column: column.endswith("worst_cond"))]
    if cards[0].subject == "method":
        declared = [cards[0].context.declared.of(name) for name in rows]
        frame = frame.assign(
            purpose=[d.purpose for d in declared], basis=[d.basis for d in declared]
        )
    frame.attrs = {"sentences": [str(each) for card in cards for each in card.sentences]}
    return frame
