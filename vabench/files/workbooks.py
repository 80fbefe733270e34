"""The records of a sheet of an .xlsx workbook. A number stays a number."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import timedelta
from itertools import islice, repeat
from pathlib import Path
from typing import Any

from vabench.base import limits
from vabench.base.errors import InputError, describe, did_you_mean
from vabench.files.cells import Typed, is_value
from vabench.files.records import SAMPLE_LINES, Record, Source, comment_mark, has_content

_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[ >/]")


def is_workbook(content: bytes, path: Path) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as .xlsx or CSV.")
    return content.startswith(b"PK\x03\x04")


def workbook_records(content: bytes, path: Path, sheet: str | None, fewest: int) -> Source:
    """The records of the named sheet, or of the only one that holds numbers."""
    import openpyxl

    def opened(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        unpacked = sum(part.file_size for part in archive.infolist())
        limits.within(f"The unpacked size of {path}", unpacked, limits.MAX_DATA_BYTES, "Use CSV.")
        parts = [name for name in archive.namelist() if "worksheets/" in name]
        has_formulas = any(_FORMULA_TAG.search(archive.read(name)) for name in parts)
        with warnings.catch_warnings(action="ignore"):  # Of styles, which do not matter here.
            # openpyxl gives either the values or the formulas, so formulas take a second reading.
            book, formulas = opened(True), opened(False) if has_formulas else None
            sheets = {s.title: (s, formulas and formulas[s.title]) for s in book.worksheets}
            title = _choose_sheet(sheets, path, sheet, fewest)
            notes = [f"The sheet is {title}."] if len(sheets) > 1 else []
            return Source(iter(list(_rows(*sheets[title]))), None, notes)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip readers raise.
        raise InputError(
            f"{path} is not a readable .xlsx workbook ({describe(error)}). Save it as .xlsx or CSV."
        ) from None


def _choose_sheet(sheets: dict[str, Any], path: Path, wanted: str | None, fewest: int) -> str:
    def has_table(rows: Iterable[Record]) -> bool:
        return sum(sum(map(is_value, r.cells)) >= fewest for r in islice(rows, SAMPLE_LINES)) > 1

    if wanted is None and len(sheets) == 1:
        return next(iter(sheets))
    if wanted is None:
        found = [title for title, pair in sheets.items() if has_table(_rows(*pair))]
        cause = f"has numbers on {len(found)} sheets."
    else:
        found = [title for title in sheets if title.casefold() == wanted.casefold()]
        cause = f"has no sheet {wanted!r}.{did_you_mean(wanted, sheets)}"
    if len(found) != 1:
        raise InputError(f"{path} {cause} Choose with --sheet from: {', '.join(sheets)}.")
    return found[0]


def _rows(sheet: Any, formulas: Any) -> Iterator[Record]:
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # Some writers state a wrong size, which would cut the table short.
    written = formulas.iter_rows() if formulas else repeat(repeat(None))
    for number, (row, twins) in enumerate(zip(sheet.iter_rows(), written, strict=False), start=1):
        cells = list(map(_text, row, twins))
        if has_content(cells):
            text = "\t".join(cells)
            mark = comment_mark(text, "\t")
            if mark:
                cells[0] = cells[0][len(mark) :].strip()
            yield Record(number, cells, text[len(mark) :], mark)


def _text(cell: Any, twin: Any) -> str:
    """A cell as text. A formula whose value was never stored stands as itself."""
    value = cell.value
    if value is None:
        if twin is None or twin.data_type != "f" or cell.data_type == "str":  # It gave "".
            return ""
        return "=" + (str(getattr(twin.value, "text", twin.value) or "").lstrip("= ") or "?")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return Typed(value) if type(value) in (int, float) else str(value).strip()
