"""Cut text into records: a line number and its cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from vabench.base.errors import InputError
from vabench.files.cells import SPACED, is_missing, is_number, is_value, read_date, read_time
from vabench.files.fixed_width import find_cuts, separated

WHITESPACE = " "
SAMPLE_LINES = 2000  # The layout is judged from this many lines.
_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": WHITESPACE, "comma": ",", "semicolon": ";"}
_COMMENT = re.compile(r"\s*(?:#|%|//|!)+")
_MAYBE_MARKED = re.compile(r"[#%!]|//| (?:<?--|<-|;) ")
_REMARK = re.compile(r"\s*(?:#|//)|\s+(?:!|%(?=\s*[^\s\d,;|+.-]|\s*\d+[^\W\deE]))")
# These can be cells or separators too, so they open a remark only within a cell, before a word.
_CELL_REMARK = re.compile(rf"{_REMARK.pattern}| +(?:<?--|<-|;) +(?=[^\W\d])")
_TOKEN = re.compile(rf'"([^"]*)"|({SPACED}|\S*\d %(?!\S)|(?:\S|(?<=\d)[\xa0\u202f])+)')
_SPECIAL_TOKEN = re.compile(r'[":%\xa0\u202f]|[A-Za-z.] (?:19|20)\d\d(?!\S)')

_RUN_CHARACTERS = 2**16
_NUMBER = r"[+-]?+(?:[0-9]++[{marks}]?+|[{marks}](?=[0-9]))[0-9]*+(?:[eE][+-]?+[0-9]++)?+"
_DATE = r"[0-9]{4}-[01][0-9]-[0-3][0-9]"
_CLOCK = r"[0-9]{1,2}:[0-5][0-9][0-9:.]*+Z?"


class Run(NamedTuple):
    """Rows on consecutive lines: the first's number, and all their cells in turn."""

    line: int
    cells: list[str]


class Lines:
    """Iterating gives each line with its number. It goes on after any run that was taken."""

    def __init__(self, text: str) -> None:
        self._text, self._at, self._number = text, 0, 1

    def __iter__(self) -> Iterator[tuple[int, str]]:
        text = self._text
        while (start := self._at) <= len(text):
            end = text.find("\n", start)
            end = len(text) if end < 0 else end
            self._at, self._number = end + 1, self._number + 1
            yield self._number - 1, text[start:end]

    def take(self, rows: re.Pattern[str], delimiter: str) -> Run | None:
        """The next lines, as far as they match ``plain_rows``."""
        found = rows.match(self._text, self._at, self._at + _RUN_CHARACTERS)
        if not found:
            return None
        text, first = found[0].replace('"', ""), self._number
        self._at, self._number = found.end(), first + text.count("\n")
        if delimiter == " ":
            return Run(first, text.split())
        cells = text[:-1].replace("\n", delimiter).split(delimiter)
        return Run(first, list(map(str.strip, cells)) if " " in text else cells)

    def most_rows(self, width: int) -> int:
        """How many whole rows there can be."""
        return min(self._text.count("\n"), len(self._text) // width) + 1


def plain_rows(width: int, valued: Sequence[int], delimiter: str) -> re.Pattern[str]:
    """Lines that are rows beyond doubt: a value wherever one is usual, and simple words between."""
    number = _NUMBER.format(marks="." if delimiter == "," else ".,")
    if delimiter == " ":
        value, word = f"(?:{number}|{_DATE})", r"[A-Za-z][\w.-]*+"
        # A month and a year would be one cell.
        cells = [value if k in valued else word + r"(?! (?:19|20)\d\d\s)" for k in range(width)]
        row = r"[ \t]*+" + r"[ \t]++".join(cells) + r"[ \t]*+"
    else:
        value, word = f"(?:{number}|{_DATE}(?:[ T]{_CLOCK})?|{_CLOCK})", r"(?:\w[\w .]*+-?+)*+"
        kinds = [value if place in valued else word for place in range(width)]
        row = re.escape(delimiter).join(f' *+(?:{kind}|"{kind}") *+' for kind in kinds)
    return re.compile(rf"(?:{row}\n)++")


class Record(NamedTuple):
    """One row. ``mark`` is what makes it a comment, and ``remark`` a comment after its cells.

    A comment is split like any other row, because it may hold the column names.
    """

    line: int
    cells: list[str]
    text: str
    mark: str = ""
    remark: str = ""

    @property
    def is_numbered(self) -> bool:
        """Whether it starts like #12, which can be a name as well as a comment."""
        return self.mark.strip() == "#" and self.text[:1].isdigit()


@dataclass(frozen=True)
class Source:
    """The records that are not blank, and the delimiter: None for a workbook.

    ``lines`` are those that the records come from, if they can also be taken in runs.
    """

    records: Iterator[Record]
    delimiter: str | None
    notes: list[str] = field(default_factory=list)
    lines: Lines | None = None


def text_records(text: str, path: Path, delimiter: str | None, fewest: int) -> Source:
    """The records of delimited text. The delimiter is found if it is not given."""
    head, lines = [line for _, line in islice(Lines(text), SAMPLE_LINES)], Lines(text)
    numbered = iter(lines)
    if declared := re.fullmatch(r'"?sep=(.)"?', head[0].strip(" ")):  # As Excel writes it.
        delimiter, head[0] = delimiter or declared[1], ""
        next(numbered)
    delimiter = _NAMED_DELIMITERS.get(delimiter, delimiter) if delimiter else None
    if delimiter in (None, WHITESPACE) and (
        cuts := find_cuts([_without_remark(line, WHITESPACE)[0] for line in head])
    ):
        note = f"Fields of fixed width end at characters {', '.join(map(str, cuts))}."
        parted = ((number, _cut(line, cuts)) for number, line in numbered)
        return Source(_split(parted, WHITESPACE, path), WHITESPACE, [note])
    delimiter = (
        delimiter or (fewest == 1 and _of_one_column(head, path)) or _detect(head, path, fewest)
    )
    if len(delimiter) != 1 or delimiter in '"\n':
        raise InputError(f"--delimiter must be one character, 'tab' or 'space', not {delimiter!r}.")
    in_runs = lines if delimiter in " \t,;|" else None
    return Source(_split(numbered, delimiter, path), delimiter, lines=in_runs)


def comment_mark(line: str, delimiter: str) -> str:
    """What opens the line as a comment, or "". An error such as #N/A, or the name #, does not."""
    mark = _COMMENT.match(line)
    if not mark:
        return ""
    first = line.split(None if delimiter == WHITESPACE else delimiter, 1)[0].strip()
    if first == mark[0].strip():
        return "" if delimiter != WHITESPACE and delimiter in line else mark[0]
    return "" if is_missing(first) else mark[0]


def has_content(cells: list[str]) -> bool:
    """Whether it is more than an empty row or a rule."""
    return bool("".join(cells).strip("-=:+_─"))


def _cut(line: str, cuts: list[int]) -> str:
    fields, remark = _without_remark(line, WHITESPACE)
    return f"{separated(fields, cuts)} {remark}"


def _split(numbered: Iterator[tuple[int, str]], delimiter: str, path: Path) -> Iterator[Record]:
    for number, line in numbered:
        mark = remark = ""
        if _MAYBE_MARKED.search(line):
            mark = comment_mark(line, delimiter)
            line, remark = _without_remark(line[len(mark) :], delimiter)
        if '"' in line and not mark and delimiter != WHITESPACE:
            cells = _quoted_cells(line, (more for _, more in numbered), delimiter, path, number)
        else:
            cells = _cells(line, delimiter)
        if has_content(cells):
            yield Record(number, cells, line, mark, remark)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter != WHITESPACE:
        return list(map(str.strip, line.split(delimiter)))
    if _SPECIAL_TOKEN.search(line):
        return [quoted.strip() or bare for quoted, bare in _TOKEN.findall(line)]
    return line.split()


def _without_remark(line: str, delimiter: str) -> tuple[str, str]:
    """The line up to a comment that follows a value, and that comment."""
    is_spaced = delimiter == WHITESPACE
    for mark in islice((_REMARK if is_spaced else _CELL_REMARK).finditer(line), 8):
        if not is_spaced and delimiter in mark[0]:
            continue
        before, after = line[: mark.start()], line[mark.start() :].strip()
        cells = [cell.strip('" ') for cell in _cells(before, delimiter)]
        if len(cells) < 2 or before.count('"') % 2 or is_missing(_cells(after, delimiter)[0]):
            continue
        if is_spaced:
            found = not re.match(r"#\d", after) and any(map(is_value, cells))
        else:
            found = is_value(cells[-1]) or (bool(cells[-1]) and is_missing(cells[-1]))
        if found:
            return before, after
    return line, ""


def _quoted_cells(
    line: str, following: Iterator[str], delimiter: str, path: Path, number: int
) -> list[str]:
    """The cells of a record with quotes, which may run on over the following lines."""

    def feed() -> Iterator[str]:
        yield line + "\n"
        for more in following:
            # A line of numbers inside a cell means that a stray quote is swallowing rows.
            if sum(is_number(cell.strip()) for cell in more.split(delimiter)) > 1 and (
                more.count(delimiter) >= line.count(delimiter) > 0
            ):
                break
            yield more + "\n"
        raise csv.Error

    try:
        cells = next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise InputError(
            f"{path}, line {number}: a quote is not closed. Close it or remove it."
        ) from None
    return list(map(str.strip, cells))


def _of_one_column(lines: list[str], path: Path) -> str | None:
    """A delimiter that cuts nothing, if most lines are one value."""
    rows = [line.strip('" ') for line in lines if line.strip() and not _COMMENT.match(line)]
    numbers = [row for row in rows if " " not in row and is_number(row)]
    dates = sum(read_date(row) is not None or read_time(row) is not None for row in rows)
    if not rows or 2 * (len(numbers) + dates) < len(rows):
        return None
    if not any("," in number for number in numbers):
        return "\t"
    if rows[0] == numbers[0]:
        raise InputError(
            f"{path}: are lines such as {next(n for n in numbers if ',' in n)!r} one number or "
            "two? Put a line of names above them."
        )
    return None if "," in rows[0] else "\t"


def _detect(lines: list[str], path: Path, fewest: int, least: int = 2) -> str:
    """The delimiter that gives the most rows with one number, two or more, of values."""
    scores, shares = {}, {}
    for delimiter in "\t", ";", "|", ",", WHITESPACE:
        rows = [(sum(map(is_value, c)), len(c)) for c in _tolerant(lines, delimiter, path)]
        counts = Counter(values for values, _ in rows if values >= least)
        usual, scores[delimiter] = (counts.most_common(1) or [(0, 0)])[0]
        shares[delimiter] = usual / min((w for values, w in rows if values == usual), default=1)
    if shares[WHITESPACE] == 1:
        # Columns lined up with tabs, or decimal commas between spaces.
        widths = Counter(line.count("\t") for line in lines if re.match(r"[\s\d.,+eE-]+$", line))
        is_ragged = len(widths.keys() - {0}) > 1 and any("\t\t" in line for line in lines)
        scores["\t"] *= scores["\t"] >= scores[WHITESPACE] and not is_ragged
        scores[","] *= shares[","] == 1 or scores[","] > scores[WHITESPACE]
    best = max(scores.values())
    if not best and fewest < least:
        return _detect(lines, path, fewest, fewest)
    if not best:
        raise InputError(
            f"{path} has no table with two or more columns of numbers in its first "
            f"{SAMPLE_LINES} lines. If it has an unusual separator, name it with --delimiter."
        )
    # Commas and spaces also stand inside cells, so the others win a near tie.
    return next(delimiter for delimiter, score in scores.items() if score >= 0.8 * best)


def _tolerant(lines: list[str], delimiter: str, path: Path) -> Iterator[list[str]]:
    """Each line's cells on its own, so that a wrong delimiter upsets only that line."""
    for line in lines:
        try:
            yield from (
                r.cells
                for r in _split(iter([(1, line)]), delimiter, path)
                if not r.mark or r.is_numbered
            )
        except InputError:
            continue
