"""Whether a row holds a statistic of other rows, to the digits that are written."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.files.cells import Typed, plain_number
from vabench.files.counters import counts, is_index
from vabench.files.numbers import parsed
from vabench.files.table import RawColumn, RawTable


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


def statistic_in(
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
