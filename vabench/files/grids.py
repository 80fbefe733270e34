"""Heights on a grid, as a table of x, y and z: an ESRI grid, or a bare matrix."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import InputError
from vabench.files.account import Omitted, spans
from vabench.files.cells import is_missing, plain_number
from vabench.files.counters import is_index
from vabench.files.numbers import to_numbers
from vabench.files.table import RawColumn, RawTable

_KEYS = r"ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value"
_KEY_LINE = re.compile(rf"(?im)^[ \t]*({_KEYS})[ \t=:]+(\S+)[ \t]*$")
_FIRST_KEY = re.compile(r"(?im)^[ \t]*ncols[ \t=:]+\d")
_HEAD_CHARACTERS = 4000
_DEFAULT_NODATA = -9999  # By the format, where the header names none.


def is_esri_grid(text: str) -> bool:
    keys = {key.lower() for key, _ in _KEY_LINE.findall(text[:_HEAD_CHARACTERS])}
    return {"ncols", "nrows"} <= keys and len(keys) > 2


def esri_table(text: str, path: Path) -> RawTable:
    """The centres of the cells and their values. The first row is the northernmost."""
    starts = [text.count("\n", 0, found.start()) + 1 for found in _FIRST_KEY.finditer(text)]
    if len(starts) > 1:
        raise InputError(f"{_stacked(str(path), starts, 'line')} Keep one grid in a file.")
    entries = list(_KEY_LINE.finditer(text, 0, text.find("\n", _HEAD_CHARACTERS) % (len(text) + 1)))
    above = text[: entries[-1].end()].split("\n")
    omitted = [
        Omitted(number, "header" if _KEY_LINE.match(line) else "title", line)
        for number, line in enumerate(above, start=1)
        if line.strip()
    ]
    keys = {key[1].lower(): _esri_numbers([key[2]], f"{path}, {key[1]}")[0] for key in entries}
    rows = {}
    for number, line in enumerate(text[entries[-1].end() :].split("\n"), start=len(above)):
        if line.lstrip().startswith("#") and not is_missing(line.split()[0]):
            omitted.append(Omitted(number, "comment", line))
        elif cells := line.split():
            rows[number] = _esri_numbers(cells, f"{path}, line {number}")
    heights = np.concatenate([np.empty(0), *rows.values()])
    width, height = keys["ncols"], keys["nrows"]
    if width * height != len(heights) or min(width, height) < 1 or width % 1 or height % 1:
        raise InputError(
            f"{path} declares {height:g} rows of {width:g} values, but holds {len(heights):,}. "
            "Is it cut short?"
        )
    x, y = (_esri_axis(keys, axis, int(n), path) for axis, n in (("x", width), ("y", height)))
    # The header often has more digits of a single-precision number than the cells do.
    nodata = keys.get("nodata_value", _DEFAULT_NODATA)
    heights[np.isclose(heights, nodata, rtol=1e-5 * (abs(nodata) > 1e30), atol=0)] = np.nan
    lines = np.repeat(list(rows), list(map(len, rows.values())))
    source = RawTable(str(path), [], lines, omitted=omitted)
    reading = "an ESRI grid; x and y are the centres of its cells"
    return _points(source, x, y[::-1], heights.reshape(len(y), len(x)), reading)


def _esri_numbers(cells: list[str], where: str) -> Array:
    try:  # No grid groups thousands, so a comma is a decimal one.
        return np.array([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        texts = ["nan" if is_missing(cell) else plain_number(cell, ".") for cell in cells]
    if None in texts:
        raise InputError(f"{where}: {cells[texts.index(None)][:60]!r} is not a number. Mend it.")
    return np.array(texts, dtype=float)


def _esri_axis(keys: dict[str, float], axis: str, count: int, path: Path) -> Array:
    step = keys.get(f"d{axis}", keys.get("cellsize", np.nan))
    first = keys.get(f"{axis}llcenter", keys.get(f"{axis}llcorner", np.nan) + step / 2)
    if not (0 < step < np.inf and np.isfinite(first)):
        raise InputError(f"{path} needs {axis}llcorner and a cellsize above 0 in its header.")
    return first + step * np.arange(count)


def grid_table(table: RawTable, decimal: str | None, mark: str) -> RawTable:
    """A matrix as points. x and y number its columns and rows from 0, unless it has their values.

    It has them in its first row and first column, if the corner between those is not a number.
    """
    filled = [column.place for column in table.columns if column.kind != "empty" or column.header]
    first, *rest = columns = table.columns[filled[0] - 1 : filled[-1]]
    across = [plain_number(c.header, mark) or plain_number(c.header, ".") for c in columns]
    has_side = first.kind == "text" or is_index(table, first, mark)
    has_side |= table.has_header and not first.header
    has_side |= all(across[1:]) and not across[0]
    if has_side:
        columns, across = rest, across[1:]
    has_y = has_side and first.kind != "text"
    x = np.array(across, dtype=float) if all(across) else np.arange(len(columns))
    values = to_numbers(table, [first] * has_y + columns, decimal)
    y = values[:, 0] if has_y else np.arange(len(values))
    reading = (
        f"a grid; x is {'in the header' if all(across) else 'the column, from 0'}, "
        f"and y is {'in the first column' if has_y else 'the row, from 0 at the top'}"
    )
    labels = y.tolist() if has_y else list(map(first.text, range(len(y)))) if has_side else []
    doubts = _require_one_grid(table, labels, has_y)
    source = replace(table, lines=np.repeat(table.lines, len(x)), doubts=doubts)
    return _points(source, x, y, values[:, int(has_y) :], reading)


def _require_one_grid(table: RawTable, labels: list[Any], has_y: bool) -> tuple[str, ...]:
    """Refuse grids that stand one above another, by their rows' labels or by lines between them.

    A mere gap between parts of unequal height may be a slip in one grid, and gives a doubt.
    """
    starts, seen, steps = [0], set[Any](), np.diff(table.lines)
    for row, label in enumerate(labels):
        if label != "" and label in seen and label != labels[row - 1]:
            starts, seen = [*starts, row], set()
        seen.add(label)
    if has_y and len(starts) == 1:  # Distinct values of y place the rows, if x stays the same.
        starts += _under_other_headers(table, np.array(labels))
    is_sure = len(starts) > 1
    if not (is_sure or has_y) and len(steps):
        starts += (np.flatnonzero(steps > steps.min()) + 1).tolist()
        texts = {each.line for each in table.omitted if each.role != "comment"} - set(table.lines)
        heights = np.diff([*starts, len(table.lines)])
        is_titled = any(table.lines[0] < line < table.lines[-1] for line in texts)
        is_sure = is_titled or heights.min() == heights.max()
    if len(starts) == 1:
        return ()
    finding = _stacked(table.origin, table.lines[starts].tolist(), table.line_word)
    if is_sure:
        raise InputError(
            f"{finding} Keep one grid in a file. If they are parts of one, remove any lines "
            "between them, and let no row repeat another's label."
        )
    return (f"{finding} They are read as parts of one. If they are not, keep one grid in a file.",)


def _under_other_headers(table: RawTable, y: Array) -> list[int]:
    """The rows below a further line of figures: one with a word in its corner, or with nothing."""
    headers = [each.text.split() for each in table.omitted if each.role == "header"]
    lines = [
        each.line
        for each in table.omitted
        if each.role == "note" and each.why and each.text.split() not in headers
    ]
    is_bare = np.isnan(y[1:]) & (np.diff(table.lines) > np.diff(table.lines).min(initial=2))
    rows = np.searchsorted(table.lines, [*lines, *table.lines[1:][is_bare]], side="right")
    return sorted(set(rows.tolist()) - {0, len(y)})


def _stacked(origin: str, starts: list[int], word: str) -> str:
    return f"{origin} seems to hold {len(starts):,} grids, which start on {spans(starts, word)}."


def _points(source: RawTable, x: Array, y: Array, heights: Array, reading: str) -> RawTable:
    known = ~np.isnan(heights.ravel())
    parts = [part.ravel()[known].astype(float) for part in (*np.meshgrid(x, y), heights)]
    columns = [RawColumn.of_numbers("xyz"[k], k + 1, part) for k, part in enumerate(parts)]
    notes = [*source.notes, f"Its {len(y):,} × {len(x):,} values are read as {reading}."]
    if holes := np.count_nonzero(~known):
        notes.append(f"Cells of the grid with no value, which take no part: {holes:,}.")
    return replace(source, columns=columns, lines=source.lines[known], notes=notes)
