"""What became of each line of a file that is not a row of data."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vabench.base.arrays import Array

Role = Literal["header", "units", "title", "comment", "summary", "note"]
_QUOTED = 4  # Lines that could be taken for data, in the brief form.


class Omitted(NamedTuple):
    """A line, or the end of one, that is not data. ``why`` is given where it could be."""

    line: int
    role: Role
    text: str
    why: str = ""

    def __str__(self) -> str:
        text = " ".join(self.text.split())
        shown = repr(text if len(text) <= 60 else text[:59] + "…")
        return f"{self.role} ({self.why}): {shown}" if self.why else f"{self.role}: {shown}"


def spans(lines: ArrayLike, word: str = "line", most: int | None = 6) -> str:
    """Numbers as in "lines 2-5, 9", with at most that many runs."""
    numbers = np.sort(lines, axis=None)
    numbers = numbers[np.r_[True, np.diff(numbers) > 0]]
    ends = np.flatnonzero(np.diff(numbers) > 1)
    runs = list(zip(np.r_[0, ends + 1][:most], np.r_[ends, len(numbers) - 1][:most], strict=True))
    shown = [f"{numbers[a]}-{numbers[b]}" if b > a else f"{numbers[a]}" for a, b in runs]
    rest = len(numbers) - 1 - runs[-1][1]
    listed = f"{word}{'s' if len(numbers) > 1 else ''} {', '.join(shown)}"
    return f"{listed} and {rest:,} more" if rest else listed


def brief(omitted: list[Omitted], word: str) -> list[str]:
    """Every omission by its role and line, and the doubtful ones with their text."""
    quoted = sorted((each for each in omitted if each.why), key=lambda o: o.role != "summary")
    del quoted[_QUOTED:]
    by_role: dict[str, list[int]] = {}
    for each in omitted:
        if each not in quoted and each.role != "header":
            by_role.setdefault(each.role, []).append(each.line)
    parts = [f"{role} on {spans(lines, word)}" for role, lines in by_role.items()]
    notes = [f"Left out: {'; '.join(parts)}."] if parts else []
    return notes + [f"Left out: {word} {each.line}, {each}." for each in sorted(quoted)]


def in_full(omitted: Iterable[Omitted], data_lines: Array, word: str) -> list[str]:
    """A sentence for each omission, and one for the data. All other lines are blank or rules."""
    found = [f"{word.capitalize()} {each.line}: {each}" for each in sorted(omitted)]
    return [*found, f"Data: {spans(data_lines, word, most=200)}."]
