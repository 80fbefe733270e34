"""Find a table among its records: where the data start, and what stands above them."""

import re
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from vabench.base.errors import InputError
from vabench.files.account import Omitted, Role
from vabench.files.cells import (
    is_date,
    is_figure,
    is_missing,
    is_number,
    is_value,
    is_word,
    plain_number,
)
from vabench.files.labels import is_prose, is_summary_label, is_unit, is_variable
from vabench.files.records import WHITESPACE, Record
from vabench.files.shape import RowShape, are_short, pattern, trimmed

HEADER_FLAG = "Give the line of the column names with --header-line N, or 0 if there are none."


@dataclass(frozen=True)
class Expectation:
    """What the caller knows: the header's line, names that it holds, whether the table is a grid.

    Where a line has two readings it asks; with ``ask`` off, it takes the likelier. A row has at
    least ``fewest`` values.
    """

    header_line: int | None = None
    names: tuple[str, ...] = ()
    grid: bool = False
    ask: bool = True
    fewest: int = 2


@dataclass(frozen=True)
class Layout:
    """The usual row, the column names ("" for none), the first line of data and what is above."""

    shape: RowShape
    names: list[str]
    first_line: int
    above: list[Omitted]


def find_layout(
    sample: list[Record], path: Path, delimiter: str | None, expected: Expectation
) -> Layout:
    """The layout, judged from the first records."""
    stated = expected.header_line
    below = [record for record in sample if record.line > (stated or 0)]
    shape = RowShape.of(below, path, delimiter, expected.fewest)
    rows = [r for r in map(shape.aligned, below) if not r.mark]
    start = next(
        (r.line for r in rows if pattern(r.cells[: shape.width]) == shape.valued), rows[0].line
    )
    if stated:
        start = next(r.line for r in rows if r.line >= start or _is_row(r, shape))
        header = next((record for record in sample if record.line == stated), None)
        if header is None or shape.names(header) is None:
            raise InputError(
                f"{path}, line {stated}, does not name the {shape.width} columns below it."
            )
    else:
        before = [record for record in sample if record.line < start]
        first_whole, (start, header) = start, _find_header(before, start, shape, expected)
        is_named = header and not header.mark and all(shape.own(shape.names(header) or [])[1:])
        if stated is None and not is_named and before and _has_odd_names(before[-1], shape):
            start, header = first_whole, before[-1]
        if header and expected.ask and _is_faulty_row(before[-1], header, start, shape):
            start = before[-1].line
        if header is None and stated is None and expected.ask:
            _refuse_doubt([r for r in sample if r.line < start and not r.mark], shape, path)
    names = (shape.names(header) if header else None) or [""] * shape.width
    # A name beyond an empty cell, over nothing that the usual row has, is a note.
    names = names[: (names + [""]).index("", shape.width)]  # noqa: RUF005
    above = [_omitted(record, header, shape) for record in sample if record.line < start]
    upper = next((r for r in sample if header and r.line == header.line - 1), None)
    if header and upper and (joined := _two_lines(upper, header, names, shape)):
        names = joined
        above = [Omitted(o.line, "header", o.text) if o.line == upper.line else o for o in above]
    return Layout(replace(shape, width=len(names)), names, start, above)


def _find_header(
    above: list[Record], start: int, shape: RowShape, expected: Expectation
) -> tuple[int, Record | None]:
    """Go up from the first whole row, past rows with gaps or faults, to the names."""
    run: list[tuple[Record, list[str]]] = []
    reach = 3  # Lines of other text may stand between the names and the data.
    for record in reversed(above):
        if expected.header_line is None and _is_numbering(record, shape, expected.grid):
            return start, record
        if not run and _is_row(record, shape):
            start = record.line
        elif shape.likeness(record.cells) != "data" and (names := _names(record, shape, expected)):
            run.append((record, names))
        elif not record.mark and not _is_units(record.cells):
            reach -= 1
            if run or not reach:
                break
    if not run or expected.header_line == 0:
        return start, None

    def merit(candidate: tuple[Record, list[str]]) -> tuple[float, ...]:
        record, names = candidate
        folded = [name.casefold() for name in names]
        filled = [name for name in names if name]
        # A row of units is below the names. Between spaces, the line above may as well be a title.
        is_higher = shape.delimiter != WHITESPACE and not record.mark
        return (
            sum(name.casefold() in folded for name in expected.names),
            not _is_units(names) or record is run[-1][0],
            sum(map(is_variable, names)) > 1,
            not record.mark or shape.delimiter == WHITESPACE,
            len(set(filled)) * (are_short(names) and not names[0].endswith(":")),
            -record.line if is_higher and _touches(record, run) else record.line - start,
        )

    return start, max(run, key=merit)[0]


def _touches(record: Record, run: list[tuple[Record, list[str]]]) -> bool:
    """Whether it is one of the two lines of names nearest the data, with nothing between."""
    return (
        len(run) > 1 and run[0][0].line - run[1][0].line == 1 and record in (run[0][0], run[1][0])
    )


def _has_odd_names(record: Record, shape: RowShape) -> bool:
    """Whether it holds no number, though names such as -90N or =x look like figures."""
    own = shape.own(shape.names(record) or [])
    has_numbers = any(is_number(cell) or is_date(cell) for cell in own)
    is_odd = any(map(is_figure, own)) and any(map(is_word, own))
    return is_odd and not (record.mark or has_numbers or _is_units(record.cells))


def _is_faulty_row(record: Record, header: Record, start: int, shape: RowShape) -> bool:
    """Whether it stands among the rows, and lacks one value, as "about 1, 7, 33" does."""
    is_among = header.line < record.line == start - 1 and not record.mark
    is_other = _is_units(record.cells) or is_summary_label(record.cells[0])
    return is_among and not is_other and len(shape.valued) > 2 and shape.lacks_one(record.cells)


def _two_lines(upper: Record, lower: Record, names: list[str], shape: RowShape) -> list[str] | None:
    """The names with the words above them, where they repeat or are figures without those."""
    filled = list(filter(None, names))
    if upper.mark != lower.mark or (len(set(filled)) == len(filled) and all(map(is_word, filled))):
        return None
    tops = dict(enumerate(trimmed(upper.cells)))
    if shape.delimiter == WHITESPACE:
        words, places = ([*re.finditer(r"\S+", r.text)] for r in (upper, lower))
        pairs = product(words, enumerate(places))
        tops = {k: a[0] for a, (k, b) in pairs if a.start() < b.end() and b.start() < a.end()}
        if len(tops) != len(words) or len(places) != len(names):
            return None
    if sum(map(bool, tops.values())) < 2 or max(tops) >= len(names):
        return None
    spaced = (f"{tops.get(place, '')} {name}".strip() for place, name in enumerate(names))
    return [name.replace(" -", "-") for name in spaced]


def _names(record: Record, shape: RowShape, expected: Expectation) -> list[str] | None:
    """The names in a record, unless it is prose, or as many are figures, as in "Run 12"."""
    names = shape.names(record)
    could_be_prose = record.mark or shape.delimiter == WHITESPACE
    if names and could_be_prose and is_prose(names) and not set(names) & set(expected.names):
        return None
    own = shape.own(names or [])
    return names if sum(map(is_word, own)) > sum(map(is_figure, own)) or not any(own) else None


def _is_row(record: Record, shape: RowShape) -> bool:
    record = shape.aligned(record)
    if record.mark or shape.likeness(record.cells) != "data" or _is_units(record.cells):
        return False
    own = shape.own(record.cells)
    return sum(map(is_word, own)) <= sum(map(is_figure, own))


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    units = [cell for cell in filled if is_unit(cell)]
    return 2 * len(units) >= len(filled) and any(not is_missing(u) and u != "1" for u in units)


def _is_numbering(record: Record, shape: RowShape, grid: bool) -> bool:
    """Whether numbers name the columns: pandas' ,0,1,2, or the coordinates over a grid."""
    cells = trimmed(record.cells)
    corner, *rest = ["", *cells] if grid and len(cells) == shape.width - 1 else cells
    if len(rest) < 2 or len(rest) != shape.width - 1 or is_value(corner):
        return False
    if not grid:
        return not corner and rest == list(map(str, range(len(rest))))
    if not all(map(is_number, rest)):
        return False
    numbers = [float(plain_number(cell, ".") or plain_number(cell, ",") or 0) for cell in rest]
    return sorted(set(numbers)) in (numbers, numbers[::-1])


def _refuse_doubt(above: list[Record], shape: RowShape, path: Path) -> None:
    """Before reading a table as having no header, make sure that no line says otherwise."""
    for record in above[-1:]:
        cells = [cell for cell in record.cells if cell]
        if shape.likeness(record.cells) == "labelled" and len(trimmed(record.cells)) == shape.width:
            if is_summary_label(cells[0], sure=True):
                return
            raise InputError(
                f"{path}, line {record.line}: cannot tell whether this is a header, a title or "
                f"data: {', '.join(record.cells)[:80]}. {HEADER_FLAG}"
            )
        is_list = len(cells) > 1 and are_short(cells) and not any(map(is_value, cells))
        if shape.delimiter != WHITESPACE and is_list:
            raise InputError(
                f"{path}, line {record.line}: {len(cells)} names stand over {shape.width} "
                f"columns. Are there decimal commas without quotes? {HEADER_FLAG}"
            )


def _omitted(record: Record, header: Record | None, shape: RowShape) -> Omitted:
    role: Role = "comment" if record.mark else "title"
    label = next(cell for cell in record.cells if cell)
    if record is header:
        role = "header"
    elif header and record.line > header.line:
        is_units = _is_units(record.cells) or (shape.names(record) and not record.mark)
        role = "units" if is_units else "comment" if record.mark else "note"
    if role in ("title", "note") and is_summary_label(label) and pattern(record.cells):
        role = "summary"
    is_near = role != "header" and (header is None or record.line > header.line)
    why = "it has figures, but is no row" if is_near and pattern(record.cells) else ""
    return Omitted(record.line, role, record.mark + record.text, why if role != "units" else "")
