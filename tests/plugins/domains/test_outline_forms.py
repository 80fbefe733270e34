"""Outlines as people save them. Each area is known from the drawing."""

import json
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import vabench
from vabench_plugins.domains.outlines import read_outline

SQUARE, BESIDE = "10 0|0 0|0 10|10 10|", "20 10|30 10|30 0|20 0|"
OUTER, HOLE = "0 0|10 0|10 10|0 10|0 0|", "4 4|6 4|6 6|4 6|4 4|"
WING = "1.0 0.0|0.5 0.05|0.0 0.0|0.5 -0.05|1.0 0.0|"
UPPER, LOWER = "0.0 0.0|0.5 0.05|1.0 0.0|", "0.0 0.0|0.5 -0.05|1.0 0.0|"
BOX, UNIT = "((0 0,10 0,10 10,0 10,0 0))", "((20 0,21 0,21 1,20 1,20 0))"
TOUCHING = "POLYGON ((0 0,10 0,10 10,5 10,6 8,4 8,5 10,0 10,0 0))"


def read(text, name="a.txt", feature=None):
    """The area and the notes of a file, whose lines end at each |."""
    Path(name).write_text(text.replace("|", "\n"), encoding="utf-8")
    with warnings.catch_warnings(record=True, action="always") as caught:
        area = read_outline(Path(name), feature).area
    return area, " ".join(str(each.message) for each in caught)


def rows(ring, form):
    """Each vertex of a ring in a form that may use x, y and its number k."""
    pairs = [vertex.split() for vertex in ring.split("|")[:-1]]
    return "".join(form.format(x=x, y=y, k=k) + "|" for k, (x, y) in enumerate(pairs))


def arc(first, last, radius=1):
    angles = np.pi * np.arange(first, last) / 12
    return "".join(f"{radius * np.cos(t)} {radius * np.sin(t)}|" for t in angles)


DISK = 12 * np.sin(np.pi / 12)
QGIS = "X,Y,fid,name,vertex_index,vertex_part,vertex_part_ring,vertex_part_index,distance,angle|"


@pytest.mark.parametrize(
    ("text", "area"),
    [
        (f"{SQUARE}|{BESIDE}", 200),
        (f"{OUTER}|{HOLE}", 96),
        (HOLE + OUTER, 96),
        (OUTER + HOLE + "0 0|", 96),
        (OUTER + "0 0|" + HOLE, 96),
        (OUTER + "0 0|-1 0|0 -1|0 0|" + HOLE, 96.5),
        (OUTER + "10 0|20 0|20 10|10 10|10 0|", 200),
        (arc(0, 25) + arc(0, 25, 0.5), 0.75 * DISK),
        (OUTER.replace("|", "||") + "|" + HOLE.replace("|", "||"), 96),
        (f"x y|{SQUARE}x y|{BESIDE}", 200),
        (f"Polygon 1|{SQUARE}Polygon 2|{BESIDE}", 200),
        (f"# ring 1|{SQUARE}# ring 2|{BESIDE}", 200),
        ("0 0|10 0|# 12 5|10 10|# north|0 10|", 100),
        (f"{SQUARE}NaN NaN|{BESIDE}", 200),
        (f"x,y|{SQUARE},|{BESIDE}".replace(" ", ","), 200),
        (f"Polygon (4 vertices)|{SQUARE}", 100),
        (f"site|1|{OUTER}END|!2|{HOLE}END|END|", 96),
        ("0 0|1 0|0 1||2 0|3 0|2 1|", 1),
        ("0 0|1 0||1 0|1 1||1 1|0 1||0 1|0 0", 1),
        # GMT
        (f"> -Z1 -L'a 1 2'|{SQUARE}> 4 7|{BESIDE}>|", 200),
        (f"# @VGMT1.0 @GPOLYGON|>|# @P|{OUTER}>|# @H|{HOLE}", 96),
        (f">|{OUTER}> -Ph|{HOLE}>|4.5 4.5|5.5 4.5|5.5 5.5|4.5 5.5|>|1 1|2 1|2 2|", 97),
        (">|" + rows(SQUARE, "{x}\t{y}\t{k}.5"), 100),
        (">|0 0|10 0|10 10|>|0 0|0 10|>|10 10|0 10|", 100),
        # Counts
        ("4 0|4 4|0 4|0 0|4 0|", 16),
        (f"4|{SQUARE}4|{BESIDE}", 200),
        (f"5 1|{OUTER}5 0|{HOLE}", 96),
        # Airfoils
        (f"NACA 0012|{WING}", 0.05),
        (f"E387|{WING}", 0.05),
        (f"20-32C AIRFOIL|{WING}", 0.05),
        (f"NACA 63-412, 12% thick|{WING}", 0.05),
        (f"GOE 417A 12 % AIRFOIL|x/c y/c|{WING}", 0.05),
        (f"NACA 0012| 3.  3.||{UPPER}|{LOWER}", 0.05),
        (f"NACA 0012|3 3|{UPPER}{LOWER}", 0.05),
        (f"{UPPER}|{LOWER}", 0.05),
        ("Blunt|3. 3.||0 0|0.5 0.05|1 0.01||0 0|0.5 -0.05|1 -0.01|", 0.055),
        ("No nose|3 2||0 0|0.5 0.05|1 0.01||0.5 -0.05|1 -0.01|", 0.055),
        ("1 0|0.5 0.05|0 0||0 0|0.5 -0.05|1 0|", 0.05),
        (f"Flap|{WING}999.0 999.0|2 0|1.5 0.05|1.5 -0.05|", 0.075),
        # Columns
        *[
            (f"{name},x,y|" + rows(SQUARE, "1,{x},{y}") + rows(BESIDE, "2,{x},{y}"), 200)
            for name in ("id", "FID", "shapeid", "Polygon ID", "group", "L1", "ring_no", "partId")
        ],
        ("name,lon,lat|" + rows(SQUARE, "A,{x},{y}") + rows(BESIDE, "B,{x},{y}"), 200),
        ("ring,x,y|a" + rows(SQUARE, ",{x},{y}") + "b" + rows(BESIDE, ",{x},{y}"), 200),
        ("id,x,y|" + rows(SQUARE, "{k},{x},{y}"), 100),
        ("vertex,x,y|" + rows(SQUARE, "{k},{x},{y}") + rows(BESIDE, "{k},{x},{y}"), 200),
        ("x,y,order|0,0,1|10,10,3|10,0,2|0,10,4|", 100),
        ("x,y,hole|" + rows(OUTER, "{x},{y},FALSE") + rows(HOLE, "{x},{y},TRUE"), 96),
        ("OID,POINT_X,POINT_Y,ORIG_FID|" + rows(OUTER, "{k},{x},{y},0"), 100),
        ("x,y,z|" + rows(SQUARE, "{x},{y},{k}"), 100),
        (
            QGIS
            + rows(OUTER, "{x},{y},1,A,{k},0,0,{k},0.5,45")
            + rows(HOLE, "{x},{y},1,A,1{k},0,1,{k},2.5,45"),
            96,
        ),
        ("WKT,fid,vertex_index|" + rows(OUTER, '"POINT ({x} {y})",1,{k}'), 100),
        # WKT
        (f"MULTISURFACE (CURVEPOLYGON (COMPOUNDCURVE ((0 0,2 0),(2 0,0 2,0 0))),{UNIT})", 3),
        (f"GEOMETRYCOLLECTION (POLYGON {BOX}, MULTISURFACE (POLYGON {UNIT}))", 101),
        ("PolygonZ ((0 0 1,2 0 1,|0 2 5,0 0 1))", 2),
    ],
)
def test_forms_that_need_no_note(text, area):
    assert read(text) == (pytest.approx(area), "")


@pytest.mark.parametrize("count", ["{},1", "{} 0", '{},1,"Lake 2"', "{}", "{} 1 0 0 30 10"])
@pytest.mark.parametrize("form", ["{x},{y}", "{x} {y} 7.5"])
def test_surfer_files(count, form):
    text = "".join(
        f"{count.format(ring.count('|'))}|{rows(ring, form)}" for ring in (OUTER, HOLE, BESIDE)
    )
    assert read(text, "a.bln") == (196, "")


@pytest.mark.parametrize(
    ("text", "area", "note"),
    [
        (TOUCHING, 98, "line 1, ring 1: the ring touches itself at (5 10), and was repaired"),
        ("0 0|10 0|10 10|5 10|6 8|4 8|5 10|0 10|", 98, "lines 1-8: the ring touches itself"),
        ("0 0|10 0|10 10|4.9999999 10|5 5|5.0000001 10.0000001|0 10|", 100, "touches itself"),
        ("0 0|10 0|10 10|15 15|10 10|0 10|", 100, "touches itself"),
        ("0 0|1 1|2 0|2 2|1 1|0 2|", 2, "touches itself"),
        ("POLYGON ((0 0,9 0,9 9,0 9,0 0,4 4,4 6,6 6,6 4,4 4,0 0))", 77, "touches itself"),
        ("POLYGON ((0 0,9 0,9 9,0 9,0 0),(0 1,1 1,1 2,0 2,0 1))", 80, "holes touch it"),
        (arc(0, 12) + "|" + arc(12, 25), DISK, "line 14: the ring is read as going on"),
        ("0 0|10 0||10 10|0 10|", 100, "going on"),
        (f"{SQUARE}|12 10|22 10|22 0|12 0|", 200, "line 6: a new ring seems to start here"),
        (OUTER + BESIDE, 200, "lines 6-9: these vertices follow a closed ring"),
        (OUTER + OUTER, 100, "counts once"),
        ("3 0|3 3|0 3|0 0|", 9, "It is read as a vertex"),
        (rows(SQUARE, "1 {x} {y}") + rows(BESIDE, "2 {x} {y}"), 200, "column2 and column3"),
        (f"NACA|4. 3.||{UPPER}|{LOWER}", 0.05, "4 and 3, though 6 follow"),
        (f"MULTIPOLYGON (EMPTY, {BOX})", 100, "left out: empty Polygon"),
        (f"GEOMETRYCOLLECTION (LINESTRING (0 0,1 1), POLYGON {BOX})", 100, "left out: LineString"),
        (f"POINT (1 1)|POLYGON {BOX}", 100, "only number 1 has an area"),
        ('{"type":"MultiPolygon","coordinates":[[],[[[0,0],[2,0],[0,2]]],[[]]]}', 2, "empty"),
        ('{"type":"Polygon","coordinates":[[[0,0],[2,0],[0,2]],[]]}', 2, "ring 2: the ring encl"),
    ],
)
def test_repairs_and_guesses_are_noted(text, area, note):
    found, notes = read(text)
    assert found == pytest.approx(area)
    assert note in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 0|1 1|2 2|2 0|1 1|0 2|", "crosses itself"),
        ("POLYGON ((0 0,9 0,9 9,5 9,4 8,6 8,5 9,0 9,0 0))", "crosses itself"),
        (
            "0 0|10 0|10 10|5 10|4.99 10.01|5.01 10.01|4.999 10|0 10|",
            "crosses",
        ),
        (f"{OUTER}|8 8|12 8|12 12|8 12|", "lines 7-10: the ring crosses that of lines 1-5"),
        ("POLYGON ((0 0,9 0,0 9,0 0),(20 0,21 0,20 1,20 0))", "ring 2: this hole lies outside"),
        (f">|{OUTER}> -Ph|{BESIDE}", "hole lies in no outer ring"),
        (OUTER + HOLE + HOLE, "not clear which are holes"),
        (arc(0, 12) + "|" + arc(12, 24), "line 14: a new ring seems to start here"),
        (f"{OUTER}|20 20|21 21|", "lines 7-8: a ring needs three vertices"),
        (f"{SQUARE}|{BESIDE}|50 50|", "line 11: a ring needs three"),
        ("0 0|10 0|1o 10|0 10|5 12|", "line 3"),
        ("0 0|10 0|10 1o|0 10|5 12|", "line 3"),
        ("0 0|10 0|10 10|0 10|5|", "line 5"),
        ("x y|0 O|10 0|10 10|0 10|", "line 2"),
        (f"5|{SQUARE}", "line 1: '5' should give the number of vertices"),
        (f"9 1|{OUTER}|{HOLE}", "lines? 1"),
        ("24 1|" + arc(0, 24), "could be a vertex, or count"),
        (
            "zone,x,y|" + rows(SQUARE, "a,{x},{y}") + rows(BESIDE, "b,{x},{y}"),
            "200, or not, .* 300",
        ),
        (f"{SQUARE}# the other|{BESIDE}", "line 6: a comment may start a new ring"),
        ("0 0|1 0|1 1|0 1||-1 0|-1 -1|0 -1|0 0|", "area of 2. If the ring goes on, for one of 2.5"),
        (f"4 1|{SQUARE}4 1|{BESIDE}", "could be a vertex, or count"),
        ("0 0|1 0|1 1|inf 1|", "line 4"),
        ("name,x,y|A,about 5,0|A,0,0|A,0,9|A,9,9|", "line 2"),
        ("name,x,y|a" + rows(SQUARE, "A,{x},{y}") + rows(BESIDE, "B,{x},{y}"), "line 2: a ring"),
        ("nan 5|0 0|1 0|1 1|", "line 1"),
        ("0 0|1 1|2 2|", "enclose no area"),
        ("a,b,c|1,5,2|4,2,7|2,2,1|", "3 numeric columns could be coordinates"),
        (
            f"MULTISURFACE (CURVEPOLYGON (CIRCULARSTRING (0 0,2 0,0 0)), POLYGON {BOX})",
            "curved part",
        ),
        ("POLYGON EMPTY", "no polygon with an area"),
        (f"POLYGON {BOX}|POLYGN {UNIT}", "line 2: the coordinates .* no well-formed geometry"),
        (f"POLYGON {BOX}, (4 4,6 4,6 6,4 4))", "no well-formed geometry"),
        ("POLYGON ((0 0,1 0,0 1))", "end each ring on its first vertex"),
        ('{"type":"Topology"}', "type Topology"),
        ('{"type":"Polygon","coordinates":[[0,0],[1,0],[0,1]]}', "three lists deep"),
        ('{"type":"Polygon","coordinates":[[[0,0],[1,null],[0,1]]]}', "coordinate is missing"),
    ],
)
def test_faults_and_doubts_are_refused(text, message):
    with pytest.raises(vabench.InputError, match=message):
        read(text)


def test_a_wrong_count_in_a_surfer_file_is_refused():
    with pytest.raises(vabench.InputError, match="line 7: '6 1' should give the number"):
        read(f"5 1|{OUTER}6 1|{HOLE}", "a.bln")


def test_shuffled_vertices_are_refused_without_resolving_their_crossings():
    points = np.random.default_rng(0).random((3000, 2))
    with pytest.raises(vabench.InputError, match="crosses itself at more than 1,000 places"):
        read("".join(f"{x} {y}|" for x, y in points))


def test_an_empty_row_of_a_workbook_parts_rings():
    book = openpyxl.Workbook()
    for line in f"{SQUARE}|{BESIDE}".split("|"):
        book.active.append([float(cell) for cell in line.split()])
    book.save("a.xlsx")
    assert read_outline(Path("a.xlsx"), None).area == 200


def squares(*members, between=None):
    """Features whose areas are 1, 4, 9 and so on."""
    features = [
        {"geometry": {"type": "Polygon", "coordinates": [[[0, 0], [k, 0], [k, k], [0, k]]]}} | each
        for k, each in enumerate(members, start=1)
    ]
    return (
        between.join(map(json.dumps, features)) if between else json.dumps({"features": features})
    )


BY_ID = squares({"id": 1}, {"id": 2}, {"id": 30})
LISTED = f'WKT,id,name|"POLYGON EMPTY",7,a|,8,b|"POLYGON {BOX}",9,c|"POLYGON {UNIT}",10,d|'


@pytest.mark.parametrize(
    ("text", "feature", "area"),
    [
        (BY_ID, 0, 1),
        (BY_ID, "1", 1),
        (BY_ID, "id=30", 9),
        (squares({"id": 0}, {"id": 1}), 1, 4),
        (squares({"properties": {"FID": 5}}, {"properties": {"FID": 6.0}}), "6", 4),
        (squares({"properties": {"zip": 5}}, {"properties": {"zip": 6}}), "ZIP=6", 4),
        (squares({"id": "a"}, {"id": "b"}, between="|"), "b", 4),
        (f"POLYGON EMPTY|POLYGON {BOX}|POLYGON {UNIT}", 1, 100),
        (f"POINT (0 0)|CURVEPOLYGON (CIRCULARSTRING (0 0,2 0,0 0))|POLYGON {UNIT}", 2, 1),
        (LISTED, 2, 100),
        (LISTED, "d", 1),
        (LISTED, "id=9", 100),
        ("name,x,y|" + rows(HOLE, "A,{x},{y}") + rows(BESIDE, "B,{x},{y}"), "a", 4),
    ],
)
def test_features_are_picked(text, feature, area):
    assert read(text, feature=feature) == (area, "")


def test_a_number_is_a_position_and_a_clash_with_an_id_is_pointed_out():
    area, note = read(BY_ID, feature=1)
    assert area == 4
    assert "has id=2. The feature with id=1 is at position 0: for it, write feature='id=1'" in note
    with pytest.raises(vabench.InputError, match=r"no feature 30.*write feature='id=30'"):
        read(BY_ID, feature=30)
    for option in "'1'", "id=1":
        assert vabench.create("domain", f"polygon(a.txt, feature={option})").box()[1][0] == 1


def test_a_note_comes_once_however_often_the_domain_is_used():
    Path("a.wkt").write_text(TOUCHING, encoding="utf-8")
    sweeps = [
        vabench.Sweep(domains=domain, methods="va", degrees=1)
        for domain in ("polygon(a.wkt)", "polygon(a.wkt)", "union([polygon(a.wkt), ball])")
    ]
    with pytest.warns(UserWarning, match="touches itself") as caught:
        frame = vabench.run(vabench.Study("s", sweeps), jobs=1, no_report=True)
    assert len(caught) == 1
    assert set(frame.status) == {"ok"}
    assert "touches" not in frame.to_csv()
    with pytest.warns(UserWarning, match="touches itself") as caught:
        vabench.points("polygon(a.wkt)", 1, samples=50)
    assert len(caught) == 1
