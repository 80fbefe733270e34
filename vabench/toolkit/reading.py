"""Users' files, read for a plugin as ``--data`` reads them."""

from os import PathLike
from pathlib import Path

from vabench.base import limits
from vabench.base.arrays import Array
from vabench.files import numbers, table, text
from vabench.files.dialect import Dialect


def read_text(path: str | PathLike[str]) -> str:
    """A text file of up to 256 MB, in whatever encoding it marks, with plain line ends."""
    return text.read_text(Path(path), limits.MAX_OUTLINE_BYTES)


def read_table(path: str | PathLike[str]) -> table.Table:
    """The columns of a CSV, text or xlsx file."""
    return table.read_table(Path(path), Dialect())


def to_numbers(source: table.Table, columns: list[table.Column]) -> Array:
    """The (rows, columns) values of some columns of a table, with NaN for gaps."""
    return numbers.to_numbers(source, columns, None)
