"""The features of a GeoJSON document, or of several, one after the other."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from vabench_plugins.domains.outlines.areas import OutlineError, Ring
from vabench_plugins.domains.outlines.features import Feature, Part

OPENING = re.compile(r"(?m)^[ \t\x1e]*(?:\[\s*)?\{")
_BETWEEN = re.compile(r"[\s\x1e]*")
_WITHOUT_AREA = {"point", "multipoint", "linestring", "multilinestring"}


def features(text: str) -> list[Feature]:
    found: list[Feature] = []
    for document in _documents(text):
        for item in document if isinstance(document, list) else [document]:
            members = item.get("features", [item]) if isinstance(item, dict) else [item]
            found += map(_feature, members or [])
    return found


def _documents(text: str) -> Iterator[Any]:
    decoder = json.JSONDecoder(
        object_pairs_hook=lambda pairs: {key.strip().lower(): value for key, value in pairs}
    )
    opening = OPENING.search(text)
    end = opening.start() if opening else 0  # A title may stand above.
    while (gap := _BETWEEN.match(text, end)) and gap.end() < len(text):
        try:
            document, end = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise OutlineError(f"line {error.lineno}, is not valid JSON: {error.msg}.") from None
        yield document


def _feature(item: Any) -> Feature:
    if not isinstance(item, dict):
        raise OutlineError(
            f"{json.dumps(item)[:40]} is not a well-formed feature or geometry. Write "
            '{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0, 1], [0, 0]]]}.'
        )
    own = {"id": item["id"]} if item.get("id") is not None else {}
    given = item.get("properties") or {}
    names = [given.get("name"), item.get("id"), *given.values()]
    properties = {
        key: value if isinstance(value, str) else repr(value).removesuffix(".0")
        for key, value in (given | own).items()
        if isinstance(value, str | int | float)
    }
    name = next((name for name in names if isinstance(name, str)), None)
    return Feature(properties, name, partial(_parts, item.get("geometry", item)))


def _parts(geometry: Any) -> list[Part]:
    parts: list[Part] = []
    for number, polygon in enumerate(_polygons(geometry), start=1):
        if isinstance(polygon, str):
            parts.append(polygon)
        elif not any(polygon):
            parts.append("empty Polygon")
        else:
            parts.append(
                [_ring(ring, f"part {number}, ring {k}") for k, ring in enumerate(polygon, 1)]
            )
    return parts


def _polygons(geometry: Any) -> Iterator[list[Any] | str]:
    """The coordinates of each polygon, and the type of each other part."""
    kind = str(geometry.get("type")).strip() if geometry else "null"
    if kind.lower() == "geometrycollection":
        for part in geometry.get("geometries") or []:
            yield from _polygons(part)
    elif kind.lower() == "multipolygon":
        yield from (list(polygon or []) for polygon in geometry.get("coordinates") or [[]])
    elif kind.lower() == "polygon":
        yield list(geometry.get("coordinates") or [])
    elif kind.lower() in _WITHOUT_AREA or not geometry:
        yield kind
    else:
        raise OutlineError(
            f"a geometry has the type {kind}, which is not one of GeoJSON's. Export the outline "
            "as GeoJSON, with straight edges."
        )


def _ring(positions: Any, where: str) -> Ring:
    try:
        points = np.array([(x, y) for x, y, *_ in positions], dtype=float)
    except (TypeError, ValueError, OverflowError):
        points = None
    if points is None or points.ndim > 2 or any(isinstance(each, str) for each in positions):
        raise OutlineError(
            f"{where} is not a well-formed list of positions [x, y]. A Polygon's coordinates are "
            "three lists deep, and a MultiPolygon's four."
        )
    return Ring(points.reshape(-1, 2), where)
