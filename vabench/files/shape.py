"""The usual row of a table, and how any other record compares with it."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Literal

from vabench.base.errors import InputError
from vabench.files.cells import is_date, is_figure, is_missing, is_value, is_word
from vabench.files.fixed_width import common_ends, fields_at
from vabench.files.records import WHITESPACE, Record

#: A row of data, whole or not; one that starts with a word where data have a value; or text.
Likeness = Literal["data", "labelled", "text"]


@dataclass(frozen=True)
class RowShape:
    """The usual row: its width, and which of its cells hold values.

    ``fenced`` says that an empty column parts the table from notes to its right. ``numbered`` says
    that #12 is the name of a row, and ``has_row_names`` that the first cells tell the rows apart.
    ``example`` is one such row. Between spaces, ``ends`` are where its cells end, if they line up.
    ``categories`` are the words that such rows have.
    """

    width: int
    valued: tuple[int, ...]
    delimiter: str | None
    fenced: bool = False
    numbered: bool = False
    has_row_names: bool = False
    example: tuple[str, ...] = ()
    ends: tuple[int, ...] = ()
    categories: frozenset[str] = frozenset()

    @classmethod
    def of(
        cls, records: list[Record], path: Path, delimiter: str | None, fewest: int
    ) -> "RowShape":
        numbered = _are_numbered(records)
        rows = [r.cells for r in (unmarked(r) if numbered else r for r in records) if not r.mark]
        if 2 * sum(len(pattern(cells)) > 1 for cells in rows) >= len(rows):
            fewest = 2
        rows = [cells for cells in rows if len(pattern(cells)) >= fewest]
        if not rows:
            raise InputError(f"{path} has no rows with two or more numbers.")
        fence = _fence(rows)
        rows = [cells[:fence] for cells in rows]
        # Of patterns that are equally common, the fuller is the table's and the other has gaps.
        patterns = Counter(p for cells in rows if len(p := pattern(cells)) >= fewest)
        usual = max(patterns, key=lambda p: (patterns[p], len(p)))
        typical = [cells for cells in rows if pattern(cells) == usual]
        widths = Counter(len(trimmed(cells)) for cells in typical)
        # Where spaces separate, text of varying length at the end is a note and not columns.
        width = min(widths) if delimiter == WHITESPACE else widths.most_common(1)[0][0]
        marks = fence is not None, numbered, _has_row_names(typical)
        ends = common_ends([r.text for r in records], width) if delimiter == WHITESPACE else ()
        texts = set(range(width)) - set(usual)
        words = frozenset(cells[k] for cells in typical for k in texts if k < len(cells))
        return cls(width, usual, delimiter, *marks, tuple(typical[0][:width]), ends, words)

    def aligned(self, record: Record) -> Record:
        """The record with the name of its row in one cell, though it has a # or spaces.

        Fields of fixed width are parted where they touch.
        """
        if self.numbered:
            record = unmarked(record)
        first, cells = self.valued[0], record.cells
        if len(cells) < len(self.ends) and (fields := fields_at(record.text, self.ends)):
            return record._replace(cells=fields)
        if self.delimiter == WHITESPACE and first and not record.mark:
            start = next((k for k, cell in enumerate(cells) if not is_word(cell)), 0)
            if start > first:
                name = " ".join(cells[first - 1 : start])
                return record._replace(cells=[*cells[: first - 1], name, *cells[start:]])
        return record

    def own(self, cells: list[str]) -> list[str]:
        """The cells that stand where the usual row has values."""
        return [cells[place] for place in self.valued if place < len(cells)]

    def is_whole(self, cells: list[str]) -> bool:
        return len(cells) > self.valued[-1] and all(map(is_value, self.own(cells)))

    def lacks_one(self, cells: list[str]) -> bool:
        fits = self.delimiter != WHITESPACE or len(cells) == self.width
        return fits and sum(map(is_value, self.own(cells))) == len(self.valued) - 1

    def likeness(self, cells: list[str]) -> Likeness:
        own = [cell for cell in self.own(cells) if cell]
        words = sum(map(is_word, own))
        filled = [cell for cell in cells if cell]
        if len(filled) == 1 and is_date(filled[0]) and not any(map(is_date, self.example)):
            return "text"
        if not words:
            return "data" if own or any(map(is_value, cells[: self.width])) else "text"
        if not any(map(is_figure, cells if self.delimiter == WHITESPACE else own)):
            return "text"
        if is_word(own[0]):
            return "labelled"
        is_prose = self.delimiter == WHITESPACE and len(cells) != self.width
        return "text" if is_prose and 2 * sum(map(is_word, cells)) >= len(cells) else "data"

    def names(self, record: Record) -> list[str] | None:
        """The record as column names, if it has one for nearly every column."""
        cells = record.cells[: self.width] if self.fenced else record.cells
        if self.delimiter == WHITESPACE:
            return self._spaced_names(record)
        if not any(cells) or (record.mark and any(map(is_value, cells))):
            return None
        if remark := re.search(r"\s(#|//|!)\s.*", cells[min(len(cells), self.width) - 1]):
            cells = [*cells[: self.width - 1], remark.string[: remark.start()].strip()]
        written, cells = len(cells), trimmed(cells)
        if len(cells) == written == self.width - 1:
            return self._under_row_names(cells, record)
        named = sum(map(bool, cells[: self.width]))
        padded = written >= self.width and named >= len(self.valued) - 1
        is_header = named >= min(2, self.width) and (len(cells) >= self.width or padded)
        return cells + [""] * (self.width - len(cells)) if is_header else None

    def _spaced_names(self, record: Record) -> list[str] | None:
        cells = record.cells
        text = re.split(r"\s(?:#|//|!)\s", record.text)[0].strip()
        readings = [
            cells,
            re.split(r"\s{2,}|\t", text),
            re.findall(r"\S+(?: [\[(][^\])]*[\])])?", text),  # Each with its unit: depth (m).
            cells[1:] if cells[0].endswith(":") else [],  # NIST's "Data:  y  x".
            self._joined_like_example(cells),
        ]
        if record.mark and any(map(is_value, cells)):
            return None
        found = next((names for names in readings if len(names) == self.width), None)
        if not found and len(cells) == self.width - 1:
            return self._under_row_names(cells, record)
        return found

    def _joined_like_example(self, cells: list[str]) -> list[str]:
        """The names "date" and "time" as one, where they stand over one cell with a space in it."""
        edges = [0, *accumulate(len(cell.split()) for cell in self.example)]
        return [" ".join(cells[a:b]) for a, b in pairwise(edges)] if edges[-1] == len(cells) else []

    def _under_row_names(self, cells: list[str], record: Record) -> list[str] | None:
        """R writes no name at all over its row names."""
        is_header = len(cells) > 1 and self.has_row_names and are_short(cells) and not record.mark
        return ["", *cells] if is_header else None


def unmarked(record: Record) -> Record:
    """A record that starts like #12, as a row of that name."""
    if not record.is_numbered:
        return record
    cells = ["#" + record.cells[0], *record.cells[1:]]
    return record._replace(cells=cells, text="#" + record.text, mark="")


def pattern(cells: list[str]) -> tuple[int, ...]:
    return tuple(place for place, cell in enumerate(cells) if is_value(cell))


def trimmed(cells: list[str]) -> list[str]:
    return cells[: max((place + 1 for place, cell in enumerate(cells) if cell), default=0)]


def are_short(cells: list[str]) -> bool:
    """Whether they read like names, and not like the parts of a title."""
    return all(len(cell.split()) < 3 for cell in cells)


def _are_numbered(records: list[Record]) -> bool:
    """Whether #12 names a row. Where other rows start with digits, it is one commented out."""
    firsts = [r.cells[0] for r in records if not r.mark and len(pattern(r.cells)) > 1]
    figures = sum(map(is_figure, firsts))
    rows = sum(r.is_numbered and len(pattern(r.cells)) > 2 for r in records)
    return rows > 0 and (2 * figures < len(firsts) or len(firsts) < 2 <= rows)


def _fence(rows: list[list[str]]) -> int | None:
    """The empty column beyond which notes stand: cells that stop short of the table's rows."""
    for place in range(2, max(map(len, rows))):
        if any(any(cells[place : place + 1]) for cells in rows):
            continue
        inside = [cells for cells in rows if len(pattern(cells[:place])) > 1]
        beyond = [any(map(is_figure, cells[place:])) for cells in inside]
        gaps = [any(c and is_missing(c) for c in cells[place:]) for cells in inside]
        if 2 * len(inside) < len(rows) or not any(any(cells[place:]) for cells in rows):
            continue
        reached = sum(beyond) + sum(gaps)
        if 2 * reached < len(inside) or not any(beyond[-2:] + gaps[-2:]):
            return place
    return None


def _has_row_names(rows: list[list[str]]) -> bool:
    """Whether the first cells are rising whole numbers, or distinct words."""
    firsts = [cells[0] for cells in rows]
    if all(cell.isdecimal() and len(cell) < 10 for cell in firsts):
        numbers = list(map(int, firsts))
        return numbers == sorted(set(numbers)) and numbers[-1] <= 2 * len(numbers)
    return len(set(firsts)) == len(rows) and not any(map(is_value, firsts))
