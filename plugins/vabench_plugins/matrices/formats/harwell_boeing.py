"""Harwell–Boeing and Rutherford–Boeing files: a sparse matrix by columns, in Fortran's formats.

Four lines of header give a title, counts of lines, the type and size, and the formats. If the
second line counts any right-hand sides, a fifth describes them; they are not read. Then come the
start of each column, the row of each entry, and the values.

References
----------
I. S. Duff, R. G. Grimes and J. G. Lewis, "Sparse matrix test problems", ACM Transactions on
Mathematical Software 15 (1989), 1–14.
"""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import IO, Any

import numpy as np

from vabench import InputError
from vabench.toolkit import Array
from vabench_plugins.matrices.formats import request as checks
from vabench_plugins.matrices.formats.lines import Line, bad_line, lines_of, real

_SYMMETRIES = {
    "u": "general",
    "r": "general",
    "s": "symmetric",
    "h": "hermitian",
    "z": "skew-symmetric",
}
#: Real, complex, integer or pattern; the symmetry; assembled or in elements. Each is an ending too.
TYPES = ["".join(letters) for letters in product("rcip", _SYMMETRIES, "ae")]

_COUNTS = re.compile(r"(?:\s*\d{1,14}\b){4}(?:\s+(\d{1,14}))?", re.ASCII)
_SIZE = re.compile(rf"\s*({'|'.join(TYPES)})" + r"\s+(\d{1,14})\b" * 3, re.ASCII)
_EXPONENT = re.compile(r"[eEdD][+-]\d\d$")
# As in (16i5), (1p,4d20.12) and (3(1x,es24.16e3)), without blanks.
_FORMAT = re.compile(
    r"\((?:(?P<scale>[+-]?\d)p,?)?(?P<count>[1-9]\d{0,3})?(?P<group>\()?(?:(?P<gap>\d)x,)?"
    r"(?:(?P<inner>\d)p,?)?(?P<letter>[idfg]|e[sn]?)(?P<width>[1-9]\d{0,2})"
    r"(?:\.(?P<decimals>\d{1,3})(?:e\d)?)?(?(group)\))\)",
    re.ASCII,
)


@dataclass(frozen=True)
class _Format:
    """A line has ``count`` fields of ``width`` characters.

    Fortran would move the point of a number that is written without one, if ``needs_point``, or
    without an exponent, if ``needs_exponent``. Other programs would not, so its value is unclear.
    """

    count: int
    width: int
    is_whole: bool
    needs_point: bool
    needs_exponent: bool


def read(file: IO[bytes], request: checks.MatrixRequest) -> Any:
    """The sparse matrix. That of a pattern has ones."""
    request.require_no_name()
    lines = lines_of(file)
    _, counts, size, formats = (_next(lines) for _ in range(4))
    if not (counted := _COUNTS.match(counts[1])):
        raise bad_line(counts, "but in a Harwell–Boeing file it has four or five counts of lines.")
    if not (sized := _SIZE.match(size[1].lower())):
        raise bad_line(size, "but should have a type, such as RUA, and then the size.")
    field, symmetry, assembly = list(sized[1])
    rows, columns, entries = map(int, sized.groups()[1:])
    if assembly == "e":
        raise InputError("It holds finite elements. Assemble them, and save the matrix.")
    request.require_shape((rows, columns))
    checks.require_square((rows, columns), _SYMMETRIES[symmetry])
    of_starts, of_rows, *of_values = _formats(formats, 2 if field == "p" else 3)
    if int(counted[1] or 0):
        _next(lines)
    starts = _numbers(lines, of_starts, columns + 1) - 1
    places = _numbers(lines, of_rows, entries) - 1
    if field == "c":
        values = _numbers(lines, of_values[0], 2 * entries).view(complex)
    else:
        values = _numbers(lines, of_values[0], entries) if of_values else np.ones(entries)
    given = checks.from_columns(values, places, starts, (rows, columns))
    return checks.filled_in(given, _SYMMETRIES[symmetry])


def _next(lines: Iterator[Line]) -> Line:
    if line := next(lines, None):
        return line
    raise InputError("It is cut short: it ends before its matrix does. Save it again.")


def _formats(line: Line, wanted: int) -> list[_Format]:
    text, start = "".join(line[1].lower().split()), 0
    formats: list[_Format] = []
    while len(formats) < wanted and (found := _FORMAT.match(text, start)):
        start, is_whole = found.end(), found["letter"] == "i"
        width = int(found["width"]) + int(found["gap"] or 0)
        point = not is_whole and int(found["decimals"] or 0) > 0
        exponent = not is_whole and int(found["scale"] or found["inner"] or 0) != 0
        formats.append(_Format(int(found["count"] or 1), width, is_whole, point, exponent))
    if len(formats) < wanted or not (formats[0].is_whole and formats[1].is_whole):
        raise bad_line(line, "but should have Fortran formats, such as (16I5) (16I5) (5E16.8).")
    return formats


def _numbers(lines: Iterator[Line], form: _Format, count: int) -> Array:
    numbers = array("d")
    while left := count - len(numbers):
        line, wanted = _next(lines), min(left, form.count)
        try:
            numbers.extend([_number(word, form) for word in _fields(line[1], wanted, form.width)])
        except ValueError:
            raise bad_line(
                line,
                f"but by the header it has {wanted} {'whole' if form.is_whole else 'decimal'} "
                f"numbers of {form.width} characters each. The file is cut short or damaged, or "
                "its formats are wrong.",
            ) from None
    return np.array(numbers)


def _fields(text: str, count: int, width: int) -> list[str]:
    """Some programs keep numbers apart and ignore the width. Fortran lets them touch."""
    words = text.split()
    # At the end of a file, the last number may be cut short, even within an exponent of 3 digits.
    is_whole = text[-1].isspace() or (_EXPONENT.search(text) and len(text) != count * width - 1)
    if len(words) == count and is_whole:
        return words
    fields = [text[k : k + width] for k in range(0, count * width, width)]
    if any(len(field.rstrip()) < width for field in fields):
        raise ValueError(text)
    return [field.lower().replace("e ", "e+").replace("d ", "d+").strip() for field in fields]


def _number(word: str, form: _Format) -> float:
    value = real(word)
    has_exponent = bool(word.lstrip("+-").strip("0123456789."))
    unclear = (form.needs_point and "." not in word) or (form.needs_exponent and not has_exponent)
    if (unclear and 0 < abs(value) < np.inf) or (form.is_whole and not value.is_integer()):
        raise ValueError(word)
    return value
