import json
from pathlib import Path

import numpy as np
import pytest

import vabench

OUTER, HOLE = [[0, 0], [4.5, 0], [4.5, 3], [0, 3], [0, 0]], [[1, 1], [2, 1], [2, 2], [1, 2], [1, 1]]
ISLAND = [[6, 0], [7, 0], [7, 1], [6, 0]]
PARTS = {"type": "MultiPolygon", "coordinates": [[OUTER, HOLE], [ISLAND]]}
WKT = (
    "MULTIPOLYGON (((0 0, 4.5 0, 4.5 3, 0 3, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1)), ((6 0, 7 0, "
    "7 1, 6 0)))"
)
RINGS = "ring,x,y\n" + "".join(
    f"{k},{x},{y}\n" for k, r in enumerate([OUTER, HOLE, ISLAND]) for x, y in r
)
PROBES = np.array([[0.5, 0.5], [4.4, 2.9], [1.5, 1.5], [5, 0.5], [6.9, 0.5], [6.1, 0.9]])


def collection(*named):
    features = [{"type": "Feature", "properties": {"NAME": n}, "geometry": g} for n, g in named]
    return json.dumps(
        {"type": "FeatureCollection", "features": features}, indent=1, ensure_ascii=False
    )


LAKES = collection(("Pond", {"type": "Polygon", "coordinates": [HOLE]}), ("Mälaren", PARTS))


def polygon(name, text, options="", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return vabench.create("domain", f"polygon('{name}'{options})")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("above", ["", "# Surveyed in Mälaren\n\n", "Outline of the lake\n"])
@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("a.geojson", json.dumps(PARTS), ""),
        ("a.json", LAKES, ", feature='mälaren'"),
        ("a.json", LAKES, ", feature=1"),
        ("a.wkt", WKT, ""),
        ("a.txt", "SRID=4326;" + WKT.lower().replace("4.5", "0.45D1"), ""),
        ("a.csv", f'name,WKT\nlake,"{WKT}"\n', ""),
        ("a.csv", RINGS, ""),
        ("a.csv", RINGS.replace(",", ";").replace(".", ",").upper(), ""),
    ],
)
def test_holes_and_parts_in_every_form(name, text, options, above, encoding):
    domain = polygon(name, (above + text).replace("\n", "\r\n"), options, encoding)
    assert domain.contains(PROBES).tolist() == [True, True, False, False, True, False]
    assert np.array(domain.bounds()).tolist() == [[0, 0], [7, 3]]


@pytest.mark.parametrize(
    "text",
    [
        "0 0\n4 0\n0 1\n",
        "lat,lon\n0,0\n0,4\n1,0\n",
        ",x,y,note\n0,0,0,a\n1,4,0,b\n2,0,1,c\n",
        "id,a,b\n1,0,0\n2,4,0\n3,0,1\n",
    ],
)
def test_vertex_columns_are_found(text):
    assert polygon("a.csv", text).corners().tolist() == [[0, 0], [0, 1], [4, 0]]


@pytest.mark.parametrize(
    ("name", "text", "options", "message"),
    [
        ("a.csv", "0,0\n1,1\n1,0\n0,1\n", "", r"crosses itself.*0\.5 0\.5"),
        ("a.wkt", "POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))", "", "crosses itself"),
        ("a.json", LAKES, ", feature='Malaren'", "no feature 'Malaren'. Did you mean 'Mälaren'"),
        ("a.json", LAKES, ", feature=2", "position from 0 to 1"),
        ("a.json", LAKES, "", "holds 2 features"),
        ("a.json", collection(("A", PARTS), ("A", PARTS)), ", feature=A", "positions: 0, 1"),
        ("a.json", '{"type": "Point", "coordinates": [0, 0]}', "", "no polygon"),
        ("a.json", '{"type": "Polygon"', "", "line 1, is not valid JSON"),
        ("a.json", '{"type": "Polygon", "coordinates": [[[0, 0], ["a"]]]}', "", "well-formed"),
        ("a.json", "[1, 2]", "", "well-formed"),
        ("a.wkt", "POLYGON ((0 0, 1 0, 1 1", "", "well-formed"),
        ("a.csv", "x,y\n0,0\n1,\n0,1\n1,1\n", "", "line 3: a coordinate is missing"),
        ("a.csv", "", "", "no table"),
    ],
)
def test_bad_outlines_say_why(name, text, options, message):
    with pytest.raises(vabench.InputError, match=message):
        polygon(name, text, options)


def test_lake_superior_has_nine_holes(reference_data):
    from vabench_plugins.domains.outlines import read_outline

    assert len(read_outline(reference_data / "ne_50m_lakes.json", "Lake Superior").interiors) == 9
