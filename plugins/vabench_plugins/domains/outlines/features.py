"""Pick one feature of a file: by position, name, id or any other property."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from vabench.toolkit import did_you_mean
from vabench_plugins.domains.outlines.areas import Area, OutlineError, Ring, united, with_holes

#: A polygon's rings, or the kind of a part that has no area, such as "Point" or "empty Polygon".
Part = list[Ring] | str
_ID_KEYS = ("id", "fid", "objectid", "gid", "ogc_fid")


@dataclass(frozen=True)
class Feature:
    """Its properties as text under lower-case keys, its name if any, and how to read its parts."""

    properties: dict[str, str]
    name: str | None
    parts: Callable[[], list[Part]]

    @property
    def id(self) -> str | None:
        """As key=value."""
        key = next((key for key in _ID_KEYS if key in self.properties), None)
        return key and f"{key}={self.properties[key]}"


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def chosen_area(features: list[Feature], wanted: int | str | None) -> Area:
    """The union of the polygons of the wanted feature."""
    if not features:
        raise OutlineError(
            "it holds no polygon. Give GeoJSON or WKT polygons, or a table of vertices."
        )
    if wanted is None:
        position, notes = _only(features)
    elif isinstance(wanted, str):
        position, notes = _by_name(features, wanted)
    else:
        position, notes = _by_position(features, wanted)
    parts = features[position].parts()
    area = united([with_holes(part) for part in parts if not isinstance(part, str)])
    others = ", ".join(dict.fromkeys(part for part in parts if isinstance(part, str)))
    if area.shape.is_empty:
        subject = f"feature {position}" if len(features) > 1 else "it"
        raise OutlineError(
            f"{subject} holds no polygon with an area{(f' (only: {others})' if others else '')}. "
            "Points and lines enclose none: choose a polygon, or convert them to one."
        )
    return area.noting(
        notes + ([f"parts without an area are left out: {others}."] if others else [])
    )


def _offer(features: list[Feature]) -> str:
    names = [repr(feature.name) for feature in features if feature.name][:3]
    ids = [repr(feature.id) for feature in features if feature.id][:1]
    return (
        f"a position from 0 to {len(features) - 1}"
        + (f", or a name such as {', '.join(names)}" if names else "")
        + (f", or an id, as in {''.join(ids)}" if ids else "")
    )


def _only(features: list[Feature]) -> tuple[int, list[str]]:
    if len(features) == 1:
        return 0, []
    areal = (k for k, feature in enumerate(features) if _may_have_area(feature))
    first = next(areal, 0)
    if next(areal, None) is not None:
        raise OutlineError(
            f"it holds {len(features)} features. Give as `feature` {_offer(features)}."
        )
    return first, [f"of its {len(features)} features only number {first} has an area, and is used."]


def _may_have_area(feature: Feature) -> bool:
    try:
        return not all(isinstance(part, str) for part in feature.parts())
    except OutlineError:
        return True


def _by_position(features: list[Feature], position: int) -> tuple[int, list[str]]:
    clashes = [
        f"The feature with {key}={position} is at position {k}: for it, write "
        f"feature='{key}={position}'."
        for k, feature in enumerate(features)
        for key in (*_ID_KEYS, "name")
        if feature.properties.get(key) == str(position) and k != position
    ][:1]
    if not 0 <= position < len(features):
        raise OutlineError(
            " ".join([f"it has no feature {position}. Give {_offer(features)}.", *clashes])
        )
    own = features[position].id
    meant = (
        f"feature={position} is a position, counted from 0{(f', and has {own}' if own else '')}."
    )
    return position, [f"{meant} {clash}" for clash in clashes]


def _by_name(features: list[Feature], wanted: str) -> tuple[int, list[str]]:
    name = folded(wanted)
    key, _, value = (part.strip() for part in name.partition("="))

    def having(values: Callable[[Feature], list[str | None]], text: str) -> list[int]:
        return [
            k
            for k, feature in enumerate(features)
            if any(each is not None and folded(each) == text for each in values(feature))
        ]

    # A feature's own name or id comes before another's other properties.
    by_id = having(lambda feature: [feature.id and feature.id.partition("=")[2]], name)
    found = (
        having(lambda feature: [feature.name], name)
        or by_id
        or having(lambda feature: [feature.properties.get(key)], value)
        or having(lambda feature: list(feature.properties.values()), name)
    )
    if len(found) > 1:
        raise OutlineError(
            f"{len(found)} features are called {wanted!r}. Give as `feature` one of their "
            f"positions: {', '.join(map(str, found[:10]))}."
        )
    if not found:
        known = [feature.name for feature in features if feature.name]
        raise OutlineError(
            f"it has no feature {wanted!r}.{did_you_mean(wanted, known)} Give {_offer(features)}."
        )
    return found[0], [
        f"{wanted!r} is taken as the name of the feature at position {found[0]}. It is also the id "
        f"of that at position {k}: for it, write feature={features[k].id!r}."
        for k in by_id[:1]
        if by_id != found
    ]
