"""Turn chosen columns into floats. The decimal mark is worked out from evidence, never guessed."""

import math
import re
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from vabench.base.arrays import Array, row_chunks
from vabench.base.errors import InputError
from vabench.base.rounding import INTEGER_LOSS
from vabench.files.cells import (
    Typed,
    is_formula,
    is_missing,
    plain_number,
    read_date,
    read_time,
    unit_of,
)
from vabench.files.table import WITNESSES, RawColumn, RawTable

_CHUNK_CELLS = 1024  # NumPy converts this many at once. One odd cell slows only its own chunk.
_DAY = 86_400
_FRACTION_LOSS = 1e-6  # Of a column's range. Decimal fractions were rounded as they were written.
_FRACTION = re.compile(r":\d\d[.,](\d*[1-9])")  # Of a second.
_MICROSECOND = 1e-6  # Python reads a date no further.
_PACKED_DATE = re.compile(r"(19|20)\d\d\.?(0[1-9]|1[0-2])([0-3]\d)?")

MARK_NAMES = {".": "point", ",": "comma"}


Witness = tuple[int, str]  # A row and its cell.


def to_numbers(table: RawTable, columns: list[RawColumn], decimal: str | None) -> Array:
    """The (rows, columns) values, with NaN for gaps. Dates and times of day become seconds."""
    mark = decimal_mark(table, columns, decimal)
    values = np.empty((len(table.lines), len(columns)))
    for place, column in enumerate(columns):
        values[:, place] = parsed(column, mark)
        for row in np.flatnonzero(np.isnan(values[:, place]) & (column.cells != "")).tolist():
            if not is_missing(cell := column.cells[row]):
                fault = _fault(column, cell, mark)
                raise InputError(f"{table.where(row)}: {cell[:60]!r} in {column.name} is {fault}.")
        _require_one_unit(table, column, values[:, place])
    for row, place in np.argwhere(np.isinf(values))[:1]:
        raise InputError(
            f"{table.where(row)}: {columns[place].name} is infinite. Mend or empty it."
        )
    return values


def parsed(column: RawColumn, mark: str) -> Array:
    """The column's values, with NaN for whatever cannot be read."""
    if mark not in column.parsed:
        values = np.full(len(column.cells), np.nan)
        for rows in row_chunks(len(values), 1, _CHUNK_CELLS):
            values[rows] = _converted(column.cells[rows], column.kind, mark)
        if column.typed is not None and column.kind not in ("date", "time"):
            values = np.where(np.isnan(column.typed), values, column.typed)
        column.parsed[mark] = values
    return column.parsed[mark]


def reading_of(column: RawColumn, values: Array) -> str:
    """A sentence on the unit in which a column was read, or "" for plain numbers."""
    if column.kind == "date":
        return f"{column.name} is read as seconds since 1970."
    if column.kind == "time":
        steps = np.diff(values)
        back = steps[steps < 0]
        reading = f"{column.name} is read as seconds from 0:00."
        if not len(back) or (back >= -_DAY / 2).any():
            return reading
        return (
            f"{reading} It seems to pass midnight, where it starts again from 0: if those are "
            "later days, write the date and the time in one column."
        )
    if len(column.sample) > 5 and all(map(_PACKED_DATE.fullmatch, column.sample)):
        return (
            f"{column.name} is read as plain numbers. If they are dates, they jump at each new "
            "month or year: write them as 2024-03 or 2024-03-31."
        )
    unit = max(map(unit_of, column.sample), default="")
    return f"{column.name} is read in {unit}: the number as it is written." if unit else ""


def lost_digits(column: RawColumn, values: Array, mark: str) -> str:
    """A sentence on digits that doubles cannot hold, if that matters in the range of ``values``."""
    values = values[~np.isnan(values)]
    if not len(values):
        return ""
    extent, loss = float(values.max()) - float(values.min()), math.ulp(np.abs(values).max()) / 2
    if loss <= INTEGER_LOSS * extent:
        return ""
    cure = "Subtract a round number from the column, the same in every file."
    if column.kind == "date":
        digits = max(len(found[1]) if (found := _FRACTION.search(c)) else 0 for c in column.sample)
        loss = max(loss, _MICROSECOND) if digits > 6 else loss if digits else 0
        cure = "Write the times as seconds from the start, the same start in every file."
    else:
        texts = [plain_number(c, mark) or "e" for c in column.sample if not isinstance(c, Typed)]
        exact = [Decimal(text) for text in texts if "e" not in text and float(text) in values]
        loss = float(max((abs(x - Decimal(float(x))) for x in exact), default=0))
    if loss <= (INTEGER_LOSS if loss >= 1 else _FRACTION_LOSS) * extent:
        return ""
    return (
        f"{column.name} has more digits than a double holds, so it is rounded by up to {loss:.3g}, "
        f"where its range is {extent:.3g}. {cure}"
    )


def _converted(cells: Array, kind: str, mark: str) -> Array | list[float]:
    if kind in ("date", "time"):
        found = map(read_date if kind == "date" else read_time, cells.tolist())
        return [np.nan if value is None else value for value in found]
    texts = cells.tolist()
    joined = "\n".join(texts)
    # Python reads 1_0 as 10.
    if "_" not in joined and (mark == "." or "." not in joined):
        plain = texts if mark == "." else [text.replace(",", ".") for text in texts]
        try:
            return [float(text or "nan") for text in plain]
        except ValueError:
            pass
    return [float(plain_number(text, mark) or "nan") for text in texts]


def _fault(column: RawColumn, cell: str, mark: str) -> str:
    if is_formula(cell):
        return "a formula whose value is not stored. Open the file in a spreadsheet and save it"
    if column.kind == "date":
        return (
            "a date in a form that can be misread. Write dates year first, as 2024-03-31, and a "
            "zone as UTC or +01:00"
        )
    if column.kind == "time":
        return "not a time of day such as 9:30 or 9:30:15. Mend it, or put # before the line"
    return f"not a number with a decimal {MARK_NAMES[mark]}. Mend it, or put # before the line"


def _require_one_unit(table: RawTable, column: RawColumn, values: Array) -> None:
    """18% beside 0.29 has two readings, and so has a number among dates."""
    if column.kind in ("date", "time") and column.typed is not None:
        for row in np.flatnonzero(~np.isnan(column.typed))[:1]:
            raise InputError(
                f"{table.where(row)}: {column.name} has the number {column.text(row)} among "
                f"{column.kind}s. Format it as they are."
            )
    chunks = row_chunks(len(values), 1, _CHUNK_CELLS)
    texts = ("".join(column.cells[rows].tolist()) for rows in chunks)
    if all(text.isascii() and "%" not in text and "$" not in text for text in texts):
        return
    units: dict[str, int] = {}
    for row in np.flatnonzero(np.abs(values) > 0).tolist():
        units.setdefault(unit_of(column.cells[row]), row)
    if len(units) > 1:
        first, second, *_ = units.values()
        raise InputError(
            f"{table.where(first)} has {column.text(first)!r} in {column.name}, but "
            f"{table.line_word} {table.lines[second]} has {column.text(second)!r}. Write them all "
            "in one unit."
        )


@dataclass
class _Evidence:
    """For each mark, a cell that proves it decimal, and one in which it could be either."""

    proofs: dict[str, Witness] = field(default_factory=dict)
    open_cases: dict[str, Witness] = field(default_factory=dict)
    grouped: bool = False

    def hear(self, column: RawColumn) -> None:
        for rows in column.marked:
            for row in rows.tolist():
                cell = str(column.cells[row])
                marks = [mark for mark in MARK_NAMES if mark in cell]
                readings = [mark for mark in MARK_NAMES if plain_number(cell, mark)]
                if len(readings) == 2:
                    self.open_cases.setdefault(marks[0], (row, cell))
                elif readings:
                    self.proofs.setdefault(readings[0], (row, cell))
                    self.grouped |= marks != readings


def decimal_mark(table: RawTable, columns: list[RawColumn], stated: str | None) -> str:
    """The mark that the cells prove. 1,234 and 1.234 prove nothing; 0,5 and 1,234.5 do."""
    if stated not in (None, *MARK_NAMES):
        raise InputError(f"--decimal must be '.' or ',', not {stated!r}.")
    if stated:
        return stated
    evidence, columns = _Evidence(), [c for c in columns if c.kind not in ("date", "time")]
    for column in columns:
        evidence.hear(column)
    if len(evidence.proofs) == 2:
        (row, point), (other, comma) = evidence.proofs["."], evidence.proofs[","]
        raise InputError(
            f"{table.where(row)} has {point!r}, but {table.line_word} {table.lines[other]} has "
            f"{comma!r}. Use one decimal mark throughout."
        )
    # Semicolons are there to leave the comma free for decimals.
    mark = next(iter(evidence.proofs), "," if table.delimiter == ";" else ".")
    # The other mark would be read as grouping thousands, which needs evidence too.
    doubts = [case for m, case in evidence.open_cases.items() if m != mark and not evidence.grouped]
    if not evidence.proofs and mark in evidence.open_cases:
        doubts += filter(None, (_like_thousands(column, mark) for column in columns))
    for row, cell in doubts[:1]:
        raise InputError(
            f"{table.where(row)}: {cell!r} could have a decimal mark or a thousands mark. "
            "Say which is the decimal one with --decimal . or --decimal ,"
        )
    return mark


def likely_mark(table: RawTable, stated: str | None) -> str:
    """The mark for a first look at all columns, before it is known which ones matter."""
    try:
        return decimal_mark(table, [c for c in table.columns if c.kind == "number"], stated)
    except InputError:
        return "," if table.delimiter == ";" else "."


def _like_thousands(column: RawColumn, mark: str) -> Witness | None:
    """A cell such as 1.170 beside ones such as 870.

    A format with three decimals would write 870.000, and a free one 1.17; and as decimals, the
    marked cells would be far smaller than the others.
    """
    is_marked = np.strings.find(column.cells, mark) >= 0
    marked, bare = (np.flatnonzero(sort)[:WITNESSES] for sort in (is_marked, ~is_marked))
    small, whole = (
        [abs(float(text)) for row in rows if (text := plain_number(column.cells[row], mark))]
        for rows in (marked, bare)
    )
    if not small or not any(whole) or max(whole) >= 1000:
        return None
    padded = any(column.cells[row].endswith("0") for row in marked)
    if padded or np.median(whole) > 10 * np.median(small):
        return marked[0], str(column.cells[marked[0]])
    return None
