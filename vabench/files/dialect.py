"""What the user says about a file, where it would be ambiguous."""

from dataclasses import dataclass

from vabench.base.flags import flag


@dataclass(frozen=True)
class Dialect:
    """How a table is written. None leaves it to the evidence in the file."""

    delimiter: str | None = flag(None, "The data's separator; or tab, or space.", metavar="CHAR")
    decimal: str | None = flag(None, "The data's decimal mark.", metavar="CHAR")
    header_line: int | None = flag(None, "The line of the names; 0: none.", int, least=0)
    encoding: str | None = flag(None, "The data's code page, such as cp1251.", metavar="NAME")
    sheet: str | None = flag(None, "The sheet of a workbook.", metavar="NAME")
    grid: bool = flag(False, "The data are a matrix of heights.", bool)
    keep_summaries: bool = flag(False, "Fit rows that look like means or totals too.", bool)
