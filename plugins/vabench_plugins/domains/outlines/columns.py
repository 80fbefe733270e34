"""The part of each column in a table of vertices: coordinate, group, order, mark of a hole."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from vabench.toolkit import Array, Column, Table, to_numbers
from vabench_plugins.domains.outlines.areas import OutlineError

_AXES = (
    r"x|x ?coord\w*|lon|long|lng|longitude|east|easting",
    r"y|y ?coord\w*|lat|latitude|north|northing",
)
_NUMBERED = r"(?: ?(?:id|no|nr|num|number|index|idx|name))?"
# QGIS's names are also listed as a shapefile cuts them.
_RING = rf"(?:ring|part){_NUMBERED}|vertex part|vertex part ring|vertex par|vertex p 1"
_GROUP = (
    r"(?:poly|polygon|shape|feature|object|group|subgroup|piece|path|loop|contour|segment|seg|"
    rf"island|region|outline|boundary|curve|element|component|geom|name){_NUMBERED}|"
    r"[fgps]?id|orig fid|l[123]|label"
)
_ORDER = r"vertex(?: part)?(?: ?(?:index|ind|id|no))?|vertex p 2|order|pos|seq|sequence|point order"
_HOLE = r"(?:is ?)?hole|vertex part ring"
_MEASURE = r"[zm]|z ?coord\w*|elev\w*|height|depth|alt|altitude|distance|angle|side|surface"
_FLAGS = {"0": False, "false": False, "no": False, "": False, "true": True, "yes": True}
_POINT = re.compile(r"(?i)POINT\s*(?:ZM?|M)?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)")


@dataclass
class VertexTable:
    """For each row its vertex and other cells. ``maybe`` are columns that only look like groups."""

    points: Array
    groups: dict[str, Array] = field(default_factory=dict)
    maybe: dict[str, Array] = field(default_factory=dict)
    order: Array | None = None
    is_hole: Array | None = None
    notes: list[str] = field(default_factory=list)


def changes(cells: Array) -> Array:
    """For each row, whether it differs from the one before."""
    return np.asarray(np.r_[False, cells[1:] != cells[:-1]])


def in_runs(starts: Array) -> bool:
    """Whether every stretch from one start to the next is long enough for a ring."""
    return bool(np.diff(np.r_[0, np.flatnonzero(starts), len(starts)]).min() >= 3)


def roles_of(table: Table, leading: bool) -> VertexTable:
    """``leading`` says that the format puts x and y first, whatever follows."""
    axes, points = _coordinates(table, leading)
    roles = VertexTable(points)
    is_bare = all(map(_is_unnamed, table.columns))
    if is_bare and not leading and sum(map(_is_numeric, table.columns)) > 2:
        roles.notes.append(
            f"{' and '.join(c.name for c in axes)} are read as x and y. A header would make sure."
        )
    for column in table.columns:
        if column in axes or column.kind == "empty" or _is_called(column, _MEASURE):
            continue
        cells = np.array(column.texts())
        if _is_called(column, _ORDER) and _is_numeric(column):
            if roles.order is None:
                roles.order = to_numbers(table, [column])[:, 0]
            continue
        if _is_called(column, _HOLE):
            roles.is_hole = _flags(cells)
        # A spreadsheet's user names only the first row of each group.
        filled = cells[np.maximum.accumulate(np.arange(len(cells)) * (cells != ""))]
        is_called = _is_called(column, _GROUP) or (is_bare and not leading)
        if _is_called(column, f"{_RING}|{_HOLE}"):
            roles.groups[column.name] = cells if _is_called(column, _HOLE) else filled
        elif in_runs(changes(filled)):
            is_sure = (
                is_called
                and cells[0] != ""
                and (all(cells) or not _is_called(column, "name|label"))
            )
            (roles.groups if is_sure else roles.maybe)[column.name] = filled
        elif _restarts(cells) and roles.order is None:
            roles.groups[column.name] = np.cumsum(cells == cells[0])
        elif _is_called(column, _GROUP) and all(cells) and _mostly_in_runs(cells):
            roles.groups[column.name] = cells
    return roles


def _mostly_in_runs(cells: Array) -> bool:
    """Whether it groups the rows, though some group is too short. It may also name each vertex."""
    runs = np.diff(np.r_[0, np.flatnonzero(changes(cells)), len(cells)])
    return bool(2 * runs[runs >= 3].sum() > len(cells))


def _flags(cells: Array) -> Array | None:
    flags = [True if c.isdecimal() and int(c) else _FLAGS.get(c.lower()) for c in cells.tolist()]
    return None if None in flags else np.array(flags)


def _restarts(cells: Array) -> bool:
    """Whether it counts the vertices of each ring from 0 or 1."""
    if cells[0] not in ("0", "1") or not np.char.isdecimal(cells).all():
        return False
    numbers = cells.astype(float)
    starts = np.r_[False, numbers[1:] == numbers[0]]
    return bool(starts.any() and in_runs(starts) and (starts[1:] | (np.diff(numbers) == 1)).all())


def _words(column: Column) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)
    return re.sub(r"[\W_]+", " ", spaced).strip().casefold()


def _is_called(column: Column, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, _words(column)))


def _is_unnamed(column: Column) -> bool:
    return _is_called(column, r"column\d+")


def _is_numeric(column: Column) -> bool:
    return column.kind in ("number", "index")


def _coordinates(table: Table, leading: bool) -> tuple[list[Column], Array]:
    numeric = list(filter(_is_numeric, table.columns))
    for form in "(?:{})", "(?:{})(?: .*)?", "(?:.* )?(?:{})(?: .*)?":
        named = [[c for c in numeric if _is_called(c, form.format(axis))] for axis in _AXES]
        if all(len(found) == 1 for found in named) and named[0] != named[1]:
            axes = [found[0] for found in named]
            return axes, to_numbers(table, axes)
    for column in table.columns:
        if column.kind == "text" and any(found := [_POINT.search(t) for t in column.texts()]):
            pairs = [each.groups() if each else ("nan", "nan") for each in found]
            return [column], np.array(pairs, dtype=float)
    axes = numeric[:2] if leading and all(map(_is_unnamed, numeric)) else numeric
    unlikely: list[Callable[[Column], bool]] = [
        lambda column: _is_called(column, f"{_RING}|{_GROUP}|{_ORDER}|{_HOLE}"),
        lambda column: in_runs(changes(np.array(column.texts()))),
        lambda column: column.kind == "index" or _restarts(np.array(column.texts())),
    ]
    for is_unlikely in unlikely:
        if len(axes) > 2 and len(rest := [c for c in axes if not is_unlikely(c)]) >= 2:
            axes = rest
    if len(axes) != 2:
        raise OutlineError(
            f"{len(axes)} numeric columns could be coordinates, not two "
            f"({', '.join(c.name for c in axes)[:200]}). Call two of them x and y in a header."
        )
    return axes, to_numbers(table, axes)
