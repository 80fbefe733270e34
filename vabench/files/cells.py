"""What a cell's text is: a number in some spelling, a date, a gap, or something else."""

import re
from datetime import UTC, datetime

_MISSING = frozenset(
    ["", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "nat", "null", "none", *"-–—?."]
)
_SPELLING = str.maketrans(
    {"−": "-", "D": "e", "d": "e", "E": "e", "\xa0": " ", "\u202f": " ", "’": "'"}
)
# Fortran drops the letter from an exponent of three digits: 1.0-100.
_BARE_EXPONENT = re.compile(r"([+-]?\d*\.\d+)([+-]\d{3})")
_DATE = re.compile(
    r"(\d{4}-\d\d(?!\d)|\d{1,4}([-/.])\d{1,2}\2\d{1,4}|\d{1,2}:\d\d"
    r"|(\d{1,2}[- ])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?[- ]\d+).*",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(.*)")


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} ']\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def read_number(cell: str, decimal: str) -> float | None:
    """The cell's value if ``decimal`` is the decimal mark, or None if it is then no number."""
    text = cell.translate(_SPELLING)
    if _NUMBER[decimal].fullmatch(text):
        return float(text.translate(_PLAIN[decimal]))
    bare = _BARE_EXPONENT.fullmatch(text)
    return float(f"{bare[1]}e{bare[2]}") if bare and decimal == "." else None


def is_number(cell: str) -> bool:
    return read_number(cell, ".") is not None or read_number(cell, ",") is not None


def is_date(cell: str) -> bool:
    """Whether it looks like a date or a time of day, in any order of the parts."""
    return bool(_DATE.fullmatch(cell)) and not is_number(cell)


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def read_date(cell: str) -> float | None:
    """Seconds since 1970 for a date that starts with the year; UTC unless it names a zone."""
    parts = _YEAR_FIRST.fullmatch(cell)
    if not parts:
        return None
    try:
        moment = datetime.fromisoformat(f"{parts[1]}-{parts[2]:0>2}-{parts[3]:0>2}{parts[4]}")
    except ValueError:
        return None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
