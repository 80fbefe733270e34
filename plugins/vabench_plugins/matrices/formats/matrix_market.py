"""Matrix Market files: a banner, the size, and then one entry on each line."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import IO, Any

import numpy as np

from vabench import InputError
from vabench.toolkit import Array
from vabench_plugins.matrices.formats import request as checks
from vabench_plugins.matrices.formats.lines import Line, bad_line, lines_of, real

_BANNER = re.compile(
    r"%+\s*matrixmarket\s+matrix\s+(coordinate|array)\s+"
    r"(real|double|complex|integer|unsigned-integer|pattern)\s+"
    r"(general|symmetric|skew-symmetric|hermitian)(?!\S)"
)
_NUMBERS_IN_A_VALUE = {"complex": 2, "pattern": 0}
_LINES_AT_ONCE = 2**15


def read(file: IO[bytes], request: checks.MatrixRequest) -> Any:
    """A sparse matrix from the layout "coordinate", and a dense one from "array"."""
    request.require_no_name()
    filled = ((number, text) for number, line in lines_of(file) if (text := line.strip()))
    layout, field, symmetry = _banner(next(filled, (1, "")))
    lines = (line for line in filled if line[1][0] != "%")
    rows, columns, *listed = _size(next(lines, None), layout)
    request.require_shape((rows, columns))
    checks.require_square((rows, columns), symmetry)
    if listed:
        numbers = _entries(lines, listed[0], layout, field)
        places = numbers[:, :2].T - 1
        given = checks.from_entries(_values(numbers[:, 2:]), places[0], places[1], (rows, columns))
        return checks.filled_in(given, symmetry)
    if symmetry == "general":
        return _values(_entries(lines, rows * columns, layout, field)).reshape(columns, rows).T
    first = int(symmetry == "skew-symmetric")  # The first diagonal that is stored.
    values = _values(_entries(lines, (rows - first) * (rows - first + 1) // 2, layout, field))
    lower = np.zeros((rows, rows), values.dtype)
    lower.T[np.tri(rows, k=-first, dtype=bool).T] = values  # Column by column.
    checks.require_diagonal(lower.diagonal(), symmetry)
    return lower + checks.mirror(np.tril(lower, -1), symmetry)


def _banner(line: Line) -> tuple[str, ...]:
    found = _BANNER.match(line[1].lower())
    if not found or found.group(1, 2) == ("array", "pattern"):
        raise bad_line(
            line,
            "but a Matrix Market file starts with a line such as "
            "'%%MatrixMarket matrix coordinate real general'.",
        )
    return found.groups()


def _size(line: Line | None, layout: str) -> list[int]:
    if line is None:
        raise InputError("It is cut short before the size of the matrix. Save it again.")
    wanted = ["rows", "columns", "entries"][: 3 if layout == "coordinate" else 2]
    if not re.fullmatch(r"\s+".join([r"\+?[0-9]{1,18}"] * len(wanted)), line[1]):
        raise bad_line(line, f"but should give the size: the numbers of {', '.join(wanted)}.")
    return [int(word) for word in line[1].split()]


def _entries(lines: Iterator[Line], count: int, layout: str, field: str) -> Array:
    """The numbers of the remaining lines, of which there must be ``count``."""
    indices = 2 if layout == "coordinate" else 0
    width = indices + _NUMBERS_IN_A_VALUE.get(field, 1)
    whole = width if "integer" in field else indices

    def checked(rows: Iterable[Iterable[float]]) -> Array:
        numbers = np.asarray(rows)
        if numbers.shape[1] != width or (numbers[:, :whole] != numbers[:, :whole].round()).any():
            raise ValueError
        return numbers

    def parsed(chunk: list[Line]) -> Array:
        with suppress(ValueError):
            return checked(np.loadtxt([text for _, text in chunk], comments=None, ndmin=2))
        with suppress(ValueError):  # NumPy is faster, but does not know Fortran's exponents.
            return checked([list(map(real, text.split())) for _, text in chunk])
        if len(chunk) > 1:
            return np.vstack([parsed(chunk[: len(chunk) // 2]), parsed(chunk[len(chunk) // 2 :])])
        raise bad_line(
            chunk[0],
            f"which is no entry of a {layout} {field} matrix. Mend it or the header, and write "
            "numbers as in -1.5e-3.",
        )

    parts, found = [np.empty((0, width))], 0
    while chunk := list(islice(lines, min(_LINES_AT_ONCE, count - found))):
        parts.append(parsed(chunk))
        found += len(chunk)
    if found < count:
        raise InputError(
            f"It is cut short: its header calls for {count:,} entries, and it has {found:,}. "
            "Save it again."
        )
    if extra := next(lines, None):
        raise bad_line(extra, f"but the header calls for only {count:,} entries. Mend the header.")
    return np.vstack(parts)


def _values(numbers: Array) -> Array:
    """One value from each row: a complex one from two numbers, and 1 from none."""
    if numbers.shape[1] == 2:
        return np.ascontiguousarray(numbers).view(complex)[:, 0]
    return numbers[:, 0] if numbers.shape[1] else np.ones(len(numbers))
