"""Whether a row holds a statistic of other rows, and how likely a measurement is to do so too."""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.files.cells import Typed, plain_number
from vabench.files.numbers import parsed
from vabench.files.table import Column, Table

_Statistic = Callable[[Array], Any]
_COMMON: dict[str, list[_Statistic]] = {
    "means": [np.mean],
    "sums": [np.sum],
    "minima": [np.min],
    "maxima": [np.max],
    "standard deviations": [partial(np.std, ddof=1), np.std],
    "medians": [np.median],
}
_STATISTICS: dict[str, list[_Statistic]] = _COMMON | {
    "counts": [len],
    "variances": [partial(np.var, ddof=1), np.var],
    "standard errors": [lambda x: np.std(x, ddof=1) / math.sqrt(len(x))],
    "ranges": [np.ptp],
    "lower quartiles": [partial(np.quantile, q=0.25)],
    "upper quartiles": [partial(np.quantile, q=0.75)],
    "totals": [np.sum, np.mean, len],  # They often have means where a sum would make no sense.
}
COMMON, ALL = list(_COMMON), list(_STATISTICS)
_SHARES = {"lower quartiles": 0.25, "medians": 0.5, "upper quartiles": 0.75}
EXTREMES = "minima", "maxima"
_JUDGED_ROWS = 2000  # Enough to see how a column is written, and how it depends on the others.
_MORE_DIGITS = 0.05  # The chance that a measurement has more digits than all the others.


class Rows:
    """Some rows of a table, against which another is held."""

    def __init__(self, table: Table, mark: str, rows: slice) -> None:
        self._table, self._mark, self.rows = table, mark, rows
        self._known: dict[tuple[str, Column], list[float]] = {}
        self._steps: dict[Column, float] = {}

    def chance(self, name: str, row: int, columns: list[Column]) -> float | None:
        """If the row is that statistic in all these columns: the chance of that for data."""
        chances = []
        with np.errstate(all="ignore"):
            for column in columns:
                if (chance := self._chance(name, column, row)) is None:
                    return None
                chances.append(chance)
            if len(columns) > 1:
                chances[-1] = max(chances[-1], self._foreseen(row, columns))
        return math.prod(chances)

    def is_planned(self, row: int, columns: list[Column]) -> bool:
        """Whether it repeats another row, or completes a grid, as the last corner of one does."""
        same = np.ones(self.rows.stop - self.rows.start, dtype=bool)
        for column in columns:
            values = parsed(column, self._mark)
            same &= values[self.rows] == values[row]
            repeats = np.unique(np.r_[self.values(column), values[row]], return_counts=True)[1]
            if len(repeats) > 1 and repeats.min() == repeats.max() > 1:
                return True
        return bool(same.any())

    def _chance(self, name: str, column: Column, row: int) -> float | None:
        """If the cell is that statistic to its last digit: how likely that is for a measurement."""
        values, written = self.values(column), parsed(column, self._mark)[row]
        step, own, count = self._step(column), self._last_digit(column, row), len(values)
        # A spreadsheet sums the digits that it does not show. Whole numbers are taken as exact.
        hidden = step * math.sqrt(count) if step < 1 else 0
        reach = own / 2 + (hidden if name in ("sums", "totals") else hidden / count)
        if name in EXTREMES:  # It is one of the cells, though it may be shown with fewer digits.
            reach = own / 2 if step < own < 1 else 0
        if share := _SHARES.get(name):  # Counting is quicker than finding a quantile.
            below, above = (np.mean(sign * (values - written) > 2 * reach) for sign in (-1, 1))
            if max(below - share, above - (1 - share)) > 2 / count:
                return None
        if (name, column) not in self._known:
            self._known[name, column] = [statistic(values) for statistic in _STATISTICS[name]]
        found = self._known[name, column]
        miss, rounding = min(abs(written - each) for each in found), 1e-12 * abs(written)
        if not miss <= reach + rounding:
            return None
        neighbour = values[-1] if row >= self.rows.stop else values[0]
        beyond = max(0, written - values.max(), values.min() - written)
        spread = 2.5 * values.std() + 10 * beyond
        if not spread or (name in EXTREMES and miss > rounding and neighbour == found[0]):
            return 1  # In a series, the next value may well be as near.
        chance = (max(own, 2 * miss) + rounding) / spread * (_MORE_DIGITS if own < step else 1)
        # Where values recur, as the levels of an experiment do, one more is no surprise.
        if ties := np.count_nonzero(values == written):
            head = values[:_JUDGED_ROWS]
            recurring = min(1, 2 * (1 - len(np.unique(head)) / len(head)))
            chance = max(chance, (ties - 1 + recurring) / count)
        return float(np.clip(chance, 1e-16, 1))

    def _foreseen(self, row: int, columns: list[Column]) -> float:
        """The chance of the last cell, given the others. On a plane, it adds nothing to them."""
        cells = np.column_stack([parsed(c, self._mark)[self.rows][:_JUDGED_ROWS] for c in columns])
        cells = cells[np.isfinite(cells).all(axis=1)]
        if len(cells) <= len(columns) + 1:
            return 0
        written = np.array([parsed(column, self._mark)[row] for column in columns])
        centre, scale = cells.mean(axis=0), np.where(np.ptp(cells, 0) > 0, np.ptp(cells, 0), 1)
        cells, written = (cells - centre) / scale, (written - centre) / scale
        if not np.isfinite(cells).all():
            return 0
        slopes = np.r_[-np.linalg.lstsq(cells[:, :-1], cells[:, -1])[0], 1]
        spread = 2.5 * (cells @ slopes).std() + 10 * abs(written @ slopes)
        return float(min(1, self._last_digit(columns[-1], row) / scale[-1] / spread))

    def values(self, column: Column) -> Array:
        """A column's finite values in these rows."""
        values = parsed(column, self._mark)[self.rows]
        return values if np.isfinite(values).all() else values[np.isfinite(values)]

    def _step(self, column: Column) -> float:
        """The finest digit that is written in the column."""
        if column not in self._steps:
            rows = range(self.rows.start, self.rows.stop)
            self._steps[column] = min(
                self._last_digit(column, k) for k in {*rows[:20], *rows[-20:]}
            )
        return self._steps[column]

    def _last_digit(self, column: Column, row: int) -> float:
        """What one in the last written place of a cell is worth."""
        cell = column.text(row)
        text = cell if isinstance(cell, Typed) else plain_number(cell, self._mark)
        place = Decimal(text).as_tuple().exponent if text and len(text) < 50 else 0
        return 10.0 ** min(place, 300) if isinstance(place, int) else 1.0
