"""A table of named columns, from a file or a DataFrame. Cells are not yet numbers."""

import numbers
import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.dtypes import StringDType

from vabench.base import limits
from vabench.base.arrays import Array, row_chunks
from vabench.base.errors import InputError, did_you_mean
from vabench.base.rounding import EXACT_INTEGERS
from vabench.files.account import Omitted
from vabench.files.body import Body, parted
from vabench.files.cells import Typed, is_date, is_formula, is_missing, is_number, read_time
from vabench.files.dialect import Dialect
from vabench.files.layout import Expectation, find_layout
from vabench.files.records import SAMPLE_LINES, Source, text_records
from vabench.files.text import decode, read_bytes
from vabench.files.workbooks import is_workbook, workbook_records

Kind = Literal["number", "date", "time", "text", "empty"]
_JUDGED_CELLS = 500
WITNESSES = 2000  # Cells of each sort that speak for a decimal mark. Converting checks the rest.


@dataclass(frozen=True, eq=False)
class RawColumn:
    """A column's header ("" if none), its place from 1, and its cells as an array of text.

    Where the source holds a number as a number, it stands in ``typed``, and the cell is "".
    ``parsed`` keeps the column's values for each decimal mark that has been tried.
    """

    header: str
    place: int
    cells: Array
    typed: Array | None = None
    parsed: dict[str, Array] = field(default_factory=dict, init=False)

    @classmethod
    def of_numbers(cls, header: str, place: int, values: Array) -> "RawColumn":
        return cls(header, place, np.zeros(len(values), StringDType()), values)

    @property
    def name(self) -> str:
        return self.header or f"column{self.place}"

    def repeats(self, other: "RawColumn") -> bool:
        """Whether it has the other's name and cells, as years on both sides of a wide table do."""
        if not self.header or self.header != other.header or (self.cells != other.cells).any():
            return False
        typed, twin = self.typed, other.typed
        return typed is None or twin is None or np.array_equal(typed, twin, equal_nan=True)

    def text(self, row: int) -> str:
        """A cell as it is written; a typed number in its shortest form."""
        if self.typed is None or np.isnan(self.typed[row]):
            return str(self.cells[row])
        return Typed(repr(float(self.typed[row])).removesuffix(".0"))

    @cached_property
    def sample(self) -> list[str]:
        """A spread of the cells that are not gaps."""
        written = self.cells != ""
        rows = np.flatnonzero(written if self.typed is None else written | ~np.isnan(self.typed))
        step = max(1, len(rows) // _JUDGED_CELLS)
        spread = map(self.text, chain.from_iterable(rows[k::step] for k in range(step)))
        return list(islice((cell for cell in spread if not is_missing(cell)), _JUDGED_CELLS))

    @cached_property
    def marked(self) -> list[Array]:
        """The first rows with several points or commas; with more points; and with more commas."""
        found: list[list[Array]] = [[], [], []]
        for rows in row_chunks(len(self.cells), 1, 2**14):
            joined = "".join(self.cells[rows].tolist())
            is_heard = sum(map(len, found[1])) >= WITNESSES
            if "," not in joined and ("." not in joined or is_heard):
                continue
            points, commas = (np.strings.count(self.cells[rows], mark) for mark in ".,")
            sorts = points + commas > 1, points > commas, commas > points
            for parts, sort in zip(found, sorts, strict=True):
                parts.append(rows.start + np.flatnonzero(sort))
        return [np.concatenate([np.zeros(0, int), *parts])[:WITNESSES].copy() for parts in found]

    @cached_property
    def kind(self) -> Kind:
        """What most of its cells are."""
        if not self.sample:
            return "empty"
        half = len(self.sample) / 2
        if sum(is_number(cell) or is_formula(cell) for cell in self.sample) >= half:
            return "number"
        if sum(read_time(cell) is not None for cell in self.sample) >= half:
            return "time"
        return "date" if sum(map(is_date, self.sample)) >= half else "text"


@dataclass(frozen=True, eq=False)
class RawTable:
    """Columns, and for each row its line in the file (or its position in a DataFrame)."""

    origin: str
    columns: list[RawColumn]
    lines: Array
    line_word: str = "line"
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    omitted: list[Omitted] = field(default_factory=list)
    doubts: tuple[str, ...] = ()  # Notes that deserve a warning.

    @property
    def has_header(self) -> bool:
        return any(column.header for column in self.columns)

    def texts(self, row: int) -> list[str]:
        return [column.text(row) for column in self.columns]

    def without(self, rows: dict[int, tuple[Any, str]]) -> "RawTable":
        """The table less some rows, which are accounted for, each by its role and the reason."""
        if not rows:
            return self
        keep: Any = np.ones(len(self.lines), dtype=bool)
        keep[list(rows)] = False
        kept = np.flatnonzero(keep)
        if len(kept) and kept[-1] - kept[0] < len(kept):  # A slice copies nothing.
            keep = slice(kept[0], kept[-1] + 1)
        columns = [
            replace(c, cells=c.cells[keep], typed=None if c.typed is None else c.typed[keep])
            for c in self.columns
        ]
        omitted = self.omitted + [
            Omitted(int(self.lines[row]), role, ", ".join(self.texts(row)).strip(", "), why)
            for row, (role, why) in rows.items()
        ]
        return replace(self, columns=columns, lines=self.lines[keep], omitted=omitted)

    def where(self, row: int) -> str:
        return f"{self.origin}, {self.line_word} {self.lines[row]}"

    def find(self, name: str) -> RawColumn:
        """The column of that name, in any letter case, or at that place from 1."""
        name = unicodedata.normalize("NFC", name.strip())
        for found in (
            [c for c in self.columns if c.name == name],
            [c for c in self.columns if _folded(c.name) == _folded(name)],
            [c for c in self.columns if str(c.place) == name],
        ):
            if found and all(column.repeats(found[0]) for column in found[1:]):
                return found[0]
            if found:
                places = " and ".join(str(column.place) for column in found)
                raise InputError(
                    f"{self.origin}: columns {places} are all called {name!r}. Give the number."
                )
        known = [column.name for column in self.columns]
        garbled = "" if "".join(known).isascii() else " If they look garbled, give --encoding."
        raise InputError(
            f"{self.origin} has no column {name!r}.{did_you_mean(name, known)} Its columns are "
            f"{', '.join(known)[:400]}; their numbers from 1 will do too.{garbled}"
        )


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name).casefold()


def read_source(path: Path, dialect: Dialect, fewest: int = 2) -> Source | str:
    """The records of a workbook, or the text of any other file."""
    content = read_bytes(path, limits.MAX_DATA_BYTES)
    if is_workbook(content, path):
        return workbook_records(content, path, dialect.sheet, fewest)
    return decode(content, path, dialect.encoding)


def table_of(source: Source | str, path: Path, dialect: Dialect, expected: Expectation) -> RawTable:
    """The table in CSV, TSV, whitespace-separated text or a workbook. No row is judged by value."""
    if isinstance(source, str):
        source = text_records(source, path, dialect.delimiter, expected.fewest)
    sample = list(islice(source.records, SAMPLE_LINES))
    layout = find_layout(sample, path, source.delimiter, expected)
    body = Body(layout, path, expected.ask)
    body.read(sample, source)
    if not body.lines:
        raise InputError(f"{path} has no rows with two or more numbers.")
    columns = [RawColumn(str(name), k + 1, *body.column(k)) for k, name in enumerate(layout.names)]
    lines = np.frombuffer(body.lines, dtype=np.int64)
    return RawTable(str(path), columns, lines, "line", source.delimiter, source.notes, body.omitted)


def frame_table(frame: Any) -> RawTable:
    """The table in a pandas DataFrame. Its index is not a column."""
    columns = []
    for place, (name, series) in enumerate(frame.items(), start=1):
        kind = series.dtype.kind
        if kind == "f" or (kind in "iu" and not (series.abs() > EXACT_INTEGERS).any()):
            values = series.to_numpy(dtype=float, na_value=np.nan)
            columns.append(RawColumn.of_numbers(str(name), place, values))
        elif kind == "m":
            values = series.dt.total_seconds().to_numpy(dtype=float, na_value=np.nan)
            columns.append(RawColumn.of_numbers(str(name), place, values))
        else:
            typed, cells = parted([_cell(value) for value in series])
            columns.append(RawColumn(str(name), place, np.array(cells, dtype=StringDType()), typed))
    return RawTable("The DataFrame", columns, np.arange(len(frame)), line_word="row")


def _cell(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return str(value).strip()
    return Typed(value if isinstance(value, numbers.Integral) else float(value))
