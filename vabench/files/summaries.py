"""Rows that sum up the others. One is left out only if the file sets it apart and it agrees."""

import re
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from itertools import product, takewhile
from typing import Any

import numpy as np

from vabench.base.arrays import Array, row_chunks
from vabench.files.account import spans
from vabench.files.cells import Typed, is_word, plain_number
from vabench.files.counters import counts, is_index
from vabench.files.labels import SUMMARY_STEMS, is_summary_label, statistics_named
from vabench.files.numbers import parsed
from vabench.files.table import RawColumn, RawTable

_LONGEST_BLOCK = 10
_FEWEST_OTHERS = 2
_SUMS_OR_MEANS = ["sums", "means"]
# A measurement often repeats an extreme, so without a label these count only beside the two above.
_UNLABELLED = *_SUMS_OR_MEANS, "standard deviations", "minima", "maxima"
_COLUMN_FORMULA = re.compile(r"=[\w.]+\((\d+,)?\$?([A-Z]+)\$?\d+:\$?\2\$?\d+\)")

Found = dict[int, str]  # The statistic that each of some rows holds.


def without_summaries(table: RawTable, mark: str) -> RawTable:
    """The table less its summary rows, with a note on the doubtful ones that are kept."""
    table = table.without(_formulas(table))
    for find in _subtotals, _at_the_ends:
        found = find(table, mark).items()
        table = table.without({r: ("summary", f"the {name} of other rows") for r, name in found})
    table.notes.extend(_doubts(table, mark))
    return table


def _formulas(table: RawTable) -> dict[int, tuple[str, str]]:
    """The last rows, if they are formulas over whole columns, whose values were not stored."""
    found = {}
    for row in range(len(table.lines) - 1, _FEWEST_OTHERS - 1, -1)[:_LONGEST_BLOCK]:
        cells = [cell for cell in table.texts(row) if cell and not is_word(cell)]
        if not cells or not all(map(_COLUMN_FORMULA.fullmatch, cells)):
            break
        found[row] = "summary", "by its formulas"
    return found


def _at_the_ends(table: RawTable, mark: str) -> Found:
    """The summaries in a block of rows at the top and one at the bottom."""
    count, blank = len(table.lines), _blank_after(table)
    sizes = range(min(_LONGEST_BLOCK, count - _FEWEST_OTHERS) + 1)
    tops = [k for k in sizes if _is_apart(table, range(k), blank)]
    ends = [count - k for k in sizes if _is_apart(table, range(count - k, count), blank)]
    choices = [
        _block(table, mark, range(top), slice(top, end))
        | _block(table, mark, range(end, count), slice(top, end))
        for top, end in product(tops, ends)
        if end - top >= _FEWEST_OTHERS
    ]
    return max(choices, key=len, default={})


def _is_apart(table: RawTable, block: range, blank: set[int]) -> bool:
    """Whether a blank line sets the block off, or each row has a label or lacks a usual cell."""

    def lacks_a_cell(row: int) -> bool:
        lacking = (column for column in table.columns if not column.text(row))
        return any(np.isin(_empty_rows(column), block).all() for column in lacking)

    is_spaced = (block.start or block.stop) - 1 in blank
    return is_spaced or all(_label(table, row) or lacks_a_cell(row) for row in block)


def _block(table: RawTable, mark: str, block: range, others: slice) -> Found:
    """The rows of a block that agree. Rows without a label must all do so, each in its own way."""
    labelled: Found = {}
    bare: Found = {}
    for row in block:
        if column := _label(table, row):
            names = statistics_named(column.text(row))
            if name := _statistic_in(table, mark, row, others, names, column):
                labelled[row] = name
        else:
            names = [name for name in _UNLABELLED if name not in bare.values()]
            if not (name := _statistic_in(table, mark, row, others, names)):
                return {}
            bare[row] = name
    return labelled | bare if labelled or set(bare.values()) & set(_SUMS_OR_MEANS) else {}


def _subtotals(table: RawTable, mark: str) -> Found:
    """Rows that are set apart within the table, and sum up the rows since the last such."""
    blank, words = _blank_after(table), _called_totals(table)
    last = len(table.lines) - 1
    uses = Counter(words.values())
    # "Subtotal" may recur, since nothing is measured under that name. "East Total" may not.
    named = {w for w in uses if re.match("sub" if uses[w] > 1 else "sub|.+ total", w, re.I)}
    found = _of_runs(table, mark, [row for row in words if words[row] in named])
    spaced = np.array(sorted(r for r in blank | {last} if r - 1 in blank or r in words), int)
    for rows in spaced, *map(_empty_rows, table.columns):
        # A row directly below another is a grand total, which is judged later.
        rows = rows[np.diff(rows, prepend=-2) > 1]
        # All must agree, since a measurement may stand alone or lack a cell too.
        if len(rows) > 1:
            found |= _of_runs(table, mark, rows.tolist(), every=True)
    return found


def _of_runs(table: RawTable, mark: str, rows: list[int], every: bool = False) -> Found:
    """Those of the rising rows that sum up the run above them; or with ``every``, all or none."""
    found, start, run = {}, 0, slice(0, 0)
    for row in rows:
        run, start = slice(start, row) if row > start else run, row + 1
        if run.stop and (name := _statistic_in(table, mark, row, run, _SUMS_OR_MEANS)):
            found[row] = name
        elif every:
            return {}
    return found


def _doubts(table: RawTable, mark: str) -> list[str]:
    """Notes on the rows that are kept although they equal sums or means, or are called so."""
    count = len(table.lines)
    if count <= _FEWEST_OTHERS:
        return []
    ends = [*sorted(_blank_after(table)), count - 1]
    equal = _of_runs(table, mark, ends, every=True) | _equal_to_all(table, mark)
    equal |= _of_runs(table, mark, list(_called_totals(table))[:_LONGEST_BLOCK])
    for row in range(count)[_FEWEST_OTHERS + 1 :][-_LONGEST_BLOCK:]:
        equal |= _of_runs(table, mark, [row])
    cure = "If it is no measurement, put # before it."
    notes = [
        f"Kept, although equal to the {name} of other rows: {spans(table.lines[rows])}. {cure}"
        for name in _SUMS_OR_MEANS
        if (rows := [row for row in equal if equal[row] == name])
    ]
    for inwards in range(count), range(count)[::-1]:
        rows = list(takewhile(partial(_label, table), inwards[:_LONGEST_BLOCK]))
        if rows := [row for row in rows if row not in equal]:
            lines = spans(table.lines[rows])
            notes.append(f"Kept, since only the label is that of a summary: {lines}. {cure}")
    return notes


def _equal_to_all(table: RawTable, mark: str) -> Found:
    """A row anywhere that equals the means or the sums of all the others."""
    columns = [parsed(c, mark) for c in table.columns if c.kind == "number"]
    columns = [x for x in columns if np.isfinite(x).all() and x.min() < x.max()][-2:]
    found = {}
    for name, share in ("means", 1 / len(table.lines)), ("sums", 1 / 2):
        with np.errstate(all="ignore"):
            row = int(np.argmin(sum(np.abs(x - share * x.sum()) / np.ptp(x) for x in columns)))
        if _statistic_in(table, mark, row, slice(0, len(table.lines)), [name]):
            found[row] = name
    return found


def _blank_after(table: RawTable) -> set[int]:
    """The rows that a blank line follows, unless most rows have one."""
    others = np.setdiff1d([each.line for each in table.omitted], table.lines)
    between = np.diff(table.lines) - 1 - np.diff(np.searchsorted(others, table.lines))
    rows = np.flatnonzero(between > 0)
    return set(rows.tolist()) if 2 * len(rows) < len(table.lines) else set()


def _empty_rows(column: RawColumn) -> Array:
    empty = column.cells == ""
    return np.flatnonzero(empty if column.typed is None else empty & np.isnan(column.typed))


def _label(table: RawTable, row: int) -> RawColumn | None:
    """The column in which the row has a summary's label that no other row has."""
    for column in table.columns:
        cell = column.text(row)
        # 50% is a label only where the other cells are no percentages.
        is_label = is_word(cell) or ("%" in cell and "%" not in column.sample[0])
        if is_label and is_summary_label(cell) and np.count_nonzero(column.cells == cell) == 1:
            return column
    return None


def _called_totals(table: RawTable) -> dict[int, str]:
    """The rows that are called a total or a mean, in order, with that word."""
    found: dict[int, str] = {}
    for column in (column for column in table.columns if column.kind == "text"):
        for chunk in row_chunks(len(table.lines), 1, 4096):
            cells = column.cells[chunk].tolist()
            joined = "\n".join(cells).casefold()
            if any(stem in joined for stem in SUMMARY_STEMS):
                words = {cell for cell in set(cells) if is_summary_label(cell, sure=True)}
                found |= {k: cell for k, cell in enumerate(cells, chunk.start) if cell in words}
    return dict(sorted(found.items()))


def _half_width(x: Array) -> float:
    from scipy.special import stdtrit

    return stdtrit(len(x) - 1, 0.975) * x.std(ddof=1) / len(x) ** 0.5


_STATISTICS: dict[str, list[Callable[[Array], Any]]] = {
    "sums": [np.sum],
    "means": [np.mean],
    "totals": [np.sum, np.mean, len],  # They often have means where a sum would make no sense.
    "counts": [len],
    "minima": [np.min],
    "maxima": [np.max],
    "ranges": [np.ptp],
    "medians": [np.median],
    "quartiles": [partial(np.quantile, q=0.25), partial(np.quantile, q=0.75)],
    "standard deviations": [partial(np.std, ddof=1), np.std],
    "variances": [partial(np.var, ddof=1), np.var],
    "standard errors": [lambda x: x.std(ddof=1) / len(x) ** 0.5],
    "confidence intervals": [_half_width, lambda x: 1.96 * x.std(ddof=1) / len(x) ** 0.5],
    "variations": [lambda x: x.std(ddof=1) / x.mean(), lambda x: 100 * x.std(ddof=1) / x.mean()],
}
_ROUNDING = 1e-12  # Of a sum of doubles, which depends on their order.
_COARSEST = 0.05  # Of a column's size. A 0 does not agree with 0.4 just because it is rounded.
_NEAR = 20  # The rows that show how a column is written, and whether it counts.


def _statistic_in(
    table: RawTable,
    mark: str,
    row: int,
    others: slice,
    names: list[str],
    label: RawColumn | None = None,
) -> str | None:
    """Which of these statistics of the rows ``others`` the row holds, wherever it has a number."""

    def only_counts(column: RawColumn) -> bool:
        is_next = counts(parsed(column, mark)[max(0, row - _NEAR) : row + _NEAR])
        return is_next and (label is not None or is_index(table, column, mark))

    columns = [c for c in table.columns if c.kind == "number" and c is not label]
    columns = [c for c in columns if np.isfinite(parsed(c, mark)[row]) and not only_counts(c)]
    for name in names if columns else ():
        if all(_agrees(name, column, mark, row, others) for column in columns):
            return name
    return None


def _agrees(name: str, column: RawColumn, mark: str, row: int, others: slice) -> bool:
    written, values = parsed(column, mark)[row], parsed(column, mark)[others]
    if others.start <= row < others.stop:
        values = np.delete(values, row - others.start)
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return False
    # A spreadsheet sums the digits that it does not show. Whole numbers are taken as exact.
    step = min(_last_digit(column, k, mark) for k in range(others.start, others.stop)[:_NEAR])
    hidden = step * len(values) ** (0.5 if name in ("sums", "totals") else -0.5) if step < 1 else 0
    with np.errstate(all="ignore"):
        found = [statistic(values) for statistic in _STATISTICS[name]]
        size = max(abs(written), values.std())
        reach = min(_last_digit(column, row, mark) / 2 + hidden, _COARSEST * size)
        return any(abs(written - each) <= reach + _ROUNDING * size for each in found)


def _last_digit(column: RawColumn, row: int, mark: str) -> float:
    """What one in the last written place of a cell is worth."""
    cell = column.text(row)
    text = cell if isinstance(cell, Typed) else plain_number(cell, mark)
    place = Decimal(text).as_tuple().exponent if text and len(text) < 50 else 0
    return 10.0 ** min(place, 300) if isinstance(place, int) else 1.0
