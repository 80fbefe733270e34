"""Turn chosen columns into floats. A decimal mark is worked out from evidence, never guessed."""

from collections.abc import Callable
from functools import partial

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import InputError
from vabench.files.cells import is_missing, read_date, read_number
from vabench.files.table import Column, Table

_MARK_NAMES = {".": "point", ",": "comma"}


def to_numbers(table: Table, columns: list[Column], decimal: str | None) -> Array:
    """The (rows, columns) values, with NaN for gaps. Dates become seconds since 1970."""
    if decimal not in (None, *_MARK_NAMES):
        raise InputError(f"--decimal must be '.' or ',', not {decimal!r}.")
    dates = [column for column in columns if column.kind == "date"]
    written = [c for c in columns if c not in dates and isinstance(c.cells, list)]
    mark = decimal or _decimal_mark(table, written)
    values = np.empty((len(table.lines), len(columns)))
    for place, column in enumerate(columns):
        if column in dates:
            fault = "a date in a form that can be misread. Write dates year first, as 2024-03-31"
            values[:, place] = _convert(table, column, read_date, fault)
        else:
            values[:, place] = _numbers(table, column, mark)
    for row, place in np.argwhere(np.isinf(values))[:1]:
        raise InputError(
            f"{table.where(row)}: {columns[place].name} is infinite. Mend or empty it."
        )
    return values


def _numbers(table: Table, column: Column, mark: str) -> Array:
    if isinstance(column.cells, np.ndarray):
        return column.cells
    if mark == "." and not any("_" in cell for cell in column.cells):  # Python reads 1_0 as 10.
        try:
            return np.array(column.cells, dtype=float)
        except ValueError:
            pass
    fault = f"not a number with a decimal {_MARK_NAMES[mark]}. Mend it, or put # before the line"
    return _convert(table, column, partial(read_number, decimal=mark), fault)


def _convert(
    table: Table, column: Column, read: Callable[[str], float | None], fault: str
) -> Array:
    values = np.full(len(column.cells), np.nan)
    for row, cell in enumerate(column.cells):
        if (value := read(cell)) is not None:
            values[row] = value
        elif not is_missing(cell):
            raise InputError(f"{table.where(row)}: {cell[:60]!r} in {column.name} is {fault}.")
    return values


def _decimal_mark(table: Table, columns: list[Column]) -> str:
    """The mark that the cells prove. 1,234 and 1.234 prove nothing; 0,5 and 1,234.5 do."""
    has_comma = any("," in cell for column in columns for cell in column.cells)
    if not has_comma and table.delimiter != ";":
        return "."
    proofs: dict[str, tuple[int, str]] = {}
    open_cases: dict[str, tuple[int, str]] = {}
    grouped = False
    for column in columns:
        for row, cell in enumerate(column.cells):
            marks = [mark for mark in _MARK_NAMES if mark in cell]
            if not marks or (len(marks) == cell.count(marks[0]) == 1 and marks[0] in proofs):
                continue
            readings = [mark for mark in _MARK_NAMES if read_number(cell, mark) is not None]
            if len(readings) == 2:
                open_cases.setdefault(marks[0], (row, cell))
            elif readings:
                proofs.setdefault(readings[0], (row, cell))
                grouped |= marks != readings
    if len(proofs) == 2:
        (row, point), (other, comma) = proofs["."], proofs[","]
        raise InputError(
            f"{table.where(row)} has {point!r}, but {table.line_word} {table.lines[other]} has "
            f"{comma!r}. Use one decimal mark throughout."
        )
    if proofs:
        (mark,) = proofs
    else:  # Semicolons are there to leave the comma free for decimals.
        mark = "," if table.delimiter == ";" else "."
    # The other mark would be read as grouping thousands, which needs evidence too.
    for other_mark, (row, cell) in open_cases.items():
        if other_mark != mark and not grouped:
            raise InputError(
                f"{table.where(row)}: {cell!r} could have a decimal mark or a thousands mark. "
                "Say which is the decimal one with --decimal . or --decimal ,"
            )
    return mark
