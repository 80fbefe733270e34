"""Find a table among its records: where the data start, and what the columns are called."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from vabench.base.errors import InputError
from vabench.files.cells import is_missing, is_value
from vabench.files.records import WHITESPACE, Record

_UNIT = re.compile(
    r"[\[(].*[\])]|[-%]?|°.?|[kmµcMG]?(m|s|g|Pa|N|W|V|Hz|J|K)(/\w+|\^?[23²³])?|deg\w*"
)
_HEADER_FLAG = "Give the line of the column names with --header-line N, or 0 if there are none."


@dataclass(frozen=True)
class Layout:
    """The column names ("" where there is none), and the first line of data."""

    names: list[str]
    first_line: int
    header_line: int | None


def find_layout(
    sample: list[Record],
    path: Path,
    delimiter: str | None,
    header_line: int | None,
    wanted: list[str],
) -> Layout:
    """The layout, judged from the first records. ``wanted`` are names that the user expects."""
    rows = [r for r in sample if not r.comment and r.line > (header_line or 0)]
    patterns = Counter(p for r in rows if len(p := _pattern(r)) > 1)
    if not patterns:
        raise InputError(f"{path} has no rows with two or more numbers.")
    usual = patterns.most_common(1)[0][0]
    typical = [r for r in rows if _pattern(r) == usual]
    width = Counter(len(_trimmed(r.cells)) for r in typical).most_common(1)[0][0]
    first = next(r for r in typical if delimiter != WHITESPACE or len(r.cells) == width)
    table = _Table(width, usual, delimiter, _has_row_names(typical))
    if header_line is not None:
        return _stated(sample, path, header_line, table, rows[0].line)

    above = [r for r in sample if r.line < first.line]
    # Rows just above that hold some values are data with gaps or faults, if a header tops them.
    doubtful: list[Record] = []
    while above and (table.is_partial(above[-1]) or above[-1].comment):
        doubtful.append(above.pop())
    headers: list[tuple[Record, list[str]]] = []
    while above and not table.is_partial(above[-1]) and (names := table.names(above[-1])):
        headers.append((above.pop(), names))
    partial = [r for r in doubtful if not r.comment]
    start = partial[-1].line if partial else first.line
    comments = [(r, names) for r in doubtful if r.line < start and (names := table.names(r))]
    if not headers and not comments:
        _refuse_doubt(partial, above, table, path)
        return Layout([""] * width, start, None)

    def merit(candidate: tuple[Record, list[str]]) -> tuple[int, bool]:
        folded = [name.casefold() for name in candidate[1]]
        is_units = all(_UNIT.fullmatch(name) for name in candidate[1])
        return sum(name.casefold() in folded for name in wanted), not is_units

    header, names = max(headers + comments, key=merit)  # The first of equals: the nearest.
    return Layout(names, start, header.line)


@dataclass(frozen=True)
class _Table:
    """The usual row: its width, which cells hold values, and whether the first names the row."""

    width: int
    valued: tuple[int, ...]
    delimiter: str | None
    has_row_names: bool

    def is_partial(self, record: Record) -> bool:
        """Whether it has a value where the data have them, or holds nothing but gaps."""
        if record.comment or self._is_numbering(record.cells):
            return False
        if self.delimiter == WHITESPACE and len(record.cells) != self.width:
            return is_value(record.cells[0]) and len(_pattern(record)) * 2 > len(record.cells)
        return bool(set(_pattern(record)) & set(self.valued)) or all(map(is_missing, record.cells))

    def names(self, record: Record) -> list[str] | None:
        """The record as column names, if it has one for nearly every column."""
        cells = _trimmed(record.cells)
        if self.delimiter == WHITESPACE and len(cells) != self.width:
            spaced = re.split(r"\s{2,}|\t", record.text.strip())
            if len(cells) == self.width + 1 and cells[0].endswith(":"):  # NIST's "Data:  y  x".
                cells = cells[1:]
            elif len(spaced) == self.width:
                cells = spaced
        if record.comment and any(map(is_value, cells)):
            return None
        if len(cells) == self.width - 1 > 1 and len(cells) == len(record.cells):
            # R writes no name at all over its row names.
            is_header = self.has_row_names and _are_short(cells) and not record.comment
            return ["", *cells] if is_header else None
        if self.delimiter == WHITESPACE:
            return cells if len(cells) == self.width else None
        named = sum(map(bool, cells))
        padded = len(record.cells) >= self.width and named >= len(self.valued) - 1
        return (
            cells + [""] * (self.width - len(cells))
            if named > 1 and (len(cells) >= self.width or padded)
            else None
        )

    @staticmethod
    def _is_numbering(cells: list[str]) -> bool:
        """Whether it is pandas' header for unnamed columns after an index: ,0,1,2."""
        return len(cells) > 2 and cells == ["", *map(str, range(len(cells) - 1))]


def _refuse_doubt(partial: list[Record], above: list[Record], table: _Table, path: Path) -> None:
    """Before reading a table as having no header, make sure that no line says otherwise."""
    for record in partial:
        if not all(is_value(c) or is_missing(c) for c in _at(record.cells, table.valued)):
            raise InputError(
                f"{path}, line {record.line}: cannot tell whether this is a header, a title or "
                f"data: {', '.join(record.cells)[:80]}. {_HEADER_FLAG}"
            )
    if above and table.delimiter != WHITESPACE:
        cells = [cell for cell in above[-1].cells if cell]
        if len(cells) > 1 and _are_short(cells):
            raise InputError(
                f"{path}, line {above[-1].line}: {len(cells)} names stand over {table.width} "
                f"columns. Are there decimal commas without quotes? {_HEADER_FLAG}"
            )


def _stated(sample: list[Record], path: Path, line: int, table: _Table, start: int) -> Layout:
    if line == 0:
        start = next(r.line for r in sample if r.line >= start and table.is_partial(r))
        return Layout([""] * table.width, start, None)
    header = next((record for record in sample if record.line == line), None)
    names = table.names(header) if header else None
    if names is None:
        raise InputError(f"{path}, line {line}, does not name the {table.width} columns below it.")
    return Layout(names, start, line)


def _has_row_names(rows: list[Record]) -> bool:
    """Whether the first cells count the rows from 0 or 1, or are distinct words."""
    firsts = [row.cells[0] for row in rows]
    counts = any(firsts == list(map(str, range(k, k + len(rows)))) for k in (0, 1))
    return counts or (len(set(firsts)) == len(rows) and not any(map(is_value, firsts)))


def _are_short(cells: list[str]) -> bool:
    """Whether they read like names, and not like the parts of a title."""
    return all(len(cell.split()) < 3 for cell in cells)


def _pattern(record: Record) -> tuple[int, ...]:
    return tuple(place for place, cell in enumerate(record.cells) if is_value(cell))


def _at(cells: list[str], places: tuple[int, ...]) -> list[str]:
    return [cells[place] for place in places if place < len(cells)]


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(place for place, cell in enumerate(cells) if cell) + 1]
