"""An outline from a table of vertices. Every line is a vertex, a break between rings, or text."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from vabench import InputError
from vabench.toolkit import Array, Table, did_you_mean, read_table
from vabench_plugins.domains.outlines import marks
from vabench_plugins.domains.outlines.airfoils import around_airfoil
from vabench_plugins.domains.outlines.areas import Area, OutlineError
from vabench_plugins.domains.outlines.columns import VertexTable, changes, in_runs, roles_of
from vabench_plugins.domains.outlines.features import folded
from vabench_plugins.domains.outlines.marks import Break
from vabench_plugins.domains.outlines.rings import Vertices, area_of

_SENTINELS = [999, 9999, 99999, 999999]  # In both coordinates, with either sign, they part rings.
_LEADING = (".gmt", ".xyz")  # Formats that put x and y first.
_FAR = 10  # Times the size of the outline.


def table_area(path: Path, text: str | None, feature: int | str | None) -> Area:
    """The area within all rings of a table, or those of one group. A workbook has no ``text``."""
    suffix = path.suffix.lower()
    lines = [] if text is None else text.split("\n")
    aside, counts, notes = marks.set_aside([line.strip() for line in lines], suffix)
    if text is not None:
        text = "\n".join("" if k in aside else line for k, line in enumerate(lines, start=1))
    leading = bool(counts) or suffix in _LEADING or any(t.startswith(">") for t in aside.values())
    try:
        table = read_table(path, text)
        roles = roles_of(table, leading)
    except OutlineError:
        raise
    except InputError as error:  # The flags that settle a data file do not apply here.
        sentences = str(error).replace("; or ", ". ").split(". ")
        cause = ". ".join(part for part in sentences if " --" not in part)
        raise InputError(f"{cause.rstrip('.')}. An outline needs plain columns x and y.") from None
    breaks, is_hole, remarks = _breaks(table, table.omitted | aside, counts)
    is_hole = is_hole if roles.is_hole is None else roles.is_hole
    listed = Vertices(roles.points, table.lines, breaks, is_hole)
    rows, breaks = _arranged(listed, _separators(table, roles.points), roles, feature)
    vertices = _taken(listed, rows, breaks)
    if (
        len(rows) > 3
        and breaks[1:].max() < Break.SEGMENT
        and (foil := around_airfoil(vertices.points))
    ):
        area = area_of(_taken(vertices, foil[0], np.zeros(len(foil[0]), dtype=int))).noting(foil[1])
    else:
        area = _despite_hints(vertices, {name: cells[rows] for name, cells in roles.maybe.items()})
    if area.shape.is_empty:
        raise OutlineError(
            "its vertices lie on a line, and enclose no area. Check the columns x and y."
        )
    return area.noting(notes + roles.notes + remarks)


def _taken(vertices: Vertices, rows: Array, breaks: Array) -> Vertices:
    is_hole = None if vertices.is_hole is None else vertices.is_hole[rows]
    return Vertices(vertices.points[rows], vertices.lines[rows], breaks, is_hole)


def _breaks(
    table: Table, others: dict[int, str], counts: set[int]
) -> tuple[Array, Array | None, list[str]]:
    """The break before each row, the rows in GMT's holes, and notes on the lines left out."""
    size = len(table.lines)
    notes: list[str] = []
    breaks, holes = np.zeros(size + 1, dtype=int), np.zeros(size + 1, dtype=bool)
    header = _header_line(table)
    blanks = np.r_[0, np.diff(table.lines) - 1, 0]
    for number, text in sorted(others.items()):
        row = int(np.searchsorted(table.lines, number))
        kind, found = (
            (Break.RING, []) if number in counts else marks.break_at(number, text, number <= header)
        )
        breaks[row], notes = max(breaks[row], kind), notes + found
        holes[row] |= marks.marks_a_hole(text)
        blanks[row] -= 1
    spacing = blanks[1:size].min() if size > 1 else 0  # Some files have a blank after each line.
    breaks = np.maximum(breaks, Break.GAP * (blanks > spacing))[:size]
    opening = np.maximum.accumulate(np.arange(size) * (breaks >= Break.SEGMENT))
    return breaks, holes[opening] if holes.any() else None, notes


def _header_line(table: Table) -> int:
    """The line of the column names, or else the last one above the rows."""
    first, names = int(table.lines[0]), [column.name for column in table.columns[-2:]]
    named = (k for k, text in table.omitted.items() if k < first and all(n in text for n in names))
    return max(named, default=first - 1)


def _separators(table: Table, points: Array) -> Array:
    """Which rows only part rings: NaN, NaN and a far 999, 999."""
    x, y = points.T
    is_gap = np.isnan(x) | np.isnan(y)
    if is_gap.any():
        cells = np.char.lower([column.texts() for column in table.columns])
        is_meant = np.isnan(x) & np.isnan(y) & (np.isin(cells, ["nan", "na"]).sum(axis=0) > 1)
        for line in table.lines[is_gap & ~is_meant][:1]:
            raise OutlineError(
                f"line {line}: a coordinate is missing. Fill it in, or empty the line."
            )
    is_sentinel = (x == y) & np.isin(np.abs(x), _SENTINELS)
    rest = points[~is_gap & ~is_sentinel]
    if len(rest) > 2:
        is_far = np.abs(points - rest[0]).max(axis=1) > _FAR * np.ptp(rest, axis=0).max()
        is_gap |= is_sentinel & is_far
    return np.asarray(is_gap)


def _arranged(
    listed: Vertices, is_gap: Array, roles: VertexTable, feature: int | str | None
) -> tuple[Array, Array]:
    """The wanted rows, group by group and in order, and the break before each."""
    breaks = listed.breaks.copy()
    breaks[1:] = np.maximum(breaks[1:], Break.GAP * is_gap[:-1])
    rows = np.flatnonzero(~is_gap & _wanted(roles, feature))
    if not len(rows):
        raise OutlineError("it has no vertex with both coordinates. Check the columns x and y.")
    keys = np.zeros(len(rows), dtype=int)
    for cells in roles.groups.values():
        codes = np.unique(cells[rows], return_inverse=True)[1]
        keys = np.unique(keys * len(rows) + codes, return_inverse=True)[1]
    starts = changes(keys)
    order = None if roles.order is None else roles.order[rows]
    if in_runs(starts) and not _is_resumed(keys, order):
        keys = np.cumsum(starts)  # Ring 0 may come again, in the next polygon.
    if order is not None and not _is_unique(keys, order):
        restarts = np.r_[False, (np.diff(order) < 0) & (order[1:] == order.min())]
        keys, order = np.cumsum(starts | restarts) if in_runs(starts | restarts) else keys, None
    arranged = np.argsort(keys, kind="stable") if order is None else np.lexsort((order, keys))
    is_moved = (np.diff(arranged) != 1).any()
    kept = Break.NONE if is_moved and order is not None else breaks[rows[arranged]]
    return rows[arranged], np.maximum(kept, Break.RING * changes(keys[arranged]))


def _is_unique(keys: Array, order: Array) -> bool:
    return bool(np.isfinite(order).all() and len(np.unique(keys + 1j * order)) == len(keys))


def _is_resumed(keys: Array, order: Array | None) -> bool:
    """Whether the order of the vertices goes on where a group comes again."""
    return order is not None and _is_unique(keys, order) and bool((np.diff(order) != 1).any())


def _wanted(roles: VertexTable, feature: int | str | None) -> Array:
    labels = {name: cells.astype(str) for name, cells in (roles.maybe | roles.groups).items()}
    known = [f"{name}={cell}" for name, cells in labels.items() for cell in np.unique(cells)]
    if not feature:
        if feature == 0 and any(changes(cells).any() for cells in roles.groups.values()):
            roles.notes.append(f"feature=0 is the whole table. For a group, write {known[0]!r}.")
        return np.ones(len(roles.points), dtype=bool)
    if isinstance(feature, str):
        found = [
            (f"{name}={cell}", cells == cell)
            for name, cells in labels.items()
            for cell in np.unique(cells)
            if folded(feature) in (folded(cell), folded(f"{name}={cell}"))
        ]
        if any((rows != found[0][1]).any() for _, rows in found):
            raise OutlineError(
                f"{feature!r} could mean {' or '.join(repr(n) for n, _ in found)}. Say which."
            )
        if found:
            return np.asarray(found[0][1])
    offer = f", or pick a group, as in feature={known[0]!r}" if known else ""
    raise OutlineError(
        f"it has no feature {feature!r}.{did_you_mean(str(feature), known)} A table is one "
        f"outline: leave `feature` out{offer}."
    )


def _despite_hints(vertices: Vertices, maybe: dict[str, Array]) -> Area:
    """The area, if what might part rings makes no difference or gives the only valid reading."""
    hints = {"a comment": ("Put a blank line there", vertices.breaks == Break.HINT)}
    for name, cells in maybe.items():
        hints[f"the column {name}"] = ("Call it ring", changes(cells))
    area, refusal = None, None
    try:
        area = area_of(vertices)
    except OutlineError as fault:
        refusal = fault
    for what, (cure, starts) in hints.items():
        if not len(new := np.flatnonzero((starts & (vertices.breaks < Break.GAP))[1:]) + 1):
            continue
        try:
            other = area_of(
                replace(vertices, breaks=np.maximum(vertices.breaks, Break.GAP * starts))
            )
        except OutlineError:
            continue
        where = f"line {vertices.lines[new[0]]}: {what}"
        if area is None:
            return other.noting([f"{where} is read as starting a new ring here."])
        if not area.matches(other):
            raise OutlineError(
                f"{where} may start a new ring here, for an area of {other.shape.area:.6g}, "
                f"or not, for one of {area.shape.area:.6g}. {cure} if it does, or else remove it."
            )
    if area is None:
        raise OutlineError(str(refusal))
    return area
