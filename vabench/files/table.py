"""A table of named columns, from a file or a DataFrame. Cells are not yet numbers."""

import re
import unicodedata
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any, Literal

import numpy as np

from vabench.base import limits
from vabench.base.arrays import Array
from vabench.base.errors import InputError, did_you_mean
from vabench.files.cells import is_date, is_missing, is_number
from vabench.files.dialect import Dialect
from vabench.files.layout import find_layout
from vabench.files.records import SAMPLE_LINES, WHITESPACE, text_records, workbook_records
from vabench.files.text import decode, read_bytes

_SUMMARY_ROW = re.compile(r"(grand )?(totals?|sum|summe|mean|average)\s*:?", re.IGNORECASE)
_INDEX_NAMES = {"index", "id", "row", "no", "no.", "nr", "#", "level_0"}


@dataclass(frozen=True, eq=False)
class Column:
    """A column's header ("" if none), its place from 1, and its cells: text, or floats."""

    header: str
    place: int
    cells: list[str] | Array

    @property
    def name(self) -> str:
        return self.header or f"column{self.place}"

    @property
    def kind(self) -> Literal["number", "date", "text", "empty"]:
        """What most of its cells are, judged from a spread of those that are filled."""
        if isinstance(self.cells, np.ndarray):
            return "empty" if np.isnan(self.cells).all() else "number"
        spread = chain(self.cells[:: max(1, len(self.cells) // 500)], self.cells)
        filled = list(islice((cell for cell in spread if not is_missing(cell)), 500))
        if not filled:
            return "empty"
        if 2 * sum(map(is_number, filled)) >= len(filled):
            return "number"
        return "date" if 2 * sum(map(is_date, filled)) >= len(filled) else "text"


@dataclass(frozen=True, eq=False)
class Table:
    """Columns, and for each row its line in the file (or its position in a DataFrame)."""

    origin: str
    columns: list[Column]
    lines: Sequence[int]
    line_word: str = "line"
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)

    def where(self, row: int) -> str:
        return f"{self.origin}, {self.line_word} {self.lines[row]}"

    def find(self, name: str) -> Column:
        """The column of that name, in any letter case, or at that place from 1."""
        name = unicodedata.normalize("NFC", name.strip())
        for found in (
            [c for c in self.columns if c.name == name],
            [c for c in self.columns if _folded(c.name) == _folded(name)],
            [c for c in self.columns if str(c.place) == name],
        ):
            if len(found) == 1:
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

    def is_index(self, column: Column) -> bool:
        """Whether it only numbers the rows: unnamed before named ones, or named so and counting."""
        if not column.header or column.header.startswith("Unnamed: "):
            named = [c.place for c in self.columns if c.header and c is not column]
            return bool(named) and column.place < min(named)
        if column.header.casefold() not in _INDEX_NAMES:
            return False
        try:
            numbers = np.array(column.cells, dtype=float)
        except ValueError:
            return False
        return bool((numbers % 1 == 0).all() and len(np.unique(numbers)) == len(numbers))


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name).casefold()


def read_table(path: Path, dialect: Dialect, wanted: Sequence[str] = ()) -> Table:
    """The table in a CSV, TSV, whitespace-separated or .xlsx file."""
    content = read_bytes(path, limits.MAX_DATA_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        source = workbook_records(content, path, dialect.sheet)
    else:
        source = text_records(decode(content, path, dialect.encoding), path, dialect.delimiter)
    del content
    sample = list(islice(source.records, SAMPLE_LINES))
    layout = find_layout(sample, path, source.delimiter, dialect.header_line, list(wanted))
    width = len(layout.names)
    cells: list[list[str]] = [[] for _ in range(width)]
    lines = array("q")
    for line, row, comment, _ in chain(sample, source.records):
        if comment or line < layout.first_line:
            continue
        if len(row) != width:
            if any(row[width:]):
                raise InputError(
                    f"{path}, line {line}, has {len(row)} cells, but the table has {width} "
                    "columns. Mend it, or put # before it; or name the separator with --delimiter."
                )
            if source.delimiter == WHITESPACE:  # Nothing says which cell is the absent one.
                row = []
            row = (row + [""] * width)[:width]
        lines.append(line)
        for column, cell in zip(cells, row, strict=True):
            column.append(cell)
    for each in cells:
        if _SUMMARY_ROW.fullmatch(each[-1]) and each.count(each[-1]) == 1:
            raise InputError(
                f"{path}, line {lines[-1]}, looks like a summary ({each[-1]!r}), not a "
                "measurement. Remove it, or put # before it."
            )
    columns = [Column(name, k + 1, cells[k]) for k, name in enumerate(layout.names)]
    header = f"names on line {layout.header_line}" if layout.header_line else "no header"
    note = f"{path}: {header}, {len(lines):,} rows from line {lines[0]}."
    return Table(str(path), columns, lines, delimiter=source.delimiter, notes=[note])


def frame_table(frame: Any) -> Table:
    """The table in a pandas DataFrame. Its index is not a column."""
    columns = []
    for place, (name, series) in enumerate(frame.items(), start=1):
        if series.dtype.kind in "iuf":
            cells = series.to_numpy(dtype=float, na_value=np.nan)
        else:
            cells = [str(value).strip() for value in series]
        columns.append(Column(str(name), place, cells))
    return Table("The DataFrame", columns, range(len(frame)), line_word="row")
