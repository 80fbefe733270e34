"""The lines of a text: one at a time, or a run of plain rows at once."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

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
