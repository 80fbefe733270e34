"""What a cell's text is: a number in some spelling, a date, a gap, or something else."""

import re

from vabench.files.dates import looks_like_date

_MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "nat", "null", "none", "--", "---", *"-–—?."]
)
#: A spreadsheet's errors, in any language, and the marks of a number too wide for its field.
ERROR = (
    r"#[¡¿]?[^\W\d][\w/ ]*[!?]|#(?:N/[ADB]|NV|GETTING_DATA|Н/Д)"
    r"|Err:\d+|#{3,}|\*{3,}|-?1\.#(?:IND|QNAN)0*"
)
_ERROR = re.compile(rf"(?=[^a-z]*$|Err)(?:{ERROR})|#[Nn]/a")
_SPELLING = str.maketrans(
    {"−": "-", "–": "-", "D": "e", "d": "e", "E": "e", "’": "'"}
    | dict.fromkeys("\xa0\u2009\u202f", " ")
)
# Fortran drops the letter from an exponent of three digits: 1.0-100.
_BARE_EXPONENT = re.compile(r"([+-]?\d*\.\d+)([+-]\d{3})")
_UNIT = re.compile(r"^([+-]?)([$€£¥]) ?| ?([%‰$€£¥]|°[CF]?)$")
_PLAIN_NUMBER = re.compile(r"-?\d+(?:[.,]\d*)?(?:[eE][+-]?\d+)?")
_FIGURE = re.compile(r"[<>≤≥~≈( +-]*[.,]?\d\S*(?: ?± ?\S+| \S{1,4})?")
_FORMULA = re.compile(r"=[^=\s].*", re.DOTALL)


class Typed(str):
    """The text of a number that its source holds as a number. No decimal mark applies to it."""


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} ']\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or bool(_ERROR.fullmatch(cell))


def plain_number(cell: str, decimal: str) -> str | None:
    """The cell as Python spells it, if it is a number when ``decimal`` is the decimal mark."""
    text = cell.translate(_SPELLING)
    if _NUMBER[decimal].fullmatch(text) or _NUMBER[decimal].fullmatch(
        text := _UNIT.sub(r"\1", text, count=1)
    ):
        return text.translate(_PLAIN[decimal])
    bare = _BARE_EXPONENT.fullmatch(text)
    return f"{bare[1]}e{bare[2]}" if bare and decimal == "." else None


def unit_of(cell: str) -> str:
    """The sign of a percentage, a currency or degrees that stands with a number, or ""."""
    found = _UNIT.search(cell)
    return found[2] or found[3] if found else ""


def is_number(cell: str) -> bool:
    return bool(_PLAIN_NUMBER.fullmatch(cell) or plain_number(cell, ".") or plain_number(cell, ","))


def is_date(cell: str) -> bool:
    return looks_like_date(cell) and not is_number(cell)


def is_formula(cell: str) -> bool:
    return bool(_FORMULA.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether it is a number or a date, or a formula, which stands for one."""
    return is_number(cell) or looks_like_date(cell) or is_formula(cell)


def is_figure(cell: str) -> bool:
    """Whether it is a value, or is meant as one: 2o, <0.1, 18 kg."""
    return is_value(cell) or bool(_FIGURE.fullmatch(cell)) or cell.lower().lstrip("+-") == "inf"


def is_word(cell: str) -> bool:
    return not is_missing(cell) and not is_figure(cell)
