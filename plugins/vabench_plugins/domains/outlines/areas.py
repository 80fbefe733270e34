"""From rings to the area that they enclose. A ring may touch itself or another, but not cross."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from vabench import InputError
from vabench.toolkit import Array

# Maps are rounded to six or seven digits, so edges that should coincide can cross by this share
# of a ring's size.
_SLIVER = 1e-6
# Rounding makes a few crossings. Shuffled vertices make n², which would take hours to resolve.
_MOST_CROSSINGS = 1000
_EDGES_AT_ONCE = 16


class OutlineError(InputError):
    """What is wrong with an outline, less the name of its file."""


@dataclass(frozen=True, eq=False)
class Ring:
    """(K, 2) vertices, their place in the file, and whether the file calls them a hole."""

    points: Array
    where: str
    is_hole: bool | None = None


@dataclass(frozen=True)
class Area:
    """A valid geometry, and what its user should know about how it was read."""

    shape: Any
    notes: list[str] = field(default_factory=list)

    def noting(self, notes: list[str]) -> "Area":
        return Area(self.shape, notes + self.notes)

    def matches(self, other: "Area") -> bool:
        return bool((self.shape ^ other.shape).area <= _SLIVER * self.shape.area)


def united(areas: list[Area]) -> Area:
    shape = shapely.union_all([area.shape for area in areas if not area.shape.is_empty])
    return Area(shape, [note for area in areas for note in area.notes])


def enclosed(ring: Ring) -> Area:
    """The inside of one ring."""
    if not np.isfinite(ring.points).all():
        raise OutlineError(f"{ring.where}: a coordinate is missing or not finite. Mend it.")
    if len(ring.points) >= 3:
        if (polygon := shapely.Polygon(ring.points)).is_valid:
            return Area(polygon)
        if not (shape := _untangled(ring, polygon)).is_empty:
            return Area(
                shape,
                [
                    f"{ring.where}: the ring touches itself at {_spot(polygon)}, and was repaired. "
                    f"It encloses an area of {shape.area:.6g}."
                ],
            )
    return Area(shapely.Polygon(), [f"{ring.where}: the ring encloses no area, and is left out."])


def _spot(invalid: Any) -> str:
    return f"({shapely.is_valid_reason(invalid).rpartition('[')[2].rstrip(']')})"


def _untangled(ring: Ring, polygon: Any) -> Any:
    """The faces that the ring winds around. If it only touches, that is once, and all one way."""
    path = shapely.get_coordinates(polygon)
    faces, windings = _faces(path, ring)
    size = np.ptp(path, axis=0)
    scaled = shapely.transform(faces, lambda points: (points - path[0]) / size)
    is_wide = shapely.area(scaled) > _SLIVER * shapely.length(scaled)
    if set(windings[is_wide]) - {0} not in (set(), {1}, {-1}):
        raise _crossing(ring, _spot(polygon))
    return shapely.union_all(faces[windings != 0])


def _faces(path: Array, ring: Ring) -> tuple[Array, Array]:
    """The pieces into which a closed path cuts the plane, and its winding number around each."""
    edges = shapely.linestrings(np.stack([path[:-1], path[1:]], axis=1))
    tree, crossings = shapely.STRtree(edges), 0
    for start in range(0, len(edges), _EDGES_AT_ONCE):
        crossings += tree.query(edges[start : start + _EDGES_AT_ONCE], "crosses").shape[1]
        if crossings > 2 * _MOST_CROSSINGS:
            raise _crossing(ring, f"more than {_MOST_CROSSINGS:,} places")
    lines = shapely.get_parts(shapely.union_all(shapely.LineString(path)))
    faces = shapely.get_parts(shapely.polygonize(lines))
    windings = []
    for x, y in shapely.get_coordinates(shapely.point_on_surface(faces)):
        level = tree.query(shapely.box(x, y, np.inf, y))
        a, b = path[level] - (x, y), path[level + 1] - (x, y)
        upward = (b[:, 1] > 0).astype(int) - (a[:, 1] > 0)
        is_right = upward * (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) > 0
        windings.append(upward[is_right].sum())
    return faces, np.array(windings, dtype=int)


def _crossing(ring: Ring, spot: str) -> OutlineError:
    return OutlineError(
        f"{ring.where}: the ring crosses itself at {spot}. List its vertices in order around the "
        "outline, and keep separate rings apart."
    )


def with_holes(rings: list[Ring]) -> Area:
    """A polygon as GeoJSON and WKT give it: an outer ring, and then its holes."""
    areas = [enclosed(ring) for ring in rings]
    notes = [note for area in areas for note in area.notes]
    if not notes and (whole := shapely.Polygon(areas[0].shape.exterior, _shells(areas))).is_valid:
        return Area(whole)
    shapes = np.array([area.shape for area in areas])
    inside = _containment(shapes, rings, may_overlap=np.zeros(len(rings), dtype=bool))
    for ring, shape, around in list(zip(rings, shapes, inside, strict=True))[1:]:
        if around != [0] and not shape.is_empty:
            place = "in another hole" if 0 in around else "outside the first ring"
            raise OutlineError(
                f"{ring.where}: this hole lies {place}. Give parts as a MultiPolygon."
            )
    touching = f"{rings[0].where}: its holes touch it or each other, which was repaired."
    return Area(shapes[0] - shapely.union_all(shapes[1:]), notes or [touching])


def _shells(areas: list[Area]) -> list[Any]:
    return [area.shape.exterior for area in areas[1:]]


def nested(rings: list[Ring]) -> Area:
    """Rings in any order. Unless the file marks its holes, a ring inside another is one."""
    areas = [enclosed(ring) for ring in rings]
    notes = [note for area in areas for note in area.notes]
    shapes = np.array([area.shape for area in areas])
    is_marked = any(ring.is_hole is not None for ring in rings)
    is_outer = np.array([is_marked and not ring.is_hole for ring in rings])
    inside, sizes = _containment(shapes, rings, is_outer), shapely.area(shapes)
    larger = [
        [k for k in each if sizes[k] > sizes[j] * (1 + _SLIVER)] for j, each in enumerate(inside)
    ]
    if not is_marked:
        is_outer = np.array([len(each) % 2 == 0 for each in larger])
        for j, ring in enumerate(rings):
            for twin in set(inside[j]) - set(larger[j]):
                same = f"{ring.where}: the ring repeats that of {rings[twin].where}"
                if larger[j] or any(j in each for each in larger):
                    raise OutlineError(f"{same}, so it is not clear which are holes. Remove one.")
                notes += [f"{same}, and counts once."] if twin < j else []
    holes: dict[int, list[Any]] = {int(k): [] for k in np.flatnonzero(is_outer)}
    for j in np.flatnonzero(~is_outer & (sizes > 0)).tolist():
        if not (around := [k for k in larger[j] if is_outer[k]]):
            raise OutlineError(f"{rings[j].where}: this hole lies in no outer ring. Mend its mark.")
        holes[min(around, key=lambda k: sizes[k])].append(shapes[j])
    parts = [shapes[k] - shapely.union_all(cut) if cut else shapes[k] for k, cut in holes.items()]
    return united([Area(part) for part in parts]).noting(notes)


def _containment(shapes: Array, rings: list[Ring], may_overlap: Array) -> list[list[int]]:
    """For each shape, the others that cover it. Two may overlap in part only if both may."""
    pairs = shapely.STRtree(shapes).query(shapes, "intersects")
    outer, inner = pairs[:, pairs[0] != pairs[1]]
    sizes = shapely.area(shapes)
    is_smaller = sizes[inner] <= sizes[outer] * (1 + _SLIVER)
    is_asked = is_smaller & ~(may_overlap[inner] & may_overlap[outer])
    outer, inner = outer[is_asked], inner[is_asked]
    shapely.prepare(shapes)
    shares = np.ones(len(inner))
    meet = ~shapely.contains_properly(shapes[outer], shapes[inner])
    common = shapely.intersection(shapes[outer[meet]], shapes[inner[meet]])
    shares[meet] = shapely.area(common) / sizes[inner[meet]]
    inside: list[list[int]] = [[] for _ in shapes]
    for k, j, share in zip(outer, inner, shares, strict=True):
        if share >= 1 - _SLIVER:
            inside[j].append(int(k))
        elif share > _SLIVER:
            cure = "Mend one, or if both are outer rings, give them as a MultiPolygon."
            raise OutlineError(
                f"{rings[j].where}: the ring crosses that of {rings[k].where}. {cure}"
            )
    return inside
