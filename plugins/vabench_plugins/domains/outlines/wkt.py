"""The features in well-known text: each geometry, wherever it stands, or each row of a CSV file."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import shapely
from shapely.errors import ShapelyError

from vabench_plugins.domains.outlines.areas import OutlineError, Ring
from vabench_plugins.domains.outlines.features import Feature, Part

_KINDS = (
    "(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION|CIRCULARSTRING|COMPOUNDCURVE|"
    "CURVEPOLYGON|MULTICURVE|MULTISURFACE|POLYHEDRALSURFACE|TIN|TRIANGLE"
)
_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?"
_AXES = r"\s*(?:ZM?\s*|M\s*)?"
# What follows the bracket tells a geometry from a title such as "Polygon (4 vertices)".
_GEOMETRY = re.compile(
    rf"\b({_KINDS}){_AXES}(?:EMPTY\b|\((?=\s*(?:\(|{_NUMBER}\s+{_NUMBER}|EMPTY|(?:{_KINDS}))))",
    re.I,
)
_COORDINATES = re.compile(
    rf"\(\s*{_NUMBER}\s+{_NUMBER}\s*[\d,]|,\s*{_NUMBER}\s+{_NUMBER}\s*\)", re.I
)
_BRACKET = re.compile(r"[()]")
_GEOMETRY_COLUMN = re.compile(r"wkt|geom|shape$|polygon$|outline$|st_astext")
_STAND_IN = "\0"  # No text file holds it.


@dataclass(frozen=True)
class _Geometry:
    text: str
    line: int


def is_wkt(text: str) -> bool:
    """Whether it holds any geometry but points, which would be a table of vertices."""
    return any(found[1].upper() != "POINT" for found in _GEOMETRY.finditer(text))


def features(text: str) -> list[Feature]:
    lines, geometries = _taken_out(text)
    first = next((k for k, line in enumerate(lines) if _STAND_IN in line), 0)
    start, names, delimiter = _header(lines[:first])
    found, rest = [], iter(geometries)
    rows = csv.reader((line + "\n" for line in lines[start:]), delimiter=delimiter)
    try:
        records = list(rows) if names else [[line] for line in lines]
    except csv.Error as error:
        raise OutlineError(f"line {start + rows.line_num}, is not valid CSV: {error}.") from None
    for cells in records:
        own = [next(rest) for cell in cells for _ in range(cell.count(_STAND_IN))]
        named = {n: c.strip() for n, c in zip(names, cells, strict=False) if _STAND_IN not in c}
        properties = {name: cell for name, cell in named.items() if cell}
        name = properties.get("name")
        if names and len(own) > 1:  # A second column may hold the centroid.
            own = [each for each in own if not each.text.upper().startswith("POINT")] or own[:1]
        found += [Feature(properties, name, partial(_parts, each)) for each in own]
        is_row = len(cells) == len(names) and (bool(properties) or cells == [""])
        if not own and is_row:
            found.append(Feature(properties, name, lambda: ["an empty cell"]))
    return found


def _taken_out(text: str) -> tuple[list[str], list[_Geometry]]:
    """The lines with a stand-in for each geometry, and the geometries."""
    geometries: list[_Geometry] = []
    rest, end, line = [], 0, 1
    while True:
        found = _GEOMETRY.search(text, end)
        between = text[end : found.start() if found else None]
        if stray := _COORDINATES.search(between):
            line += between.count("\n", 0, stray.start())
            raise OutlineError(
                f"line {line}: the coordinates at {stray[0]!r} belong to no well-formed geometry. "
                "Check its keyword, such as POLYGON, and its brackets."
            )
        rest.append(between)
        if not found:
            return _STAND_IN.join(rest).split("\n"), geometries
        line += between.count("\n")
        end = _closed(text, found.end() - 1, line) if found[0].endswith("(") else found.end()
        geometries.append(_Geometry(text[found.start() : end], line))
        line += geometries[-1].text.count("\n")


def _closed(text: str, opening: int, line: int) -> int:
    """Where the bracket at ``opening`` has been closed."""
    depth = 0
    for bracket in _BRACKET.finditer(text, opening):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            return bracket.end()
    raise OutlineError(
        f"line {line}: the geometry is not well-formed, since a bracket is never closed. If the "
        "file or its cell was cut short, export it again."
    )


def _header(above: list[str]) -> tuple[int, list[str], str]:
    """The line, from 1, of the column names of a CSV file, the names and the delimiter."""
    for number, line in reversed(list(enumerate(above, start=1))):
        delimiter = max(",;\t|", key=line.count)
        names = [name.strip(' "').lower() for name in line.split(delimiter)]
        is_list = len(names) > 1 or names in (["wkt"], ["geometry"], ["geom"])
        if is_list and any(_GEOMETRY_COLUMN.search(n) and " " not in n for n in names):
            return number, names, delimiter
    return 0, [], ","


def _parts(geometry: _Geometry) -> list[Part]:
    text = re.sub(r"(?<=[\d.])D(?=[+-]?\d)", "E", geometry.text.upper())
    if "CIRCULARSTRING" in text:
        raise OutlineError(
            f"line {geometry.line}: the geometry has a curved part (CIRCULARSTRING). Convert it to "
            "straight edges first: Segmentize in QGIS, or ST_CurveToLine in PostGIS."
        )
    try:
        shape = shapely.from_wkt(_straight(text, geometry.line))
    except (ShapelyError, NotImplementedError) as error:
        raise OutlineError(
            f"line {geometry.line}: the geometry is not well-formed ({str(error).strip()}). Write "
            "POLYGON ((0 0, 1 0, 0 1, 0 0)), and end each ring on its first vertex."
        ) from None
    parts: list[Part] = []
    for number, part in enumerate(_flattened(shape), start=1):
        if part.is_empty or part.geom_type != "Polygon":
            parts.append(("empty " if part.is_empty else "") + part.geom_type)
            continue
        where = f"line {geometry.line}" + (f", part {number}" if part is not shape else "")
        rings = map(shapely.get_coordinates, shapely.get_rings(part))
        parts.append([Ring(ring, f"{where}, ring {k}") for k, ring in enumerate(rings, start=1)])
    return parts


def _straight(text: str, line: int) -> str:
    """Types that allow curves or facets, as the plain ones: GIS programs use them freely."""
    pieces, end = [], 0
    for found in re.finditer(rf"COMPOUNDCURVE{_AXES}\(", text):
        pieces.append(text[end : found.start()])
        end = _closed(text, found.end() - 1, line)
        pieces.append(re.sub(r"\)\s*,\s*\(", ",", text[found.end() : end - 1]))
    text = "".join(pieces) + text[end:]
    text = re.sub(r"CURVEPOLYGON|TRIANGLE", "POLYGON", text)
    text = re.sub(r"POLYHEDRALSURFACE|\bTIN", "MULTIPOLYGON", text)
    pieces, end = [], 0
    for found in re.finditer(rf"MULTISURFACE{_AXES}\(", text):
        pieces.append(text[end : found.end()])
        end = _closed(text, found.end() - 1, line)
        pieces.append(re.sub(rf"POLYGON{_AXES}", "", text[found.end() : end]))
    return ("".join(pieces) + text[end:]).replace("MULTISURFACE", "MULTIPOLYGON")


def _flattened(shape: Any) -> Iterator[Any]:
    if hasattr(shape, "geoms") and not shape.is_empty:
        for part in shapely.get_parts(shape):
            yield from _flattened(part)
    else:
        yield shape
