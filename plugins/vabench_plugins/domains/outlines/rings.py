"""Cut a list of vertices into rings: at the breaks in the file, and where a ring closes."""

from bisect import bisect_left
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.domains.outlines.areas import Area, OutlineError, Ring, nested
from vabench_plugins.domains.outlines.marks import Break

_SAME_VERTEX = 1e-11  # As a share of the outline's size: sin 2π is not quite sin 0.
_LONG_CHORD = 2  # An edge this many times as long as all others of a ring was hardly meant.


@dataclass(frozen=True, eq=False)
class Vertices:
    """For each vertex its point, its line, the break before it, and whether it is in a hole."""

    points: Array
    lines: Array
    breaks: Array
    is_hole: Array | None


def area_of(vertices: Vertices) -> Area:
    cutter = _Cutter(vertices)
    rings = [
        cutter.ring(rows)
        for block in _cut(np.arange(len(vertices.points)), vertices.breaks >= Break.RING)
        for rows in cutter.rings(block)
    ]
    return nested(rings).noting(cutter.notes)


def _cut(rows: Array, starts: Array) -> list[Array]:
    return np.split(rows, np.flatnonzero(starts[1:]) + 1)


@dataclass
class _Cutter:
    """A piece or a ring is an array of rows. Equal vertices have the same entry in ``ids``."""

    vertices: Vertices
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.points = self.vertices.points
        grain = _SAME_VERTEX * np.ptp(self.points, axis=0)
        grid = np.round((self.points - self.points[0]) / np.where(grain > 0, grain, 1))
        _, self.firsts, self.ids = np.unique(grid @ [1, 1j], return_index=True, return_inverse=True)

    def where(self, rows: Array) -> str:
        first, last = self.vertices.lines[rows].min(), self.vertices.lines[rows].max()
        return f"line {first}" if first == last else f"lines {first}-{last}"

    def ring(self, rows: Array) -> Ring:
        if len(rows) < 3:
            raise OutlineError(
                f"{self.where(rows)}: a ring needs three vertices, and this has {len(rows)}. "
                "Remove it, or what parts it from its ring."
            )
        is_hole = None if self.vertices.is_hole is None else bool(self.vertices.is_hole[rows[0]])
        return Ring(self.points[self.firsts[self.ids[rows]]], self.where(rows), is_hole)

    def attempt(self, pieces: list[Array]) -> Area | None:
        """The area that the pieces have as rings, if they are any."""
        try:
            rings = [self.ring(rows) for rows in pieces]
            area = nested([Ring(ring.points, ring.where) for ring in rings])
        except OutlineError:
            return None
        return None if area.shape.is_empty else area

    def is_closed(self, rows: Array) -> bool:
        return len(rows) > 3 and bool(self.ids[rows[0]] == self.ids[rows[-1]])

    def rings(self, block: Array) -> list[Array]:
        stretches = _cut(block, self.vertices.breaks[block] >= Break.GAP)
        pieces = [piece for stretch in stretches for piece in self._closing(stretch)]
        found = []
        for is_closed, alike in groupby(pieces, self.is_closed):
            run = list(alike)
            found += run if is_closed or len(run) == 1 else self._open_rings(run)
        return found

    def _closing(self, stretch: Array) -> list[Array]:
        """Cut after each return to a ring's first vertex."""
        is_new = np.r_[True, np.diff(self.ids[stretch]) != 0]
        rows, is_doubled = stretch[is_new], np.r_[~is_new[1:], False][is_new]
        ids, last = self.ids[rows], int(is_new.sum()) - 1
        returns = _returns(ids)
        pieces, start = [], 0
        while (end := returns.get(start)) is not None:
            pieces.append(rows[start : end + 1])
            goes_on = end in returns and (is_doubled[end] or end + 1 not in returns)
            start = end if goes_on else end + 1
        rest = rows[start:]
        if pieces and len(rest) < 3 and np.isin(ids[start:], ids[:start]).all():
            return pieces  # The way back from a hole, or a vertex too many.
        # From these places on, closed rings follow each other to the end.
        whole = {last + 1}
        for place in sorted(returns, reverse=True):
            whole |= {place} if place > start and returns[place] + 1 in whole else set()
        if (resumes := min(whole)) <= last:
            apart = [rows[start:resumes], *self._closing(rows[resumes:])]
            return pieces + self._either(rest, apart)
        if pieces and len(rest) > 2:
            self.notes.append(
                f"{self.where(rest)}: these vertices follow a closed ring, and are read as "
                "another, though they do not return to their first."
            )
        return [*pieces, rest if pieces or len(rest) > 2 else stretch]

    def _either(self, whole: Array, apart: list[Array]) -> list[Array]:
        """Open vertices and then closed rings, or one ring that ends by touching itself."""
        one, several = self.attempt([whole]), self.attempt(apart)
        if one and several and not one.matches(several):
            raise OutlineError(
                f"{self.where(apart[1])} close a ring, but the vertices before them do not. As "
                f"separate rings they have an area of {several.shape.area:.6g}, and as one ring "
                f"{one.shape.area:.6g}. End each ring on its first vertex."
            )
        return [whole] if one and not several and len(apart[0]) > 2 else apart

    def _open_rings(self, pieces: list[Array]) -> list[Array]:
        """Pieces that do not close are each a ring, unless they are arcs of one."""
        if loops := self._loops(pieces):
            return loops
        found = []
        is_segment = self.vertices.breaks[[rows[0] for rows in pieces]] >= Break.SEGMENT
        for numbers in _cut(np.arange(len(pieces)), is_segment):
            found += self._across_gaps([pieces[k] for k in numbers])
        return found

    def _loops(self, pieces: list[Array]) -> list[Array]:
        """The rings that the pieces make end to end, in any order, if all of them do."""
        if min(map(len, pieces)) < 2:
            return []
        ends = np.array([self.ids[rows[[0, -1]]] for rows in pieces])
        at: dict[int, list[int]] = {}
        for k, end in enumerate(ends.ravel().tolist()):
            at.setdefault(end, []).append(k // 2)
        if any(len(set(meeting)) != 2 or len(meeting) != 2 for meeting in at.values()):
            return []
        loops, left = [], dict.fromkeys(range(len(pieces)))
        while left:
            loop, piece = [], next(iter(left))
            end = ends[piece, 0]
            while piece in left:
                del left[piece]
                loop.append(pieces[piece][:: 1 if ends[piece, 0] == end else -1])
                end = self.ids[loop[-1][-1]]
                piece = sum(at[end]) - piece
            loops.append(np.concatenate(loop))
        return loops

    def _across_gaps(self, pieces: list[Array]) -> list[Array]:
        """Blank lines part rings, but some stand within one."""
        whole = np.concatenate(pieces)
        returns, is_short = self.is_closed(whole), min(map(len, pieces)) < 3
        # A stray vertex beside several rings must not tie them together.
        is_stray = is_short and not returns and sum(len(rows) > 2 for rows in pieces) > 1
        if len(pieces) == 1 or is_stray:
            return pieces
        edges = [self._edges(rows) for rows in pieces]
        is_arc = is_short or any(each[-1] > _LONG_CHORD * each[:-1].max() for each in edges)
        is_shorter = self._edges(whole).sum() < sum(map(np.sum, edges)) * (1 - _SAME_VERTEX)
        joined = self._closing(whole) if returns else [whole]
        if not (returns or is_short or is_shorter) or not (one := self.attempt(joined)):
            return pieces
        gap, several = f"line {self.vertices.lines[pieces[1][0]]}", self.attempt(pieces)
        if several and one.matches(several):
            return pieces
        meet = all(self.ids[a[-1]] == self.ids[b[0]] for a, b in pairwise(pieces))
        if (is_arc and (returns or meet)) or (not several and (is_arc or returns)):
            self.notes.append(f"{gap}: the ring is read as going on here, despite the gap above.")
            return joined
        if several:
            doubt = (
                f"{gap}: a new ring seems to start here, for an area of {several.shape.area:.6g}. "
                f"If the ring goes on, for one of {one.shape.area:.6g}, remove the gap above; if "
                "not, end each ring on its first vertex."
            )
            if is_arc or returns:
                raise OutlineError(doubt)
            self.notes.append(doubt)
        return pieces

    def _edges(self, rows: Array) -> Array:
        """Their lengths, with the one that closes the ring last."""
        return np.asarray(np.hypot(*np.diff(self.points[np.r_[rows, rows[0]]], axis=0).T))


def _returns(ids: Array) -> dict[int, int]:
    """For each place whose vertex comes again after two or more others, where it first does."""
    places: dict[int, list[int]] = {}
    _, inverse, counts = np.unique(ids, return_inverse=True, return_counts=True)
    for place in np.flatnonzero(counts[inverse] > 1).tolist():
        places.setdefault(ids[place], []).append(place)
    return {
        place: same[later]
        for same in places.values()
        for place in same
        if (later := bisect_left(same, place + 3)) < len(same)
    }
