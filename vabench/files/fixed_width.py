"""Fortran's fixed-width fields, which touch when a number fills its field: 12.500-13.250."""

import re
from collections import Counter
from itertools import pairwise

from vabench.files.cells import is_missing, is_number, is_value

_NUMERIC = re.compile(r"(?<!\S)[-+.\d*][-+.\dEeDd*]*(?!\S)")
# A sign inside a run of digits starts a number, and stars fill the field of one that is too wide.
_SEAM = re.compile(r"(?<=[\d.*])(?=[+-])|(?<=[\d.])(?=\*)|(?<=\*)(?=[\d.])")
_FRACTION = re.compile(r"\.\d*(?:[EeDd][+-]\d+)?")
_ALIGNED_SHARE = 0.7  # Of the lines of numbers; the others may be a count, or a note.


def find_cuts(lines: list[str]) -> list[int]:
    """The positions at which fields end, if some of them touch; otherwise none."""
    rows = [line.rstrip() for line in lines if _is_row(line)]
    if not rows:
        return []
    length, count = Counter(map(len, rows)).most_common(1)[0]
    if count < max(2, _ALIGNED_SHARE * len(rows)):
        return []
    rows = [row for row in rows if len(row) == length]
    tokens = [token for row in rows for token in _NUMERIC.finditer(row)]
    jams = [token for token in tokens if _is_jam(token[0])]
    if not jams and len({len(row.split()) for row in rows}) == 1:
        return []
    cuts = {token.end() for token in tokens}
    cuts |= {jam.start() + seam.start() for jam in jams for seam in _SEAM.finditer(jam[0])}
    for jam in jams:
        edges = sorted(cut for cut in cuts if jam.start() < cut <= jam.end())
        for start, end in pairwise([jam.start(), *edges]):
            before = max((cut for cut in cuts if cut <= start), default=0)
            cuts |= _equal_fields(jam.string, before, end)
    found = sorted(cuts)
    parted = [separated(row, found) for row in rows]
    pieces = [token for row in parted for token in _NUMERIC.findall(row)]
    is_table = len({len(row.split()) for row in parted}) == 1
    return found if is_table and all(is_value(p) or is_missing(p) for p in pieces) else []


def separated(line: str, cuts: list[int]) -> str:
    """The line with a space at each cut that falls within a run of numbers."""
    if len(line.rstrip()) != cuts[-1]:
        return line

    def parted(token: re.Match[str]) -> str:
        inner = [cut for cut in cuts if token.start() < cut < token.end()]
        return " ".join(line[a:b] for a, b in pairwise([token.start(), *inner, token.end()]))

    return _NUMERIC.sub(parted, line)


def common_ends(lines: list[str], width: int) -> tuple[int, ...]:
    """Where the cells of nearly all rows end, if that is the same; otherwise nothing."""
    rows = [tuple(token.end() for token in re.finditer(r"\S+", line)) for line in lines]
    found = Counter(ends for ends in rows if len(ends) == width)
    ends, count = (found.most_common(1) or [((), 0)])[0]
    return ends if count >= max(5, 0.9 * found.total()) else ()


def fields_at(line: str, ends: tuple[int, ...]) -> list[str]:
    """The fields of a full line, if each is a number that reaches its end, or a gap."""
    fields = [line[start:end].lstrip() for start, end in pairwise([0, *ends])]
    is_row = len(line.rstrip()) == ends[-1] and all(is_number(f) or is_missing(f) for f in fields)
    return fields if is_row and any(fields[:-1]) and " " not in "".join(fields) else []


def _is_row(line: str) -> bool:
    numeric = sum(map(len, _NUMERIC.findall(line)))
    filled = len(line.replace(" ", ""))
    return 2 * numeric > filled and not re.search(r"[\t,;|#]|^[^\d]*$", line)


def _is_jam(token: str) -> bool:
    """Whether it is numbers that touch. Without a point, 12-13 is more likely a name."""
    if is_missing(token) or not ("." in token or "*" in token):
        return False
    return not is_value(token) or (token.count(".") > 1 and is_number(token))


def _equal_fields(line: str, start: int, end: int) -> set[int]:
    """Where fields end that always touch, if their points show them to be of one format."""
    fractions = list(_FRACTION.finditer(line, start, end))
    if len(fractions) < 2:
        return set()
    width = fractions[-1].start() - fractions[-2].start()
    steps = {after.start() - before.start() for before, after in pairwise(fractions)}
    if steps != {width} or width * len(fractions) != end - start:
        return set()
    return set(range(start + width, end, width))
