"""Rings written in any mix of forms read back with their area, or are refused with the cause."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import vabench
from vabench_plugins.domains.outlines import read_outline

pytestmark = pytest.mark.filterwarnings("ignore::vabench.toolkit.VabenchWarning")


def star(rng, centre, radius):
    """A ring whose edges stay between 0.4 and 1 times the radius from the centre."""
    count = rng.integers(5, 12)
    angles = 2 * np.pi * (np.arange(count) + rng.uniform(0, 0.4, count) + count * rng.random())
    points = np.c_[np.cos(angles / count), np.sin(angles / count)]
    points *= radius * rng.uniform(0.7, 1, (count, 1))
    return np.round(centre + points, rng.choice([0, 2]))[:: rng.choice([1, -1])]


def drawing(rng):
    """Polygons, each an outer ring and perhaps a hole, in which an island may lie."""
    polygons, origin = [], rng.choice([0, -700, 5e5])
    for place in range(rng.integers(1, 4)):
        centre = origin + np.array([900 * place, rng.integers(-300, 300)])
        rings = [star(rng, centre, radius) for radius in (400, 120, 35)[: rng.integers(1, 4)]]
        polygons += [rings[:2], rings[2:]]
    return [polygon for polygon in polygons if polygon]


def shoelace(ring):
    x, y = (ring - ring[0]).T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def closed(ring):
    return np.vstack([ring, ring[:1]])


def as_table(rng, polygons):
    """A file's suffix and text."""
    delimiter, decimal = [(" ", "."), ("\t", "."), (",", "."), (";", ","), (", ", ".")][
        rng.integers(5)
    ]
    breaks = {"blank": [""], "gmt": ["> -Z3"], "nan": [f"NaN{delimiter}NaN"], "text": ["Ring 2"]}
    form = rng.choice([*breaks, "closing", "column", "bln", "mixed"])
    group = rng.choice(["ring", "id", "shape_id", "Part", "polygon"])
    lines = [["# Surveyed in 2024"], ["Lake outline", ""], []][rng.integers(3)]
    if form == "column" or (form != "bln" and rng.random() < 0.4):
        lines.append(delimiter.join(["x", "y", group][: 2 + (form == "column")]))
    rings = [ring for polygon in polygons for ring in polygon]
    for number in rng.permutation(len(rings)):
        own = rng.choice([*breaks, "closing"]) if form == "mixed" else form
        ring = closed(rings[number]) if own == "closing" or rng.random() < 0.5 else rings[number]
        lines += [f"{len(ring)}{delimiter}1"] * (form == "bln")
        for vertex in ring:
            cells = [f"{value:.2f}".replace(".", decimal) for value in vertex]
            lines.append(delimiter.join(cells + [str(number)] * (form == "column")))
        lines += breaks.get(own, [])
    return ".bln" if form == "bln" else ".txt", "\n".join(lines)


def as_geojson(rng, polygons):
    parts = [[closed(ring).tolist() for ring in polygon] for polygon in polygons]
    parts.insert(rng.integers(len(parts) + 1), [])
    return ".json", json.dumps({"type": "MultiPolygon", "coordinates": parts})


def as_wkt(rng, polygons):
    def listed(items):
        return f"({', '.join(items)})"

    parts = [listed(listed(f"{x} {y}" for x, y in closed(r)) for r in each) for each in polygons]
    parts.insert(rng.integers(len(parts) + 1), "EMPTY")
    return ".txt", rng.choice(["MULTIPOLYGON ", "SRID=1;MultiSurface"]) + listed(parts)


def written(rng, writers):
    """A file with a random drawing, and its area."""
    polygons = drawing(rng)
    suffix, text = rng.choice(writers)(rng, polygons)
    path, encoding = Path(f"outline{suffix}"), rng.choice(["utf-8", "utf-16"])
    path.write_text(text, encoding=encoding, newline=rng.choice(["\n", "\r\n"]))
    area = sum(shoelace(outer) - sum(map(shoelace, holes)) for outer, *holes in polygons)
    return path, text, area


@pytest.mark.parametrize("seed", range(3))
def test_rings_read_back_with_their_area(seed):
    rng = np.random.default_rng(seed)
    for _ in range(40):
        path, text, area = written(rng, [as_table] * 6 + [as_geojson, as_wkt])
        assert read_outline(path, None).area == pytest.approx(area, rel=1e-9), text


@pytest.mark.parametrize("seed", range(2))
def test_a_mistyped_vertex_is_refused_with_its_line(seed):
    rng = np.random.default_rng(seed)
    for _ in range(30):
        path, text, _ = written(rng, [as_table])
        lines = text.split("\n")
        row = rng.choice([k for k, line in enumerate(lines) if re.match(r"-?\d+[.,]\d\d", line)])
        place = rng.choice([found.start() for found in re.finditer(r"\d(?=[.,]\d\d)", lines[row])])
        lines[row] = (
            lines[row][:place] + rng.choice(["o", "l", "..", "?"]) + lines[row][place + 1 :]
        )
        path.write_text("\n".join(lines), encoding="utf-8")
        with pytest.raises(vabench.InputError, match=r"line \d+"):
            read_outline(path, None)
