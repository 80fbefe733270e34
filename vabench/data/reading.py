"""A table of measurements, less its summary rows, any header of numbers, and codes for gaps."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import InputError
from vabench.files.cells import plain_number
from vabench.files.counters import without_count
from vabench.files.dialect import Dialect
from vabench.files.grids import esri_table, grid_table, is_esri_grid
from vabench.files.layout import HEADER_FLAG, Expectation
from vabench.files.numbers import likely_mark, parsed
from vabench.files.summaries import without_summaries
from vabench.files.table import RawColumn, RawTable, read_source, table_of

_NEIGHBOURS = 6
_YEAR = re.compile(r"(1[89]|2[01])\d\d")
_CENTURY = 100

_USUAL_CODE = re.compile(r"-?9{2,}(\.9+)?|-9\.9+|-?(8{3,}|7{3,})(\.[78]+)?|-3276[78]|32767|65535")
_HUGE = 1e20  # Fill values of netCDF and of climate models start here.
# A code is far if the gap to the other values is at least this share of their range.
_FAR = 0.5


def read_measurements(
    path: Path, dialect: Dialect, names: tuple[str, ...] = (), fewest: int = 2
) -> RawTable:
    """The table in a data file, in which a row has at least ``fewest`` values.

    ``names`` are those of columns that the user expects.
    """
    source = read_source(path, dialect, fewest)
    if isinstance(source, str) and is_esri_grid(source):
        return esri_table(source, path)
    expected = Expectation(dialect.header_line, names, dialect.grid, fewest=fewest)
    table = table_of(source, path, dialect, expected)
    del source
    ask = dialect.header_line is None
    table, mark = without_count(table, ask), likely_mark(table, dialect.decimal)
    if ask and not table.has_header and len(table.columns) > 1:
        _refuse_years(table, mark)
        table = _without_numbering(table, mark)
    if dialect.grid:
        return grid_table(table, dialect.decimal, mark)
    if dialect.keep_summaries:
        return table
    first, *rest = table.texts(0)
    if rest and not any(rest) and first.isdecimal() and len(table.lines) > 1:
        # A count that does not agree may yet do so without the summaries.
        trial = without_summaries(table.without({0: ("title", "the number of rows")}), mark)
        if str(len(trial.lines)) == first:
            return trial
        if not table.has_header and len(rest) > 1:
            raise InputError(
                f"{table.where(0)}, seems to count {first[:20]} rows, but {len(trial.lines):,} "
                "follow. Is the file cut short? If not, put # before that line."
            )
    return without_summaries(table, mark)


def _refuse_years(table: RawTable, mark: str) -> None:
    """Ask about a first row of years in order, over columns that hold no years."""
    columns = [column for column in table.columns if column.kind == "number"]
    if min(len(columns), len(table.lines)) < 2:
        return
    if not all(_YEAR.fullmatch(column.text(0)) for column in columns):
        return
    values = np.array([parsed(column, mark)[:_NEIGHBOURS] for column in columns])
    steps = np.diff(values[:, 0])
    goes_on = (np.abs(values[:, 1:] - values[:, :1]) < _CENTURY).all(axis=1).any()
    if ((steps > 0).all() or (steps < 0).all()) and not goes_on:
        raise InputError(
            f"{table.where(0)}: cannot tell whether {', '.join(table.texts(0))[:80]} names the "
            f"columns by year or is data. {HEADER_FLAG}"
        )


def _without_numbering(table: RawTable, mark: str) -> RawTable:
    """The table with a first row of 0, 1, 2 as its header, which is how pandas names columns."""
    first, width = table.texts(0), len(table.columns)
    starts = (0, 1) if width > 2 else (0,)
    if len(table.lines) < 3 or all(first != list(map(str, range(k, k + width))) for k in starts):
        return table
    # pandas writes a float with its point, even a whole one.
    floats = [c.cells[1:] for c in table.columns if (np.strings.find(c.cells[1:], mark) >= 0).all()]
    is_sure = any(np.strings.endswith(cells, f"{mark}0").any() for cells in floats)
    if not (is_sure and first[0] == "0") and _starts_a_series(table, mark, first[:3] == [*"012"]):
        return table
    if not (first[0] == "0" and (is_sure or (len(floats) > 1 and width > 2))):
        raise InputError(
            f"{table.where(0)}: cannot tell whether {', '.join(first)[:80]} numbers the columns or "
            f"is data. {HEADER_FLAG}"
        )
    table = table.without({0: ("header", "it numbers the columns")})
    columns = [replace(c, header=name) for c, name in zip(table.columns, first, strict=True)]
    return replace(table, columns=columns)


def _starts_a_series(table: RawTable, mark: str, strictly: bool) -> bool:
    """Whether the rows go on from the first, as those of the exponential do from (0, 1)."""
    steps = np.diff([parsed(column, mark)[:_NEIGHBOURS] for column in table.columns])
    if strictly:
        return np.allclose(steps[:, 0], steps[:, 1], rtol=0.5)
    is_near = np.abs(steps[:, 0]) <= 3 * np.abs(steps[:, 1:]).max(axis=1)
    return bool((steps[0] >= 0).all() and is_near.all())


def codes_of(missing: Any) -> list[str]:
    """The codes as text, from one code or several."""
    if missing is None:
        return []
    return [str(code).strip() for code in np.atleast_1d(np.array(missing, dtype=object))]


def without_codes(
    table: RawTable, codes: list[str], mark: str
) -> tuple[RawTable, dict[RawColumn, Array]]:
    """The table with the coded cells emptied, and for each of its columns which those were.

    A number matches by its value, so -99 is also -99.00.
    """
    spellings = (plain_number(code, ".") or plain_number(code, ",") for code in codes)
    numbers = [float(text) for text in spellings if text]
    found = {}
    for column in table.columns:
        coded = np.zeros(len(table.lines), dtype=bool)
        for code in filter(None, codes):
            coded |= column.cells == code
        if numbers and column.kind not in ("date", "time"):
            coded |= np.isin(parsed(column, mark), numbers)
        if coded.any():
            typed = None if column.typed is None else np.where(coded, np.nan, column.typed)
            column = replace(column, cells=column.cells.copy(), typed=typed)
            column.cells[coded] = ""
        found[column] = coded
    return replace(table, columns=list(found)), found


def likely_codes(values: Array) -> list[str]:
    """The extreme values that are spelled like a code for a gap, and lie far from the others."""
    found = []
    for extreme in values.min(), values.max():
        text = repr(float(extreme)).removesuffix(".0")
        if _USUAL_CODE.fullmatch(text) or abs(extreme) >= _HUGE:
            others = values[values != extreme]
            gap = np.abs(others - extreme).min(initial=np.inf)
            is_unique_size = abs(extreme) < _HUGE or np.abs(others).max(initial=0) < _HUGE**0.5
            if len(others) > 2 and gap > _FAR * np.ptp(others) and is_unique_size:
                found.append(text)
    return found
