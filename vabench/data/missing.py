"""Codes that stand for a gap in a record, such as -99.99."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.files.cells import plain_number
from vabench.files.numbers import parsed
from vabench.files.table import RawColumn, RawTable

_USUAL_CODE = re.compile(r"-?9{2,}(\.9+)?|-9\.9+|-?(8{3,}|7{3,})(\.[78]+)?|-3276[78]|32767|65535")
_HUGE = 1e20  # Fill values of netCDF and of climate models start here.
# A code is far if the gap to the other values is at least this share of their range.
_FAR = 0.5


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
