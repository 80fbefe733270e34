"""Rows that sum up the others: means, totals, extremes. Their values give them away."""

import math
import re
from dataclasses import dataclass

import numpy as np

from vabench.base.arrays import row_chunks
from vabench.base.errors import InputError
from vabench.files import agreement
from vabench.files.agreement import Rows
from vabench.files.cells import is_word
from vabench.files.counters import counts
from vabench.files.labels import SUMMARY_STEMS, is_summary_label
from vabench.files.numbers import parsed
from vabench.files.table import Column, Table

_LONGEST_BLOCK = 10
_FEWEST_ROWS = 3
# The chance that rows of data would agree as closely. Up to the first they are left out, up to the
# second the user is asked, and up to the third they are kept with a note.
_SURE, _DOUBTFUL, _NOTABLE = 2e-4, 1e-2, 2e-2
# Chances are raised by these factors, since many statistics are tried, and few rows are summaries.
_FOR_COMMON, _FOR_RARE, _FOR_THE_TOP = 3, 30, 100
_CURE = "Remove it, or put # before it; or give --keep-summaries if it is a measurement."
_COLUMN_FORMULA = re.compile(r"=[\w.]+\((\d+,)?\$?([A-Z]+)\$?\d+:\$?\2\$?\d+\)")


@dataclass(frozen=True)
class _Match:
    """What a row is of the others, or "" if only its label tells; and the chance of that."""

    statistic: str
    chance: float

    @property
    def why(self) -> str:
        return f"the {self.statistic} of the other rows" if self.statistic else "by its label"


def without_summaries(table: Table, mark: str) -> Table:
    """The table less its subtotals, and the summary rows at its end and its start."""
    table = table.without(_formulas(table))
    table = table.without(_labelled_subtotals(table, mark) or _spaced_subtotals(table, mark))
    for at_end in True, False:
        table = _without_block(table, mark, at_end)
    for row in _labelled(table):
        raise InputError(
            f"{table.where(row)}, looks like a summary ({_label(table, row)!r}), not a "
            f"measurement. {_CURE}"
        )
    if len(table.lines) and is_summary_label(label := _label(table, len(table.lines) - 1)):
        table.notes.append(
            f"{table.where(-1)}, is kept: though called {label!r}, it is no summary."
        )
    return table


def _formulas(table: Table) -> dict[int, tuple[str, str]]:
    """The last rows, if they are formulas over whole columns, whose values were not stored."""
    found = {}
    for row in range(len(table.lines) - 1, _FEWEST_ROWS - 1, -1)[:_LONGEST_BLOCK]:
        cells = [cell for cell in table.texts(row) if cell and not is_word(cell)]
        if not cells or not all(map(_COLUMN_FORMULA.fullmatch, cells)):
            break
        found[row] = "summary", "by its formulas"
    return found


def _without_block(table: Table, mark: str, at_end: bool) -> Table:
    sizes = range(1, min(_LONGEST_BLOCK, len(table.lines) - _FEWEST_ROWS) + 1)
    blocks = [block for size in sizes if (block := _block(table, mark, size, at_end))]
    if not blocks:
        return table
    best = min(blocks, key=_chance)
    row, chance = next(iter(best)), _chance(best)
    if chance <= _SURE:
        return table.without({row: ("summary", match.why) for row, match in best.items()})
    where, why = table.where(row), best[row].why
    if chance <= _DOUBTFUL:
        raise InputError(f"{where}, could be a summary: it holds {why}. {_CURE}")
    if chance <= _NOTABLE:
        table.notes.append(f"{where}, holds {why}. That may be chance, so it is kept.")
    return table


def _chance(block: dict[int, _Match]) -> float:
    return math.prod(match.chance for match in block.values())


def _block(table: Table, mark: str, size: int, at_end: bool) -> dict[int, _Match]:
    """So many rows at one end, if each of them is another statistic of all the rest."""
    count, matches = len(table.lines), dict[int, _Match]()
    others = Rows(table, mark, slice(0, count - size) if at_end else slice(size, count))
    # From the data outwards. Beyond a proven row, a label is enough.
    for row in range(count - size, count) if at_end else range(size - 1, -1, -1):
        is_labelled, names = is_summary_label(_label(table, row)), agreement.ALL
        if not is_labelled:
            taken = {match.statistic for match in matches.values()}
            names = [name for name in names if name not in taken and 2 * size < count]
        match = _match(table, mark, others, row, names)
        if match is None and not (is_labelled and matches):
            return {}
        match = match or _Match("", _NOTABLE)
        factor = 1 if at_end or is_labelled else _FOR_THE_TOP
        matches[row] = _Match(match.statistic, min(1, factor * match.chance))
    return matches


def _match(table: Table, mark: str, others: Rows, row: int, names: list[str]) -> _Match | None:
    """Which statistic of the others a row is, in every column where it has a number."""
    numeric = [c for c in table.columns if c.kind == "number" and not _is_label(c, row)]
    filled = [column for column in numeric if np.isfinite(parsed(column, mark)[row])]
    is_labelled = is_summary_label(_label(table, row))
    # A row's number says nothing, if it just goes on counting; but the lack of one does.
    near = slice(max(0, row - 20), row + 20)
    counters = [column for column in numeric if counts(parsed(column, mark)[near])]
    is_unnumbered = any(column not in filled for column in counters)
    gaps = [column.cells[row] for column in numeric if column not in [*filled, *counters]]
    columns = [c for c in filled if c not in counters and len(others.values(c)) > 1]
    if len(columns) < (1 if is_labelled or is_unnumbered or gaps else 2):
        return None
    found = {
        name: chance * (_FOR_COMMON if name in agreement.COMMON else _FOR_RARE)
        for name in names
        if (chance := others.chance(name, row, columns)) is not None
    }
    if not found:
        return None
    name = min(found, key=found.__getitem__)
    chance = min(1, found[name])
    if is_labelled:
        chance *= _SURE
    elif not gaps and (is_unnumbered or _stands_apart(table, others.rows, row)):
        chance *= _NOTABLE
    elif others.is_planned(row, columns) or (gaps and name in (*agreement.EXTREMES, "medians")):
        chance = 1  # These are values that measurements take.
    elif gaps and not any(gaps):  # A cell that says "missing" is in a row of data.
        chance *= _NOTABLE
    return _Match(name, chance)


def _stands_apart(table: Table, rows: slice, row: int) -> bool:
    """Whether it lacks a name that all other rows have, or a blank line alone sets it off."""
    lines, texts = table.lines, [column for column in table.columns if column.kind != "number"]
    if any(not c.cells[row] and (c.cells[rows] != "").all() for c in texts):
        return True
    is_solid = lines[rows.stop - 1] - lines[rows.start] == rows.stop - 1 - rows.start
    return bool(is_solid and row >= rows.stop and lines[row] - lines[rows.start] > row - rows.start)


def _labelled_subtotals(table: Table, mark: str) -> dict[int, tuple[str, str]]:
    """Labelled rows with data below them, which sum up the rows since the last such."""
    found, start, block = {}, 0, slice(0, 0)
    labelled = _labelled(table)
    # Those that sum up the whole table are left to be judged with their neighbours.
    if all(row - 1 in labelled for row in labelled[1:]):
        return {}
    for row in labelled:
        block, start = slice(start, row) if row > start else block, row + 1
        rows = Rows(table, mark, block)
        if block.stop and (match := _match(table, mark, rows, row, agreement.ALL)):
            found[row] = "summary", match.why
    return found


def _spaced_subtotals(table: Table, mark: str) -> dict[int, tuple[str, str]]:
    """The last row of each run of lines, if every one is the same statistic of its run."""
    ends = np.r_[np.flatnonzero(np.diff(table.lines) > 1), len(table.lines) - 1]
    runs = [slice(a, b) for a, b in zip(np.r_[0, ends[:-1] + 1], ends, strict=True) if b > a + 1]
    matches, names = {}, ["sums", "means"]
    for run in runs:
        if not (match := _match(table, mark, Rows(table, mark, run), run.stop, names)):
            return {}
        matches[int(run.stop)], names = match, [match.statistic]
    is_sure = len(matches) > 1 and _chance(matches) <= _SURE
    return {row: ("summary", match.why) for row, match in matches.items() if is_sure}


def _labelled(table: Table) -> list[int]:
    """The rows that are called a total or a mean, unless that is a common kind of row."""
    rows = set()
    for column in (column for column in table.columns if column.kind == "text"):
        found = []
        for chunk in row_chunks(len(table.lines), 1, 4096):
            cells = column.cells[chunk].tolist()
            joined = "\n".join(cells).casefold()
            if any(stem in joined for stem in SUMMARY_STEMS):
                found += [k for k, c in enumerate(cells, chunk.start) if is_summary_label(c, True)]
        if len(found) <= max(2, len(table.lines) / 3):
            rows |= set(found)
    return sorted(rows)


def _is_label(column: Column, row: int) -> bool:
    """Whether the cell is a word, or a percentile such as 25% under cells of another kind."""
    cell = column.text(row)
    return is_word(cell) or ("%" in cell and "%" not in column.sample[0])


def _label(table: Table, row: int) -> str:
    words = [column.text(row) for column in table.columns if _is_label(column, row)]
    return next(filter(is_summary_label, words), words[0] if words else "")
