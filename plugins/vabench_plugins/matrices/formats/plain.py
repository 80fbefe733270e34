"""CSV and plain text, with one row of the matrix on each line."""

import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from vabench import InputError
from vabench.toolkit import Array, VabenchWarning, read_table, to_numbers
from vabench_plugins.matrices.formats import matrix_market
from vabench_plugins.matrices.formats.lines import Line, bad_line, lines_of
from vabench_plugins.matrices.formats.request import MatrixRequest

_MOST_CHARACTERS = 2**28
_COMMENT = re.compile(r"\s*(?:%|#(?![A-Z][A-Z/0]*[!?]?(?:[,;\t]|$)))")  # But not a cell with #N/A.
_NUMBER = re.compile(r'[\s"]*[-+]?[.,]?\d[-+.,\deE]*[\s"]*')
_FEWEST_COUNTED = 3  # Fewer rows may count up by chance.


def read(file: IO[bytes], request: MatrixRequest) -> Any:
    """The dense matrix. No row or column is left out for its values."""
    request.require_no_name()
    lines: list[Line] = []
    characters = 0
    for number, line in lines_of(file):
        if (characters := characters + len(line)) > _MOST_CHARACTERS:
            raise InputError("It is past the limit of 256 MB for text. Save it as .npy.")
        if not lines and re.match(r"\s*%+\s*matrixmarket", line, re.IGNORECASE):
            file.seek(0)  # Its entries would pass for a matrix with three columns.
            return matrix_market.read(file, request)
        if line.strip() and not _COMMENT.match(line):
            lines.append((number, line.strip("\n")))
    if not lines:
        raise InputError("It holds no numbers. Save the matrix again.")
    name = Path(file.name).name
    matrix = _bare_numbers([text for _, text in lines])
    if matrix is None:
        matrix = _table(lines, name)
    request.require_shape(matrix.shape)
    _warn_if_numbered(matrix, name)
    return matrix


def _bare_numbers(rows: list[str]) -> Array | None:
    """The matrix, if it is written as NumPy, MATLAB and Octave write theirs, real or complex."""
    delimiter = "," if "," in rows[0] else None
    with suppress(ValueError):
        return np.loadtxt(rows, delimiter=delimiter, comments=None, ndmin=2)
    rows = [re.sub(r"i\b", "j", row) for row in rows]
    if any(re.search(r"\([^j()]*\)", row) for row in rows):  # To a spreadsheet, (2) is −2.
        return None
    with suppress(ValueError):
        return np.loadtxt(rows, complex, delimiter=delimiter, comments=None, ndmin=2)
    return None


def _table(lines: list[Line], name: str) -> Array:
    """The matrix in a table with headings, row names, decimal commas or the like."""
    texts = dict(lines)
    content = "".join(f"{texts.get(number, '')}\n" for number in range(1, lines[-1][0] + 1))
    try:
        table = read_table(name, content)
        first, *others = table.columns
        # pandas and R write the names of the rows in a first column that has no heading.
        named = first.name == "column1" and bool(others) and others[0].name != "column2"
        columns = others if named else table.columns
        for column in columns:
            if column.kind not in ("number", "index"):
                raise InputError(f"The column {column.name} does not hold numbers. Delete it.")
        matrix = to_numbers(table, columns)
    except InputError as error:
        # A matrix has none of the flags that these messages offer.
        cause = re.sub(r"(?<=\.) [A-Z][^.]* --.*", " Save bare numbers, as in 1.5,2", str(error))
        raise InputError(cause.removeprefix(name).lstrip(":, ")) from None
    start, rows = table.lines[0], set(table.lines.tolist())
    delimiter = next((mark for mark in ";\t," if mark in texts[start]), None)
    for number, text in lines:
        cells = text.split(delimiter)
        is_like_row = len(cells) == len(columns) and any(map(_NUMBER.fullmatch, cells))
        if number not in rows and (re.search(r"\w", text) if number > start else is_like_row):
            raise bad_line(
                (number, text), "which is no row of the matrix. Mend it, or put # before it."
            )
    for row, column in np.argwhere(np.isnan(matrix))[:1]:
        raise InputError(
            f"Line {table.lines[row]} has no number for column {column + 1}. Every row needs "
            f"{len(columns)}."
        )
    if start > lines[0][0]:
        names = ", and its first column for the names of the rows" if named else ""
        _warn(f"{name}: what stands above line {start} is taken for headings{names}.")
    return matrix


def _warn_if_numbered(matrix: Array, name: str) -> None:
    """Whole numbers that count up, beside others that are not whole, may be only labels."""
    (M, N), column = matrix.shape, matrix[:, 0]
    if (matrix == matrix.round()).all():
        return
    if N > 1 and (matrix[0] == np.arange(N)).all():
        _warn(f"{name}: the first row counts from 0. If it only names the columns, delete it.")
    if M >= _FEWEST_COUNTED and any((column == np.arange(k, M + k)).all() for k in (0, 1)):
        _warn(f"{name}: the first column counts the rows. If it only names them, delete it.")


def _warn(message: str) -> None:
    warnings.warn(message, VabenchWarning, stacklevel=2)
