"""Which mark is the decimal one. It is worked out from evidence, and never guessed."""

from dataclasses import dataclass, field

import numpy as np

from vabench.base.errors import InputError
from vabench.files.cells import plain_number
from vabench.files.table import WITNESSES, RawColumn, RawTable

MARK_NAMES = {".": "point", ",": "comma"}


Witness = tuple[int, str]  # A row and its cell.


@dataclass
class _Evidence:
    """For each mark, a cell that proves it decimal, and one in which it could be either."""

    proofs: dict[str, Witness] = field(default_factory=dict)
    open_cases: dict[str, Witness] = field(default_factory=dict)
    grouped: bool = False

    def hear(self, column: RawColumn) -> None:
        for rows in column.marked:
            for row in rows.tolist():
                cell = str(column.cells[row])
                marks = [mark for mark in MARK_NAMES if mark in cell]
                readings = [mark for mark in MARK_NAMES if plain_number(cell, mark)]
                if len(readings) == 2:
                    self.open_cases.setdefault(marks[0], (row, cell))
                elif readings:
                    self.proofs.setdefault(readings[0], (row, cell))
                    self.grouped |= marks != readings


def decimal_mark(table: RawTable, columns: list[RawColumn], stated: str | None) -> str:
    """The mark that the cells prove. 1,234 and 1.234 prove nothing; 0,5 and 1,234.5 do."""
    if stated not in (None, *MARK_NAMES):
        raise InputError(f"--decimal must be '.' or ',', not {stated!r}.")
    if stated:
        return stated
    evidence, columns = _Evidence(), [c for c in columns if c.kind not in ("date", "time")]
    for column in columns:
        evidence.hear(column)
    if len(evidence.proofs) == 2:
        (row, point), (other, comma) = evidence.proofs["."], evidence.proofs[","]
        raise InputError(
            f"{table.where(row)} has {point!r}, but {table.line_word} {table.lines[other]} has "
            f"{comma!r}. Use one decimal mark throughout."
        )
    # Semicolons are there to leave the comma free for decimals.
    mark = next(iter(evidence.proofs), "," if table.delimiter == ";" else ".")
    # The other mark would be read as grouping thousands, which needs evidence too.
    doubts = [case for m, case in evidence.open_cases.items() if m != mark and not evidence.grouped]
    if not evidence.proofs and mark in evidence.open_cases:
        doubts += filter(None, (_like_thousands(column, mark) for column in columns))
    for row, cell in doubts[:1]:
        raise InputError(
            f"{table.where(row)}: {cell!r} could have a decimal mark or a thousands mark. "
            "Say which is the decimal one with --decimal . or --decimal ,"
        )
    return mark


def likely_mark(table: RawTable, stated: str | None) -> str:
    """The mark for a first look at all columns, before it is known which ones matter."""
    try:
        return decimal_mark(table, [c for c in table.columns if c.kind == "number"], stated)
    except InputError:
        return "," if table.delimiter == ";" else "."


def _like_thousands(column: RawColumn, mark: str) -> Witness | None:
    """A cell such as 1.170 beside ones such as 870.

    A format with three decimals would write 870.000, and a free one 1.17; and as decimals, the
    marked cells would be far smaller than the others.
    """
    is_marked = np.strings.find(column.cells, mark) >= 0
    marked, bare = (np.flatnonzero(sort)[:WITNESSES] for sort in (is_marked, ~is_marked))
    small, whole = (
        [abs(float(text)) for row in rows if (text := plain_number(column.cells[row], mark))]
        for rows in (marked, bare)
    )
    if not small or not any(whole) or max(whole) >= 1000:
        return None
    padded = any(column.cells[row].endswith("0") for row in marked)
    if padded or np.median(whole) > 10 * np.median(small):
        return marked[0], str(column.cells[marked[0]])
    return None
