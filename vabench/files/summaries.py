"""Rows that sum up the others: means, totals, extremes. Their values give them away."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial
from typing import Any

import numpy as np

from vabench.base.arrays import Array, row_chunks
from vabench.base.errors import InputError
from vabench.files.cells import Typed, is_word, plain_number
from vabench.files.counters import counts
from vabench.files.labels import SUMMARY_STEMS, is_summary_label
from vabench.files.numbers import parsed
from vabench.files.table import Column, Table

_STATISTICS: dict[str, Callable[[Array], Any]] = {
    "means": np.mean,
    "sums": np.sum,
    "minima": np.min,
    "maxima": np.max,
    "standard deviations": partial(np.std, ddof=1),
    "standard deviations ": np.std,
    "medians": np.median,
    "counts": len,
    "variances": partial(np.var, ddof=1),
    "variances ": np.var,
    "standard errors": lambda x: float(np.std(x, ddof=1) / math.sqrt(len(x))),
    "ranges": np.ptp,
    "lower quartiles": partial(np.quantile, q=0.25),
    "upper quartiles": partial(np.quantile, q=0.75),
}
_ALONE = list(_STATISTICS)[:7]  # The others count only with a label, or beside one of these.
_ATTAINED = "minima", "maxima", "medians"
_LONGEST_BLOCK = 10
_FEWEST_ROWS = 3
# The chance that rows of data would agree as closely. Up to the first they are left out, up to the
# second the user is asked, and up to the third they are kept with a note.
_SURE, _DOUBTFUL, _NOTABLE = 1e-4, 2e-3, 2e-2
_CURE = "Remove it, or put # before it; or give --keep-summaries if it is a measurement."


@dataclass(frozen=True)
class _Match:
    """What a row is of the others, and the chance that a measurement would be so too."""

    why: str
    chance: float


def without_summaries(table: Table, mark: str) -> Table:
    """The table less its subtotals, and the summary rows at its end and its start."""
    table = table.without(_subtotals(table, mark))
    for at_end in True, False:
        table = _without_block(table, mark, at_end)
    return table


def _without_block(table: Table, mark: str, at_end: bool) -> Table:
    count = len(table.lines)
    for size in range(min(_LONGEST_BLOCK, count - _FEWEST_ROWS), 0, -1):
        block = range(count - size, count) if at_end else range(size - 1, -1, -1)
        others = _Rows(table, mark, slice(0, count - size) if at_end else slice(size, count))
        matches: dict[int, _Match] = {}
        for row in block:  # From the data outwards. Beyond a proven row, a label is enough.
            match = others.match(row, alone=size == 1, at_end=at_end)
            if not match and matches and is_summary_label(_label(table, row)):
                match = _Match("by its label", 1)
            if not match:
                break
            matches[row] = match
        else:
            chance = math.prod(match.chance for match in matches.values())
            if chance <= _SURE:
                return table.without({row: ("summary", m.why) for row, m in matches.items()})
            where, why = table.where(block[0]), matches[block[0]].why
            if chance <= _DOUBTFUL:
                raise InputError(f"{where}, could be a summary: it holds {why}. {_CURE}")
            if chance <= _NOTABLE:
                table.notes.append(f"{where}, holds {why}. That may be chance, so it is kept.")
    row = count - 1 if at_end else 0
    if is_summary_label(label := _label(table, row), sure=True) and row in _labelled(table):
        raise InputError(
            f"{table.where(row)}, looks like a summary ({label!r}), not a measurement. {_CURE}"
        )
    return table


def _subtotals(table: Table, mark: str) -> dict[int, tuple[str, str]]:
    """Labelled rows with data below them, which sum up the rows since the last such."""
    found, start, block = {}, 0, slice(0, 0)
    labelled = _labelled(table)
    for row in labelled:
        block, start = slice(start, row) if row > start else block, row + 1
        if block.stop and (match := _Rows(table, mark, block).match(row, False, True)):
            found[row] = "summary", match.why
        elif _LONGEST_BLOCK <= row < len(table.lines) - _LONGEST_BLOCK:
            raise InputError(
                f"{table.where(row)}, looks like a summary ({_label(table, row)!r}). {_CURE}"
            )
    # Those that sum up the whole table are left to be judged with their neighbours.
    return found if any(row - 1 not in labelled for row in labelled[1:]) else {}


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


def _label(table: Table, row: int) -> str:
    words = [cell for cell in table.texts(row) if is_word(cell)]
    return next(filter(is_summary_label, words), words[0] if words else "")


class _Rows:
    """Some rows of a table, against which another is held."""

    def __init__(self, table: Table, mark: str, rows: slice) -> None:
        self._table, self._mark, self._rows = table, mark, rows
        self._values = cache(self._finite_values)
        self._statistic = cache(lambda name, column: _STATISTICS[name](self._values(column)))
        self._step = cache(self._finest_step)

    def match(self, row: int, alone: bool, at_end: bool) -> _Match | None:
        """Which statistic of these rows it is, in every column where it has a number."""
        table, mark = self._table, self._mark
        numeric = [column for column in table.columns if column.kind == "number"]
        filled = [column for column in numeric if np.isfinite(parsed(column, mark)[row])]
        is_whole = len(filled) == len(numeric)
        is_labelled = is_summary_label(_label(table, row))
        # A row's number says nothing, if it just goes on counting.
        near = slice(max(0, row - 20), row + 20)
        columns = [c for c in filled if not counts(parsed(c, mark)[near])]
        columns = [column for column in columns if len(self._values(column)) > 1]
        if len(columns) < (2 if is_whole and not is_labelled else 1):
            return None
        names = list(_STATISTICS) if is_labelled or not alone else _ALONE[: 7 if at_end else 2]
        found = list(self._readings(row, columns, names, is_labelled))
        if not found:
            return None
        why, chance = min(found, key=lambda reading: reading[1])
        # Rows of data often reach an extreme, and a cell that says "missing" is in such a row.
        is_partial = not is_whole and not any(c.cells[row] for c in numeric if c not in filled)
        if is_labelled:
            chance *= _SURE
        elif is_whole and self._stands_apart(row):
            chance *= _NOTABLE
        elif self._is_planned(row, columns) or (alone and not is_whole and why in _ATTAINED):
            chance = 1
        elif is_partial:
            chance *= _NOTABLE
        return _Match(f"the {why.strip()} of the other rows", chance)

    def _readings(
        self, row: int, columns: list[Column], names: list[str], is_labelled: bool
    ) -> Iterator[tuple[str, float]]:
        # A row of totals often has means where a sum would make no sense.
        mixed = ["sums", "means", "counts"] if is_labelled else ["sums", "means"]
        for why, allowed in [*((name, [name]) for name in names), ("sums and means", mixed)]:
            chance = 1.0
            for column in columns:
                chances = [c for name in allowed if (c := self._chance(name, column, row))]
                if not chances:
                    break
                chance *= min(1, len(allowed) * min(chances))
            else:
                yield why, chance

    def _chance(self, name: str, column: Column, row: int) -> float | None:
        """If the cell is that statistic to its last digit: how likely that is for a measurement."""
        values, written = self._values(column), parsed(column, self._mark)[row]
        step, own, count = self._step(column), self._last_digit(column, row), len(values)
        # A spreadsheet sums the digits that it does not show. Whole numbers are taken as exact.
        hidden = step * math.sqrt(count) if step < 1 else 0
        slack = {"sums": hidden, "minima": -own / 2, "maxima": -own / 2}.get(name, hidden / count)
        with np.errstate(all="ignore"):
            miss, rounding = abs(written - self._statistic(name, column)), 1e-12 * abs(written)
            if not miss <= own / 2 + slack + rounding:
                return None
            window = max(min(own, step), 2 * miss) + rounding
            beyond = max(0, written - values.max(), values.min() - written)
            spread = 2.5 * values.std() + 10 * beyond
            ties = (np.count_nonzero(values == written) - 1) / count
            return min(1, max(ties, window / spread, 1e-16)) if spread else 1

    def _stands_apart(self, row: int) -> bool:
        """Whether it lacks a name that all other rows have, or a blank line alone sets it off."""
        lines, rows = self._table.lines, self._rows
        texts = [column for column in self._table.columns if column.kind != "number"]
        if any(not c.cells[row] and (c.cells[rows] != "").all() for c in texts):
            return True
        is_solid = lines[rows.stop - 1] - lines[rows.start] == rows.stop - 1 - rows.start
        return bool(
            is_solid and row >= rows.stop and lines[row] - lines[rows.start] > row - rows.start
        )

    def _is_planned(self, row: int, columns: list[Column]) -> bool:
        """Whether it repeats another row, or completes a grid, as the last corner of one does."""
        same = np.ones(self._rows.stop - self._rows.start, dtype=bool)
        for column in columns:
            values = parsed(column, self._mark)
            same &= values[self._rows] == values[row]
            repeats = np.unique(np.r_[self._values(column), values[row]], return_counts=True)[1]
            if len(repeats) > 1 and repeats.min() == repeats.max() > 1:
                return True
        return bool(same.any())

    def _finite_values(self, column: Column) -> Array:
        values = parsed(column, self._mark)[self._rows]
        return values if np.isfinite(values).all() else values[np.isfinite(values)]

    def _finest_step(self, column: Column) -> float:
        rows = range(self._rows.start, self._rows.stop)[:20]
        return min(self._last_digit(column, row) for row in rows)

    def _last_digit(self, column: Column, row: int) -> float:
        """What one in the last written place of a cell is worth."""
        cell = column.text(row)
        text = cell if isinstance(cell, Typed) else plain_number(cell, self._mark)
        place = Decimal(text).as_tuple().exponent if text and len(text) < 50 else 0
        return 10.0 ** min(place, 300) if isinstance(place, int) else 1.0
