"""Go through the records from the first row of data on, and give each its part."""

from array import array
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.dtypes import StringDType

from vabench.base.arrays import Array
from vabench.base.errors import InputError
from vabench.base.rounding import EXACT_INTEGERS
from vabench.files.account import Omitted, Role
from vabench.files.cells import Typed, is_figure, is_value, is_word
from vabench.files.labels import is_summary_label
from vabench.files.layout import HEADER_FLAG, Layout
from vabench.files.records import SAMPLE_LINES, WHITESPACE, Lines, Record, Source, plain_rows
from vabench.files.shape import pattern, trimmed

_CHUNK_CELLS = 2**13  # Cells are Python strings, of 60 bytes or more, until this many are packed.
_WIDEST_RUN = 200  # The pattern of a wider row takes longer to compile than it saves.


class Body:
    """The rows of a table, packed by column, with their lines and with what was left out."""

    def __init__(self, layout: Layout, path: Path, ask: bool) -> None:
        self._layout, self._shape, self._path, self._ask = layout, layout.shape, path, ask
        self.lines = array("q")
        self.omitted = list(layout.above)
        headers = (each.text for each in layout.above if each.role == "header")
        self._header_words = set(" ".join(headers).split())
        self._cells: list[str] = []
        self._texts: list[Array] = [np.zeros(0, StringDType()) for _ in layout.names]
        self._typed: list[Array] = []
        # Whether these are notes depends on whether more data follow.
        self._pending: list[Record] = []

    def read(self, sample: list[Record], source: Source) -> None:
        """Take the first records, which have been drawn from the source, and then the rest."""
        shape, lines = self._shape, source.lines
        for record in sample:
            if record.line >= self._layout.first_line:
                self._take(record)
        if lines is None or len(sample) < SAMPLE_LINES or shape.width > _WIDEST_RUN:
            for record in source.records:
                self._take(record)
        else:
            self._reserve(lines.most_rows(shape.width))
            self._take_in_runs(source.records, lines, str(source.delimiter))
        for record in self._pending:
            self._omit(record)
        self._pack()

    def column(self, place: int) -> tuple[Array, Array | None]:
        """A column's text, and the numbers that its source held as such."""
        typed = np.concatenate([t[:, place] for t in self._typed]) if self._typed else None
        return self._texts[place][: len(self.lines)], typed

    def _take_in_runs(self, records: Iterable[Record], lines: Lines, delimiter: str) -> None:
        width = self._shape.width
        plain = plain_rows(width, self._shape.valued, delimiter)
        for record in records:
            self._take(record)
            while not self._pending and (run := lines.take(plain, delimiter)):
                self.lines.extend(range(run.line, run.line + len(run.cells) // width))
                self._extend(run.cells)

    def _take(self, record: Record) -> None:
        (line, cells, _, mark, remark), shape = record, self._shape
        is_usual = len(cells) == shape.width and not (mark or remark or self._pending)
        if is_usual and is_value(cells[shape.valued[0]]) and is_value(cells[shape.valued[-1]]):
            self._add(line, cells)
        else:
            self._place(shape.aligned(record))

    def _place(self, record: Record) -> None:
        if record.mark:
            is_row = self._shape.is_whole(record.cells)
            self._omit(record, "comment", "a row that is commented out" if is_row else "")
        elif self._is_row(record):
            self._settle(record)
            self._add_row(record)
        else:
            self._pending.append(record)

    def _is_row(self, record: Record) -> bool:
        """Whether it is data whatever follows. Converting its cells will name any fault."""
        shape, cells = self._shape, record.cells
        likeness, label = shape.likeness(cells), _label(cells)
        if likeness == "text" or shape.is_whole(cells):
            return likeness == "data"
        if label.endswith((":", "=")) or self._repeats(record):
            return False
        if likeness == "data" and self._ask and label and label in shape.categories:
            return True
        if is_summary_label(label):
            # If it could be fitted, its values decide later. Outlines get no such second look.
            return self._ask and likeness == "data" and len(pattern(shape.own(cells))) > 1
        if 2 * sum(map(is_word, shape.own(cells))) > len(shape.valued):
            return False  # As in "12 rows selected".
        follows = record.line == (self.lines[-1] + 1 if self.lines else self._layout.first_line)
        if likeness == "labelled":
            return follows and len(shape.valued) > 2 and shape.lacks_one(cells)
        return follows or not (label and self.lines)

    def _settle(self, following: Record) -> None:
        """Decide on the lines between two rows of data."""
        shape, pending, self._pending = self._shape, self._pending, []
        resumes = not is_summary_label(_label(following.cells))
        for record in pending:
            likeness = shape.likeness(record.cells)
            follows = bool(self.lines) and record.line == self.lines[-1] + 1
            is_among = self._ask and follows and record.line + 1 == following.line
            is_faulty = likeness == "labelled" and is_among and shape.lacks_one(record.cells)
            is_summary = is_summary_label(_label(record.cells), sure=likeness == "data")
            is_other = is_summary or self._repeats(record)
            if resumes and (likeness == "data" or is_faulty) and not is_other:
                self._add_row(record)
                continue
            if resumes and self._ask and likeness == "text":
                self._refuse_second_table(record, follows)
            self._omit(record)

    def _refuse_second_table(self, record: Record, follows: bool) -> None:
        names = self._shape.names(record)
        if names is None or not all(map(is_word, self._shape.own(names))) or self._repeats(record):
            return
        if not follows or set(names) & set(self._layout.names) - {""}:
            raise InputError(
                f"{self._path}, line {record.line}, seems to head another table: "
                f"{record.text.strip()[:60]!r}. Keep one table in a file, or put # before that "
                f"line if the rows belong together. {HEADER_FLAG}"
            )

    def _repeats(self, record: Record) -> bool:
        """Whether it is a line from above the data, or is made of the header's words."""
        words = record.text.split()
        if set(words) <= self._header_words and not pattern(record.cells):
            return True
        return any(words == each.text.split() for each in self._layout.above)

    def _omit(self, record: Record, role: Role = "note", why: str = "") -> None:
        if role == "note" and self._repeats(record):
            why = "it repeats a line above the data"
        elif role == "note" and pattern(record.cells):
            is_summary = is_summary_label(_label(record.cells))
            role, why = ("summary", "by its label") if is_summary else (role, "it is no whole row")
        text = f"{record.mark}{record.text} {record.remark}"
        self.omitted.append(Omitted(record.line, role, text, why))

    def _add_row(self, record: Record) -> None:
        shape, cells = self._shape, record.cells
        beside = trimmed(cells[shape.width :])
        if beside and is_figure(beside[0]):
            raise InputError(
                f"{self._path}, line {record.line}, has {shape.width + len(beside)} cells, but the "
                f"table has {shape.width} columns. Mend it, or put # before it; or name the "
                "separator with --delimiter."
            )
        if beside:
            text = " ".join(beside).strip()
            self.omitted.append(Omitted(record.line, "note", f"… {text}"))
        if record.remark:
            self.omitted.append(Omitted(record.line, "comment", f"… {record.remark}"))
        if shape.delimiter == WHITESPACE and len(cells) <= shape.valued[-1] and self.lines:
            cells = cells[: shape.valued[0]]  # Nothing says which value is the absent one.
        self._add(record.line, (cells + [""] * shape.width)[: shape.width])

    def _add(self, line: int, cells: list[str]) -> None:
        self.lines.append(line)
        self._extend(cells)

    def _extend(self, cells: list[str]) -> None:
        self._cells += cells
        if len(self._cells) > _CHUNK_CELLS:
            self._pack()

    def _pack(self) -> None:
        cells, width, self._cells = self._cells, self._shape.width, []
        if self._shape.delimiter is None:
            typed, cells = parted(cells)
            self._typed.append(typed.reshape(-1, width))
        end = len(self.lines)
        if end > len(self._texts[0]):
            self._reserve(end + end // 2)
        for place, texts in enumerate(self._texts):
            texts[end - len(cells) // width : end] = cells[place::width]

    def _reserve(self, rows: int) -> None:
        """Room for that many rows. Joining pieces at the end would take twice the memory."""
        for place, texts in enumerate(self._texts):
            if rows > len(texts):
                self._texts[place] = np.zeros(rows, StringDType())
                self._texts[place][: len(texts)] = texts


def parted(cells: list[str]) -> tuple[Array, list[str]]:
    """The cells that are numbers by their type, NaN elsewhere; and the others, "" elsewhere."""
    numbers = np.array([float(cell) if isinstance(cell, Typed) else np.nan for cell in cells])
    texts = ["" if isinstance(cell, Typed) else cell for cell in cells]
    for place in np.flatnonzero(np.abs(numbers) >= EXACT_INTEGERS).tolist():
        if cells[place].lstrip("-").isdecimal():  # Only its text has all its digits.
            numbers[place], texts[place] = np.nan, str(cells[place])
    return numbers, texts


def _label(cells: list[str]) -> str:
    """The words before a row's first figure."""
    words = []
    for cell in cells:
        if is_figure(cell):
            break
        words += [cell] if is_word(cell) else []
    return " ".join(words)
