"""Numbers that only count: a column of row numbers or ids, and a first row that states a size."""

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import InputError
from vabench.files.labels import is_variable, names_a_counter, names_an_id
from vabench.files.layout import HEADER_FLAG
from vabench.files.numbers import parsed
from vabench.files.table import RawColumn, RawTable

_SHORTEST_COUNT = 4  # Fewer consecutive numbers are too likely by chance.


def counts(values: Array) -> bool:
    """Whether they are whole numbers that go up, or down, by one from row to row."""
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) < _SHORTEST_COUNT or values[rows[0]] % 1:
        return False
    return any(not np.ptp(values[rows] - step * rows) for step in (1, -1))


def is_index(table: RawTable, column: RawColumn, mark: str) -> bool:
    """Whether both its name, or its lack of one, and its values say that it numbers the rows."""
    header, others = column.header, [c for c in table.columns if c.header and c is not column]
    is_unnamed = bool(others) and (not header or header.startswith("Unnamed: "))
    # Row names and ids keep their numbers when rows are dropped, sorted or joined.
    is_id = names_an_id(header) or (is_unnamed and column.place < others[0].place)
    # R calls its row names X when it reads them back.
    is_row_names = header == "X" and column.place == 1 and all(len(c.header) > 1 for c in others)
    is_named = is_id or is_unnamed or is_row_names or names_a_counter(header)
    if column.kind != "number" or not is_named:
        return is_named if column.kind == "text" else column.kind != "empty" and names_an_id(header)
    values = parsed(column, mark)
    if is_id:
        return not (values[np.isfinite(values)] % 1).any()
    steps = np.diff(np.sort(values[np.isfinite(values)]))
    return bool(len(steps) and not values[0] % 1 and (steps == 1).all()) or _counted_once(values)


def is_counter(column: RawColumn, mark: str) -> bool:
    """Whether its values count the rows, and it is not called like a coordinate."""
    is_candidate = column.kind == "number" and not is_variable(column.header)
    return is_candidate and (counts(values := parsed(column, mark)) or _counted_once(values))


def _counted_once(values: Array) -> bool:
    """Whether they count from the start but for a few gaps, as after rows are filtered out."""
    if len(values) < 2 * _SHORTEST_COUNT or values[0] not in (0, 1):
        return False
    steps = np.diff(values)
    rises = np.isfinite(steps).all() and ((steps > 0) & (steps % 1 == 0)).all()
    return bool(rises and np.mean(steps == 1) > 2 / 3 and steps.mean() < 1.5)


def without_count(table: RawTable, ask: bool) -> RawTable:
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
