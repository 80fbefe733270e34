"""What a scorecard holds. The terminal, the report and the exports only lay this out."""

import math
from dataclasses import dataclass, field

import pandas as pd

from vabench.base.errors import InputError
from vabench.results.ranking import Ranking

BEST, FAILS, BARRED = "*", "!", "†"


@dataclass(frozen=True)
class ScoreCell:
    """One method on one problem, or one orthogonalizer in one range of κ.

    ``text`` is the figure, or a status where there is none, or empty if it was not run.
    ``ratio`` is the figure over the best one, with rounding noise counted as equal.
    """

    text: str = ""
    value: float = math.nan
    ratio: float = math.nan
    best: bool = False
    fails: bool = False

    @property
    def mark(self) -> str:
        if self.best:
            return BEST
        return FAILS if self.fails else ""


@dataclass(frozen=True)
class ScoreColumn:
    """A problem, or a range of κ. ``header`` is short, and ``title`` says it in full.

    A problem has a ``ranking``. A range has a ``group``, which names its matrices.
    """

    header: str
    title: str
    group: str = ""
    ranking: Ranking | None = None


@dataclass(frozen=True)
class ScoreLine:
    """A method or an orthogonalizer, with a cell for each column and then its totals.

    ``broken_rule`` is the rule of ``vabench check`` that bars it from winning, if there is one.
    """

    name: str
    cells: list[ScoreCell]
    totals: list[ScoreCell]
    broken_rule: str = ""

    @property
    def marked_name(self) -> str:
        return f"{self.name} {BARRED}" if self.broken_rule else self.name


@dataclass(frozen=True)
class Sentence:
    """A conclusion, read as "topic: text". ``warns`` says that it is about what to avoid."""

    topic: str
    text: str
    warns: bool = False

    def __str__(self) -> str:
        return f"{self.topic}: {self.text}"


@dataclass(frozen=True)
class Focus:
    """One method against the best of the others. A header that starts with > heads numbers.

    ``outcomes`` has "wins", "ties", "loses" or "" for each row.
    """

    name: str
    sentence: Sentence
    headers: list[str]
    rows: list[list[str]]
    outcomes: list[str]
    key: str


@dataclass(frozen=True)
class Scorecard:
    """A table of methods by problems, or of orthogonalizers by ranges of κ, and what it shows.

    ``subject`` is "method" or "orthogonalizer". The best line stands first. ``totals`` has the
    headers of the last columns, each with its name in a DataFrame. ``key`` explains those and the
    marks.
    """

    subject: str
    caption: str
    columns: list[ScoreColumn]
    totals: dict[str, str]
    lines: list[ScoreLine]
    key: str
    sentences: list[Sentence] = field(default_factory=list)
    focus: Focus | None = None

    @property
    def legend(self) -> list[tuple[str, str]]:
        """The headers that are only numbers, each with the problem that it stands for."""
        return [(column.header, column.title) for column in self.columns if column.ranking]

    def panels(self, most: int) -> list[range]:
        """The places of the columns, in the fewest even runs of at most this many."""
        count = math.ceil(len(self.columns) / max(1, most))
        width = math.ceil(len(self.columns) / max(1, count))
        places = range(len(self.columns))
        return [places[start : start + width] for start in places[:: max(1, width)]]

    def grid(self, places: range) -> list[list[str]]:
        """The headers and the lines, as text. The totals stand after the last of all columns."""
        last = places.stop == len(self.columns)
        headers = [self.columns[place].header for place in places]
        rows = [[self.subject, *headers, *(self.totals if last else ())]]
        for line in self.lines:
            cells = [line.cells[place] for place in places] + (line.totals if last else [])
            rows.append([line.marked_name, *(cell.text + cell.mark for cell in cells)])
        return rows


def card_frame(cards: list[Scorecard]) -> pd.DataFrame:
    """The card of the methods as numbers; or those of the orthogonalizers, side by side."""
    if not cards:
        raise InputError("These rows hold no measurement. Their column `message` says why.")
    cards = cards[:1] if cards[0].subject == "method" else cards
    rows: dict[str, dict[str, object]] = {}
    for card in cards:
        group = f"{card.columns[0].group}: " if cards[1:] else ""
        headers = [*(column.title for column in card.columns), *card.totals.values()]
        for line in card.lines:
            row = rows.setdefault(line.name, {card.subject: line.name})
            for header, cell in zip(headers, line.cells + line.totals, strict=True):
                row[group + header] = cell.value
    barred = {line.name for card in cards for line in card.lines if line.broken_rule}
    frame = pd.DataFrame(list(rows.values()), index=list(rows))
    frame["check"] = ["failed" if name in barred else None for name in rows]
    frame.attrs = {"sentences": [str(each) for card in cards for each in card.sentences]}
    return frame


def listed(names: list[str], most: int = 5, last: str = "and") -> str:
    """As in "a, b and c". Past ``most``, the rest are counted."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if names[1:] else "".join(names)


def barred_sentences(broken_rules: dict[str, str]) -> list[Sentence]:
    """What to say of those that failed their check."""
    return [
        Sentence(f"{BARRED} {name} failed its check, and cannot win", rule, warns=True)
        for name, rule in broken_rules.items()
    ]
