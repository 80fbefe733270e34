"""Read an outline from GeoJSON, WKT or a table of vertices, as a valid shapely geometry."""

import json
import re
import unicodedata
from dataclasses import dataclass
from functools import partial, reduce
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError

from vabench import InputError
from vabench.toolkit import Column, Table, did_you_mean, read_table, read_text, to_numbers

_WKT = re.compile(r"\b(?:(?:MULTI)?POLYGON|GEOMETRYCOLLECTION)\s*(?:ZM?|M)?\s*\(", re.IGNORECASE)
_AXIS_NAMES = [
    {"x", "lon", "long", "lng", "longitude", "east", "easting"},
    {"y", "lat", "latitude", "north", "northing"},
]
_RING_NAMES = {"ring", "part"}


@dataclass(frozen=True)
class _Feature:
    """The names that it answers to, and how to build its geometry."""

    names: list[str]
    build: Any


def read_outline(path: Path, feature: int | str | None) -> Any:
    """The polygon, or the union of the polygons, of one feature of the file."""
    text = "" if path.suffix.lower() == ".xlsx" else read_text(path)
    # Comments are blanked and not removed, so that line numbers stay right.
    text = re.sub(r"(?m)^[ \t]*(#|//).*", "", text)
    try:
        if re.search(r"(?m)^\s*\{", text) or path.suffix.lower() in (".json", ".geojson"):
            features = _geojson_features(text, path)
        elif _WKT.search(text) or path.suffix.lower() == ".wkt":
            features = [_Feature([], partial(shapely.from_wkt, wkt)) for wkt in _wkt_texts(text)]
        else:
            features = [_Feature([], partial(_from_vertices, path))]
        with np.errstate(invalid="ignore"):
            parts = _polygons(_choose(features, feature, path).build())
    except InputError:
        raise
    except (ShapelyError, ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} does not hold a well-formed outline ({error}). "
            "Give GeoJSON or WKT polygons, or a table of three or more vertices."
        ) from None
    if not parts:
        raise InputError(f"{path} holds no polygon there. Points and lines enclose no area.")
    return shapely.union_all([_valid(part, path) for part in parts])


def _polygons(geometry: Any) -> list[Any]:
    if hasattr(geometry, "geoms"):
        return [polygon for part in geometry.geoms for polygon in _polygons(part)]
    is_area = isinstance(geometry, shapely.Polygon) and not geometry.is_empty
    return [shapely.force_2d(geometry)] if is_area else []


def _valid(polygon: Any, path: Path) -> Any:
    if not polygon.is_valid:
        reason = shapely.is_valid_reason(polygon)
        fault = "crosses itself" if "intersection" in reason.lower() else "is not a valid polygon"
        raise InputError(f"The outline in {path} {fault} ({reason}). List its vertices in order.")
    return polygon


def _choose(features: list[_Feature], wanted: int | str | None, path: Path) -> _Feature:
    if not features:
        raise InputError(f"{path} holds no polygon. Points and lines enclose no area.")
    known = [feature.names[0] for feature in features if feature.names]
    offer = f"a position from 0 to {len(features) - 1}"
    offer += f", or a name such as {', '.join(map(repr, known[:3]))}" if known else ""
    if wanted is None and len(features) > 1:
        raise InputError(f"{path} holds {len(features)} features. Give as `feature` {offer}.")
    if not isinstance(wanted, str):
        if not 0 <= (wanted or 0) < len(features):
            raise InputError(f"{path} has no feature {wanted}. Give {offer}.")
        return features[wanted or 0]
    name = _folded(wanted)
    # A feature's own name comes before another's other properties.
    for depth in 1, None:
        found = [k for k, each in enumerate(features) if name in map(_folded, each.names[:depth])]
        if len(found) == 1:
            return features[found[0]]
        if found:
            raise InputError(
                f"{len(found)} features of {path} are called {wanted!r}. Give as `feature` one of "
                f"their positions: {', '.join(map(str, found[:10]))}."
            )
    raise InputError(
        f"{path} has no feature {wanted!r}.{did_you_mean(wanted, known)} Give {offer}."
    )


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def _geojson_features(text: str, path: Path) -> list[_Feature]:
    opening = re.search(r"(?m)^\s*[{\[]", text)
    start = opening.start() if opening else 0
    try:
        document = json.loads(
            "\n" * text.count("\n", 0, start) + text[start:],  # A title may stand above.
            object_pairs_hook=lambda pairs: {key.strip().lower(): value for key, value in pairs},
        )
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}, is not valid JSON: {error.msg}.") from None
    features = []
    for item in document if isinstance(document, list) else document.get("features", [document]):
        properties = item.get("properties") or {}
        names = [properties.get("name"), item.get("id"), *properties.values()]
        build = partial(_from_geojson, item.get("geometry", item))
        features.append(_Feature([name for name in names if isinstance(name, str)], build))
    return features


def _from_geojson(geometry: Any) -> Any:
    return shapely.geometry.shape(geometry) if geometry else None


def _wkt_texts(text: str) -> list[str]:
    """Each geometry in the text, wherever it stands: after an SRID, or in a CSV cell."""
    found, end = [], 0
    while match := _WKT.search(text, end):
        depth, end = 0, len(text)
        for bracket in re.compile(r"[()]").finditer(text, match.start()):
            depth += 1 if bracket[0] == "(" else -1
            if depth == 0:
                end = bracket.end()
                break
        found.append(re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", text[match.start() : end]))
    return found


def _from_vertices(path: Path) -> Any:
    """A polygon from a table. With a column `ring` or `part`, a ring inside another is a hole."""
    try:
        table = read_table(path)
        vertices = to_numbers(table, _axes(table, path))
    except InputError as error:  # The flags that settle a data file do not apply here.
        cause = ". ".join(part for part in str(error).split(". ") if " --" not in part)
        raise InputError(f"{cause.rstrip('.')}. An outline needs plain columns x and y.") from None
    for row in np.flatnonzero(np.isnan(vertices).any(axis=1))[:1]:
        raise InputError(f"{path}, line {table.lines[row]}: a coordinate is missing. Fill it in.")
    columns = [c.texts() for c in table.columns if c.name.casefold() in _RING_NAMES]
    rings: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(vertices)):
        rings.setdefault(tuple(cells[row] for cells in columns), []).append(row)
    shapes = [_valid(shapely.Polygon(vertices[rows]), path) for rows in rings.values()]
    return reduce(shapely.symmetric_difference, shapes)


def _axes(table: Table, path: Path) -> list[Column]:
    numeric = [
        column
        for column in table.columns
        if column.kind == "number" and column.name.casefold() not in _RING_NAMES
    ]
    named = [
        [column for column in numeric if re.split(r"[\W_]", column.name.casefold())[0] in names]
        for names in _AXIS_NAMES
    ]
    if all(len(found) == 1 for found in named):
        return [found[0] for found in named]
    if len(numeric) != 2:
        raise InputError(f"{path} has {len(numeric)} numeric columns, not two.")
    return numeric
