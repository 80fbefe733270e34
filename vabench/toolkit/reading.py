"""Users' files, read for a plugin as ``--data`` reads them."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from vabench.base import limits
from vabench.base.arrays import Array
from vabench.files import counters, numbers, table, text
from vabench.files.dialect import Dialect
from vabench.files.layout import Expectation
from vabench.files.numbers import likely_mark


@dataclass(frozen=True, eq=False)
class Column:
    """A column of a ``Table``.

    Attributes
    ----------
    name : str
        Its header; without one, ``column1``, ``column2`` and so on.
    kind : str
        What most cells are: ``number``, ``date``, ``time``, ``text`` or ``empty``; or ``index``
        for numbers that only count the rows or are called ids.

    Examples
    --------
    >>> table = vabench.toolkit.read_table("loads.csv", content="depth,load\\n1,2.5\\n3,4\\n")
    >>> table.columns[1].kind, table.columns[1].texts()
    ('number', ['2.5', '4'])
    """

    name: str
    kind: str
    _source: table.RawColumn = field(repr=False)

    def texts(self) -> list[str]:
        """Each cell as it is written."""
        return [str(self._source.text(row)) for row in range(len(self._source.cells))]


@dataclass(frozen=True, eq=False)
class Table:
    """What ``read_table`` found.

    Attributes
    ----------
    columns : list of Column
        From left to right.
    lines : ndarray
        For each row its line in the file, from 1.
    omitted : dict
        The text of each other line that is not blank, by its number.

    Examples
    --------
    >>> table = vabench.toolkit.read_table("loads.csv", content="depth,load\\n1,2.5\\n3,4\\n")
    >>> table.lines.tolist(), table.omitted
    ([2, 3], {1: 'depth,load'})
    """

    columns: list[Column]
    lines: Array
    omitted: dict[int, str]
    _source: table.RawTable = field(repr=False)


def read_text(path: str | PathLike[str]) -> str:
    """A text file of up to 256 MB, in whatever encoding it marks, with plain line ends.

    Parameters
    ----------
    path : str or path
        The file.

    Returns
    -------
    str

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "a.txt").write_text("Länge", encoding="utf-16")
    ...     vabench.toolkit.read_text(f"{folder}/a.txt")
    'Länge'
    """
    return text.read_text(Path(path), limits.MAX_OUTLINE_BYTES)


def read_table(path: str | PathLike[str], content: str | None = None) -> Table:
    """The columns of a CSV, text or xlsx file. No row is left out for equalling a mean or a sum.

    Parameters
    ----------
    path : str or path
        The file.
    content : str, optional
        Text that is read in place of the file's own.

    Returns
    -------
    Table

    Examples
    --------
    >>> table = vabench.toolkit.read_table("loads.csv", content="depth,load\\n1,2.5\\n3,4\\n")
    >>> [column.name for column in table.columns]
    ['depth', 'load']
    """
    path, dialect = Path(path), Dialect()
    source = table.read_source(path, dialect) if content is None else content
    found = table.table_of(source, path, dialect, Expectation(ask=False))
    found = counters.without_count(found, ask=False)
    mark = likely_mark(found, None)

    def kind(column: table.RawColumn) -> str:
        counts = counters.is_index(found, column, mark) or counters.is_counter(column, mark)
        return "index" if counts and column.kind == "number" else column.kind

    rows = set(found.lines.tolist())
    omitted = {each.line: each.text.strip() for each in found.omitted if each.line not in rows}
    columns = [Column(column.name, kind(column), column) for column in found.columns]
    return Table(columns, found.lines, dict(sorted(omitted.items())), found)


def to_numbers(table: Table, columns: list[Column]) -> Array:
    """The (rows, columns) values of some columns of a table, with NaN for gaps.

    Parameters
    ----------
    table : Table
        What ``read_table`` gave.
    columns : list of Column
        Some of its columns.

    Returns
    -------
    ndarray
        Dates are seconds since 1970, and times of day seconds since midnight.

    Examples
    --------
    >>> table = vabench.toolkit.read_table("loads.csv", content="depth,load\\n1,2.5\\n3,4\\n")
    >>> vabench.toolkit.to_numbers(table, table.columns).tolist()
    [[1.0, 2.5], [3.0, 4.0]]
    """
    return numbers.to_numbers(table._source, [column._source for column in columns], None)
