"""The lines of a text file, and the numbers in them as C or Fortran writes them."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

from vabench import InputError

Line = tuple[int, str]  # Its number from 1, and its text.

_LONGEST_LINE = 2**24
_REAL = re.compile(r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|nan|inf|infinity)", re.ASCII)
# Fortran drops the letter from an exponent of three digits: 1.0-100.
_BARE_EXPONENT = re.compile(r"([+-]?\d*\.\d+)([+-]\d{3})", re.ASCII)


def lines_of(file: IO[bytes]) -> Iterator[Line]:
    """Each line with its end, from UTF-16 if that is marked, and otherwise from UTF-8."""
    wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    file.seek(0)
    text = io.TextIOWrapper(file, "utf-16" if wide else "utf-8-sig", errors="replace")
    try:
        for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
            if len(line) == _LONGEST_LINE or "\0" in line:
                raise InputError(f"Line {number} is not plain text. Save the file again as UTF-8.")
            yield number, line
    finally:
        if not file.closed:
            text.detach()  # Or it would close the caller's file.


def real(word: str) -> float:
    """The number that the whole word spells. Raises ``ValueError`` if there is none."""
    word = word.lower().replace("d", "e").replace("−", "-")
    if _REAL.fullmatch(word):
        return float(word)
    if bare := _BARE_EXPONENT.fullmatch(word):
        return float(f"{bare[1]}e{bare[2]}")
    raise ValueError(word)


def bad_line(line: Line, fault: str) -> InputError:
    return InputError(f"Line {line[0]} is {line[1].strip()[:80]!r}, {fault}")
