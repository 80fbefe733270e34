"""Numbers that only count: a column of row numbers or ids, and a first row that states a size."""

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import InputError
from vabench.files.labels import is_variable, names_a_counter, names_an_id
from vabench.files.layout import HEADER_FLAG
from vabench.files.numbers import parsed
from vabench.files.table import Column, Table

_SHORTEST_COUNT = 4  # Fewer consecutive numbers are too likely by chance.


def counts(values: Array) -> bool:
    """Whether they are whole numbers that go up, or down, by one from row to row."""
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) < _SHORTEST_COUNT or values[rows[0]] % 1:
        return False
    return any(not np.ptp(values[rows] - step * rows) for step in (1, -1))


def is_index(table: Table, column: Column, mark: str) -> bool:
    """Whether its header marks it as numbering or naming the rows, and its values agree."""
    if not column.header or column.header.startswith("Unnamed: "):
        named = [c.place for c in table.columns if c.header and c is not column]
        if named and column.place < min(named):
            return column.kind != "date" and column.kind != "time"
    is_id = names_an_id(column.header)
    is_named = is_id or names_a_counter(column.header)
    if column.kind != "number":
        return column.kind != "empty" and (is_id or (is_named and column.kind == "text"))
    if not is_named:
        return False
    values = parsed(column, mark)
    values = values[np.isfinite(values)]
    return not (values % 1).any() and (is_id or len(np.unique(values)) == len(values))


def is_counter(table: Table, column: Column, mark: str) -> bool:
    """Whether its values count the rows, and it is not called like a coordinate."""
    # R calls its row names X when it reads them back.
    is_row_names = column.header == "X" and all(c.header != "Y" for c in table.columns)
    is_candidate = column.kind == "number" and (is_row_names or not is_variable(column.header))
    return is_candidate and (counts(values := parsed(column, mark)) or _counted_once(values))


def _counted_once(values: Array) -> bool:
    """Whether they count from the start but for a few gaps, as after rows are filtered out."""
    if (
        len(values) < 2 * _SHORTEST_COUNT
        or values[0] not in (0, 1)
        or not np.isfinite(values).all()
    ):
        return False
    steps = np.diff(values)
    return bool(
        ((steps > 0) & (steps % 1 == 0)).all()
        and np.mean(steps == 1) > 2 / 3
        and steps.mean() < 1.5
    )


def is_shuffled_counter(column: Column, mark: str) -> bool:
    """Whether it would count the rows, from 0 or 1, if they were in another order."""
    if column.kind != "number" or is_variable(column.header):
        return False
    values = parsed(column, mark)
    spans_rows = len(values) >= 2 * _SHORTEST_COUNT and np.ptp(values) == len(values) - 1
    return bool(spans_rows and values.min() in (0, 1) and counts(np.sort(values)))


def without_count(table: Table, ask: bool) -> Table:
    """The table less a first row that gives its number of rows, and perhaps of columns."""
    cells = [cell for cell in table.texts(0) if cell]
    rows, width = len(table.lines) - 1, sum(column.kind != "empty" for column in table.columns)
    sizes = [str(rows)], [str(rows), str(width)], [str(width), str(rows)]
    if cells not in sizes or (len(cells) == width and (not ask or table.has_header or rows < 5)):
        return table
    if len(cells) == width:
        raise InputError(
            f"{table.where(0)}: cannot tell whether {' '.join(cells)} is the size of the table or "
            f"data. Put # before it if it is the size. {HEADER_FLAG}"
        )
    return table.without({0: ("title", "the number of rows")})
