"""The lines of a table of vertices that are no vertices, and what each says about the rings."""

import re
from enum import IntEnum

from vabench_plugins.domains.outlines.areas import OutlineError


class Break(IntEnum):
    """How surely a ring ends between two vertices."""

    NONE = 0
    HINT = 1  # A comment: it may as well stand within a ring.
    GAP = 2  # A blank line, a heading or a row of NaN.
    SEGMENT = 3  # GMT's >, or END. Segments that meet are still one ring.
    RING = 4  # A new count, or a new value in a grouping column.


_COMMENT = re.compile(r"[#%!]|//")
_STARTS_AS_NUMBER = re.compile(r"""["'(\[]?[+\-−–]?[.,]?\d""")
_STARTS_AS_GAP = re.compile(r"(?i)[+-]?(?:nan?|inf|null|none)\b[\s,;]+[+-]?\.?\d")
_NUMBER = re.compile(r"(?<![\w.])\d[\d.]*(?:[eEdD][+-]?\d+)?(?![\w.])")
_NUMBER_CELL = re.compile(r'[,;\t] *"?-?\.?\d[\d.eE+-]*"? *(?:[,;\t]|$)')
_ENDS_AS_ROW = re.compile(r"(?<![\w.-])-?\.?\d[\d.]*[\s,;]+-?\.?\d[\d.]*$")
_WORD = re.compile(r"[^\W\d_]{3}")
_RING_WORD = re.compile(r"(?i)\b(?:ring|hole|island|part|polygon|outer|inner|segment|contour|loop)")
_SEGMENT = re.compile(r"(?i)>.*|end")
_NO_VERTEX = re.compile(r"(?i)(?:nan?\b[\s,;]*){2,}")
_GMT_HOLE = re.compile(r">.*\s?-Ph\b|#\s*@H\b")
# A count of vertices, perhaps with Surfer's flag or the number of columns, and a name.
_COUNT = re.compile(r"""(\d{1,9})(?:\.0*)?(?:[\s,;]+([012]))?[\s,;]*(?:[\s,;]["'#!A-Za-z].*)?""")
_SURFER_COUNT = re.compile(r"(\d{1,9})(?:\.0*)?(?:[\s,;]+([01])(?:[\s,;].*)?|[\s,;]*|[\s,;]+\D.*)")
_LONGEST_BY_CHANCE = 8  # Beyond this, a vertex is unlikely to equal the number of those after it.


def set_aside(lines: list[str], suffix: str) -> tuple[dict[int, str], set[int], list[str]]:
    """The lines that could be taken for rows, by number; those of them that are counts; notes."""
    aside: dict[int, str] = {}
    numeric: list[int] = []
    is_labelled = False
    for number, line in enumerate(lines, start=1):
        if _STARTS_AS_NUMBER.match(line):
            if numeric or aside or not _is_title(line):
                numeric.append(number)
            else:
                aside[number] = line
        elif _SEGMENT.fullmatch(line) or _NO_VERTEX.fullmatch(line) or _is_heading(line):
            aside[number] = line
            is_labelled |= line.upper() == "END"
    counts, notes = _counts(lines, numeric, suffix == ".bln")
    if is_labelled and not counts:  # Where END closes each ring, a lone number opens it.
        counts = [number for number in numeric if lines[number - 1].isdecimal()]
    return aside | {number: lines[number - 1] for number in counts}, set(counts), notes


def _is_title(line: str) -> bool:
    """Such as "20-32C AIRFOIL", which starts like a row."""
    return bool(_WORD.search(line)) and _is_heading(f"_{line}", figures=(0, 1))


def _is_heading(line: str, figures: tuple[int, ...] = (1,)) -> bool:
    """Such as "NACA 0012" or "Ring 2": too few numbers for a vertex, and no cells."""
    is_plain = bool(re.match(r"\w[^,;\t|]*$", line)) and not _COUNT.fullmatch(line.lstrip("_"))
    is_plain &= not _STARTS_AS_GAP.match(line)
    return is_plain and len(_NUMBER.findall(line.lstrip("_"))) in figures


def _counts(lines: list[str], numeric: list[int], is_surfer: bool) -> tuple[list[int], list[str]]:
    """The lines that count the vertices after them, if such lines lead to the end of the file."""
    pattern, counts, is_sure, place = _SURFER_COUNT if is_surfer else _COUNT, [], True, 0
    while place < len(numeric) and (found := pattern.fullmatch(lines[numeric[place] - 1])):
        if int(found[1]) < (1 if is_surfer else 3):
            break
        counts.append(numeric[place])
        rows = numeric[place + 1 : place + 1 + int(found[1])]
        ends = [lines[number - 1].split() for number in rows[:1] + rows[-1:]]
        is_sure &= len(rows) > 2 and (not found[2] or ends[0] == ends[1])
        place += int(found[1]) + 1
    if not counts or (place == len(numeric) and (is_sure or is_surfer)):
        return counts, []
    first, last = lines[counts[0] - 1], lines[counts[-1] - 1]
    if is_surfer or (first.isdecimal() and "END" not in map(str.upper, lines)):
        raise OutlineError(
            f"line {counts[-1]}: {last[:40]!r} should give the number of vertices in a ring, but "
            "another number of them follows. Mend the counts, or put # before a title."
        )
    closes = any(lines[number - 1] == first for number in set(numeric) - set(counts))
    if place != len(numeric) or closes or any(lines[: counts[0] - 1]):
        return [], []
    doubt = f"line {counts[0]}: {first[:40]!r} could be a vertex, or count the vertices after it."
    cure = "If it is a count, name the file .bln; if not, put the header x y above it."
    if len(counts) > 1 or len(numeric) > _LONGEST_BY_CHANCE:
        raise OutlineError(f"{doubt} {cure}")
    return [], [f"{doubt} It is read as a vertex. {cure}"]


def marks_a_hole(text: str) -> bool:
    return bool(_GMT_HOLE.match(text))


def break_at(number: int, text: str, is_above: bool) -> tuple[Break, list[str]]:
    """What a line that is no vertex says, and a note if it might have been meant as one.

    Above the header, or the first row if there is none, a title may hold any numbers.
    """
    if _SEGMENT.fullmatch(text) or marks_a_hole(text):
        return Break.SEGMENT, []
    if _COMMENT.match(text):
        is_vertex = _STARTS_AS_NUMBER.match(text.lstrip("#%!/ \t"))
        return Break.NONE if is_vertex else Break.GAP if _RING_WORD.search(text) else Break.HINT, []
    has_word, starts_as_row = _WORD.search(text), _STARTS_AS_NUMBER.match(text.lstrip(",; \t"))
    if _STARTS_AS_GAP.match(text):
        is_faulty = True
    elif is_above:
        is_faulty = bool(starts_as_row and not has_word)
    else:
        has_cell = _NUMBER_CELL.search(text) and not _RING_WORD.search(text)
        is_faulty = bool(starts_as_row or has_cell or (_NUMBER.search(text) and not has_word))
    if is_faulty:
        raise OutlineError(
            f"line {number}: {text[:60]!r} is not a vertex. Mend it, or put # before it."
        )
    is_doubtful = (_ENDS_AS_ROW if is_above else _NUMBER).search(text)
    note = f"line {number}: {text[:60]!r} is not a vertex, and is left out."
    return Break.GAP, ([note] if is_doubtful and not _RING_WORD.search(text) else [])
