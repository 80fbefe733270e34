"""What a cell's text is: a number in some spelling, a date or a time, a gap, or something else."""

import re
from datetime import UTC, datetime, timedelta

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

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MONTH = rf"(?P<month>(?:{'|'.join(_MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|t?ember|ober)?)\.?"
_CLOCK = (
    r"(?P<hour>\d+):(?P<minute>[0-5]\d)(?::(?P<second>(?:[0-5]\d|60)(?:[.,]\d+)?))?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    r"(?: ?(?:z|utc|gmt))?"
    r"(?: ?(?P<sign>[+-])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?(?: utc)?)?"
)
_TIME = re.compile(_CLOCK, re.IGNORECASE)
# Only the forms with one reading: the year first, or the month by its name.
_DATES = [
    re.compile(rf"{day}(?:(?:,? +|[t_]){_CLOCK}| ?(?:z|utc|gmt))?", re.IGNORECASE)
    for day in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})[-/m](?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        r"(?P<year>\d{4})[- ]?(?P<month>q[1-4])",
        rf"(?P<year>\d{{4}})[-/ ]{_MONTH}(?:[-/ ](?P<day>\d\d?))?",
        rf"(?:(?P<day>\d\d?)\.?[-/ ]?)?{_MONTH}[-/ ]?(?P<year>\d{{4}})",
        rf"{_MONTH} (?P<day>\d\d?),? (?P<year>\d{{4}})",
    )
]
_LIKE_A_DATE = re.compile(
    r"(?:\d{4}[-/m](?:0?[1-9]|1[0-2])|\d\d?[-/]\d{4}|\d{4}[- ]?q[1-4]|\d{8}t[\d.]+z?)"
    r"|(?:\d{1,4}([-/.])\d\d?\1\d{1,4}|\d+:\d\d"
    rf"|(?:\d{{1,4}}\.?[-/ ]?)?{_MONTH}[-/ ]?\d+)(?:[-.,:+ tzap_].*)?|\d{{4}}[-/ ][a-z]{{3}}",
    re.IGNORECASE,
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d[\d:.]*(?:Z|[+-][\d:]+)?)?|\d{8}T[\d.]+Z?")
_STOPWATCH = re.compile(r"(\d{1,6}):([0-5]\d[.,]\d+)")
#: A date that has spaces in it, or a time that does, as it stands among other spaces.
SPACED = (
    rf"(?:\d{{4}}[-/.]\d\d?[-/.]\d\d? +|\d\d?[-/.]\w{{1,3}}[-/.]\d{{4}} +)?"
    r"\d+:\d\d\S*(?: (?:[AaPp][Mm]|(?i:UTC|GMT|Z)|[+-]\d\d:\d\d|[+-]0\d[03]0(?!\S))\b)*"
    rf"|(?:^\d\d? )?(?i:{_MONTH.replace('P<month>', ':')}) (?:19|20)\d\d(?!\S)"
)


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


def looks_like_date(cell: str) -> bool:
    """Whether it looks like a date or a time of day, in any order of the parts."""
    return bool(_LIKE_A_DATE.fullmatch(cell))


def read_date(cell: str) -> float | None:
    """Seconds since 1970, in UTC unless it names a zone; None unless it has just one reading."""
    try:
        if _ISO.fullmatch(cell) and cell[11:13] != "24":  # Several times as fast as the rest.
            moment = datetime.fromisoformat(cell)
            return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
        parts = next(found for form in _DATES if (found := form.fullmatch(cell))).groupdict()
        month = parts["month"].lower()
        month = _MONTHS[3 * int(month[1]) - 3] if month[0] == "q" else month
        number = int(month) if month.isdecimal() else _MONTHS.index(month[:3]) + 1
        midnight = datetime(int(parts["year"]), number, int(parts.get("day") or 1), tzinfo=UTC)
        if int(parts["hour"] or 0) > 24:
            return None
        return (midnight + timedelta(seconds=_seconds(parts) if parts["hour"] else 0)).timestamp()
    except (StopIteration, ValueError, OverflowError):
        return None


def read_time(cell: str) -> float | None:
    """Seconds since midnight for h:mm or h:mm:ss. The hours of a duration may pass 24."""
    if lap := _STOPWATCH.fullmatch(cell):  # Only seconds have a fraction: 1:05.3.
        return 60 * int(lap[1]) + float(lap[2].replace(",", "."))
    parts = _TIME.fullmatch(cell)
    return _seconds(parts.groupdict()) if parts and len(parts["hour"]) < 10 else None


def _seconds(parts: dict[str, str]) -> float:
    hour = int(parts["hour"])
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"] in "pP")
    ahead = 60 * int(parts["zone_hour"] or 0) + int(parts["zone_minute"] or 0)
    minutes = 60 * hour + int(parts["minute"]) + (ahead if parts["sign"] == "-" else -ahead)
    return 60 * minutes + float((parts["second"] or "0").replace(",", "."))
