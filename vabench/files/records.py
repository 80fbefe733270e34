"""Cut a text file or a workbook into records: a line number and its cells."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from vabench.base import limits
from vabench.base.errors import InputError, describe, did_you_mean
from vabench.files.cells import is_number, is_value

WHITESPACE = " "
SAMPLE_LINES = 2000  # The layout is judged from this many lines.
_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": WHITESPACE, "comma": ",", "semicolon": ";"}
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]{3,}[!?]?(?:[,;\t|\s]|$))|%|//)+")  # But not Excel's #N/A.
_TOKEN = re.compile(r'"([^"]*)"|(\d{4}-\d\d-\d\d \d\d:\d\d\S*|\S+)')


class Record(NamedTuple):
    """One row. A comment is split like any other, because it may hold the column names."""

    line: int
    cells: list[str]
    comment: bool = False
    text: str = ""


@dataclass(frozen=True)
class Source:
    """The records that are not blank, and the delimiter: None for a workbook."""

    records: Iterator[Record]
    delimiter: str | None


def text_records(text: str, path: Path, delimiter: str | None) -> Source:
    """The records of delimited text. The delimiter is found if it is not given."""
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" ")):  # As Excel writes it.
        delimiter, lines[0] = delimiter or declared[1], ""
    delimiter = _NAMED_DELIMITERS.get(delimiter, delimiter) if delimiter else _detect(lines, path)
    if len(delimiter) != 1 or delimiter in '"\n':
        raise InputError(f"--delimiter must be one character, 'tab' or 'space', not {delimiter!r}.")
    return Source(_split(lines, delimiter, path), delimiter)


def _split(lines: list[str], delimiter: str, path: Path) -> Iterator[Record]:
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        mark = _COMMENT.match(line)
        if mark and line[mark.end() : mark.end() + 1] == delimiter != WHITESPACE:
            mark = None  # A first column whose name is '#'.
        line = line[mark.end() :] if mark else line
        if delimiter == WHITESPACE:
            cells = [quoted or bare for quoted, bare in _TOKEN.findall(line)]
        elif '"' not in line or mark:
            cells = line.split(delimiter)
        else:
            cells = _quoted_cells(line, (more for _, more in numbered), delimiter, path, number)
        cells = [cell.strip() for cell in cells]
        if _has_content(cells):
            yield Record(number, cells, bool(mark), line)


def _has_content(cells: list[str]) -> bool:
    """Whether it is more than an empty row or a rule of dashes."""
    return any(cell.strip("-=") for cell in cells)


def _quoted_cells(
    line: str, following: Iterator[str], delimiter: str, path: Path, number: int
) -> list[str]:
    """The cells of a record with quotes, which may run on over the following lines."""
    ended = InputError(f"{path}, line {number}: a quote is not closed. Close it or remove it.")

    def feed() -> Iterator[str]:
        yield line + "\n"
        for more in following:
            # A line of numbers inside a cell means that a stray quote is swallowing rows.
            if sum(is_number(cell.strip()) for cell in more.split(delimiter)) > 1 and (
                more.count(delimiter) >= line.count(delimiter) > 0
            ):
                raise ended
            yield more + "\n"
        raise ended

    try:
        return next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise ended from None


def _detect(lines: list[str], path: Path) -> str:
    """The delimiter that gives the most rows of one width with two or more values."""
    scores, shares = {}, {}
    for delimiter in "\t", ";", "|", ",", WHITESPACE:
        rows = [
            cells
            for cells in _tolerant(lines[:SAMPLE_LINES], delimiter, path)
            if sum(map(is_value, cells)) > 1
        ]
        width, scores[delimiter] = (Counter(map(len, rows)).most_common(1) or [(1, 0)])[0]
        values = sum(is_value(cell) for cells in rows if len(cells) == width for cell in cells)
        shares[delimiter] = values / max(1, width * scores[delimiter])
    if shares[WHITESPACE] == 1:
        # Columns lined up with tabs, or decimal commas between spaces.
        scores["\t"] *= scores["\t"] >= scores[WHITESPACE]
        scores[","] *= shares[","] == 1 or scores[","] > scores[WHITESPACE]
    best = max(scores.values())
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
            yield from (r.cells for r in _split([line], delimiter, path) if not r.comment)
        except InputError:
            continue


def workbook_records(content: bytes, path: Path, sheet: str | None) -> Source:
    """The records of the named sheet, or of the only one that holds numbers."""
    import openpyxl

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        limits.within(f"The unpacked size of {path}", unpacked, limits.MAX_DATA_BYTES, "Use CSV.")
        with warnings.catch_warnings(action="ignore"):  # Of styles, which do not matter here.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return Source(iter(list(_rows(_choose_sheet(book.worksheets, path, sheet)))), None)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip readers raise.
        raise InputError(
            f"{path} is not a readable .xlsx workbook ({describe(error)}). Save it as .xlsx or CSV."
        ) from None


def _choose_sheet(sheets: Iterable[Any], path: Path, wanted: str | None) -> Any:
    by_title = {sheet.title: sheet for sheet in sheets}
    if wanted is None:
        found = [
            title
            for title, sheet in by_title.items()
            if sum(sum(map(is_value, r.cells)) > 1 for r in islice(_rows(sheet), SAMPLE_LINES)) > 1
        ]
        cause = f"has numbers on {len(found)} sheets."
    else:
        found = [title for title in by_title if title.casefold() == wanted.casefold()]
        cause = f"has no sheet {wanted!r}.{did_you_mean(wanted, by_title)}"
    if len(found) != 1:
        raise InputError(f"{path} {cause} Choose with --sheet from: {', '.join(by_title)}.")
    return by_title[found[0]]


def _rows(sheet: Any) -> Iterator[Record]:
    sheet.reset_dimensions()  # Some writers state a wrong size, which would cut the table short.
    for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells = ["" if value is None else str(value).strip() for value in row]
        if _has_content(cells):
            yield Record(number, cells, cells[0] != "#" and bool(_COMMENT.match(cells[0])))
