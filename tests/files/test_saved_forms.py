"""Tables as people save them: each form on its own, and seeded mixtures of all."""

import datetime
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from fixtures.measured import PLANE, numbers_of, read, rows, told

from vabench import AccuracyWarning, InputError
from vabench.files.records import SAMPLE_LINES

BODY = rows(PLANE)
CLEAN = "x,y,z\n" + BODY
NOTES = ["Source: lab book 3, page 12", "n = 12", "12 rows selected.", "2024-03-01", "(12 rows)"]
REMARKS = [" # redo", " ! 2nd try", " // ok, 3 times", " -- check"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        *((f"{CLEAN}\n{note}\n", "line 15") for note in NOTES),
        *((f"{CLEAN.replace(',', ' ')}{note}\n", "line 14") for note in NOTES),
        *((BODY.replace("\n", f"{remark}\n", 1), "comment on line 1") for remark in REMARKS),
        (CLEAN.replace("18\n", "18,,slope,2\n"), "note on line 2"),
        ("12\n" + BODY, "the number of rows"),
        ("x,y,z\nm,m/s,kN\n" + BODY, "units on line 2.*Target: z"),
        ("0,1,2\n" + rows(PLANE, "%.1f,%.1f,%.1f"), "numbers the columns"),
        ("x,y,z\n" + rows(PLANE, "%g,%g,%g%%"), "z is read in %"),
        ("name,x,y,z\n" + rows(np.c_[1:13, PLANE], "#%d,%g,%g,%g"), "Not used: name"),
        ("x\ty\tz\thue\n" + rows(PLANE, "%g\t%g\t%g\t#ff0000"), "hue is text"),
        ("run,x,y,z\n" + rows(np.c_[101:113, PLANE], "%d,%g,%g,%g"), "run is an index"),
        ("x,y,z,i\n" + rows(np.c_[PLANE, 0:12], "%g,%g,%g,%d"), "i is an index"),
        ("x,PointID,y,z\n" + rows(np.insert(PLANE, 1, np.r_[7:91:7], 1), "%g,%d,%g,%g"), "index"),
        ("No,x,y,z\n" + rows(np.c_[np.r_[0:5, 6:9, 10:14], PLANE], "%d,%g,%g,%g"), "No is an"),
        ("lot_id,x,y,z\n" + rows(np.c_[1:13, PLANE], "2024-%02d,%g,%g,%g"), "lot_id is an index"),
        ("x,y,z,mean z\n" + BODY.replace("18\n", "18,35.4\n"), "mean z has a few values"),
        (CLEAN + "# 1,1,15\n", "a row that is commented out"),
    ],
)
def test_what_is_left_out_is_said(content, said):
    data = read(content)
    np.testing.assert_array_equal(numbers_of(data), PLANE)
    assert re.search(said, told(data))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,1,2\n" + BODY, "numbers the columns or is data.*--header-line"),
        ("x\tz\n1\t870\n2\t1.170\n3\t940\n", "'1.170'.*--decimal"),
        ("20\n" + BODY, "count 20 rows, but 12 follow"),
        ("x,z\n1,18%\n2,0.29\n3,40%\n", "one unit"),
        ("2021,2022,2023\n" + BODY, "by year or is data.*--header-line"),
    ],
)
def test_two_readings_get_a_question(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#WERT!", "Err:502", "#ЗНАЧ!"])
@pytest.mark.parametrize("line", ["1,1,%s\n", "%s,1,15\n"])
def test_a_spreadsheets_error_is_a_missing_value(error, line):
    with pytest.raises(InputError, match="missing values: line 14"):
        read(CLEAN + line % error)
    assert numbers_of(read(CLEAN + line % error, drop_missing=True)).tolist() == PLANE.tolist()


@pytest.mark.parametrize("header", ["year,z,i", "n,z,id"])
def test_a_counter_that_is_the_only_input_is_one(header):
    table = np.c_[2001:2013, PLANE[:, 2], 1:13]
    np.testing.assert_array_equal(numbers_of(read(f"{header}\n{rows(table)}")), table[:, :2])


@pytest.mark.parametrize("delimiter", [",", " "])
@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        (["1970-01-02 9:00", "1970-01-02 10:00"], [118_800, 122_400]),
        (["1970-01-01 01:00:00 UTC", "1970-01-01 3:00 +01:00"], [3600, 7200]),
        (["02-Jan-1970 0:00:01", "19700102T000002"], [86_401, 86_402]),
        (["1970-02", "Mar 1970", "04/1970", "1970-Q3"], np.array([31, 59, 90, 181]) * 86_400),
        (["9:30", "12:05 AM", "1:00:30 PM", "1:05.5"], [34_200, 300, 46_830, 65.5]),
    ],
)
def test_dates_and_times(cells, seconds, delimiter):
    lines = [f"{cell}{delimiter}{k}.5\n" for k, cell in enumerate(cells)]
    data = read(f"when{delimiter}z\n{''.join(lines)}")
    assert (data.inputs, data.points[:, 0].tolist()) == (["when"], list(seconds))


@pytest.mark.parametrize(
    ("form", "low", "high"), [("%8.3f", -999, 999), ("%7.3f", 100, 999), ("%11.4E", -1, 0)]
)
def test_fields_that_touch(form, low, high):
    table = np.random.default_rng(0).uniform(low, high, (20, 3))
    expected = [[float(form % value) for value in row] for row in table]
    assert numbers_of(read("   20\n" + rows(table, form * 3))).tolist() == expected


def test_fields_that_first_touch_far_down():
    table = np.r_[
        np.random.default_rng(0).integers(0, 99, (SAMPLE_LINES + 9, 3)), [[1, -100, 1000]]
    ]
    np.testing.assert_array_equal(numbers_of(read(rows(table, "%8.3f" * 3))), table)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
def test_odd_lines_among_runs_of_plain_ones_keep_their_numbers(delimiter):
    table = np.random.default_rng(0).normal(size=(SAMPLE_LINES + 300, 2)).round(4)
    lines = ["site,x,z", *(f"s{k},{x},{z}" for k, (x, z) in enumerate(table))]
    lines[2100] += " # redo"
    lines[2150] = '"' + lines[2150].replace(",", '","') + '"'
    lines[2200:2200] = ["", "# a pause"]
    data = read("\n".join([*lines, "The end"]).replace(",", delimiter))
    np.testing.assert_array_equal(numbers_of(data), table)
    assert "Data: lines 2-2200, 2203-2303." in data.account
    assert "Left out: comment on lines 2101, 2202; note on line 2304." in data.notes


@pytest.mark.parametrize(
    ("nodata", "hole"),
    [("NODATA_value -1\n", "-1"), ("", "-9999"), ("nodata_value -3.40282347e38\n", "-3.402823e38")],
)
def test_esri_grids(nodata, hole):
    head = "ncols 3\nnrows 2\nxllcorner 9\nyllcorner 19\ncellsize 2\n"
    expected = [[10, 22, 1], [12, 22, 2], [10, 20, 4], [12, 20, 5], [14, 20, 6]]
    assert numbers_of(read(f"{head}{nodata}1 2 {hole}\n4 5 6\n")).tolist() == expected
    with pytest.raises(InputError, match="2 rows of 3 values, but holds 5"):
        read(f"{head}1 2 3\n4 5\n")


def test_a_matrix_is_a_grid_when_asked():
    x, y = np.meshgrid(np.arange(6), np.arange(8))
    heights = pd.DataFrame(100 + 2 * x + y**2 / 4)
    points = np.c_[x.ravel(), y.ravel(), heights.to_numpy().ravel()]
    bare = heights.to_csv(header=False, index=False)
    with pytest.raises(InputError, match="--grid"):
        read(bare)
    np.testing.assert_array_equal(numbers_of(read(bare, grid=True)), points)
    heights.index, heights.columns = heights.index / 2, heights.columns * 10
    np.testing.assert_array_equal(
        numbers_of(read(heights.to_csv(), grid=True)), points * [10, 0.5, 1]
    )


def workbook(*lines):
    book = openpyxl.Workbook()
    for line in "xyz", *lines:
        book.active.append(list(line))
    book.save("a.xlsx")
    return Path("a.xlsx")


def test_a_workbooks_numbers_stay_numbers():
    data = read(
        workbook([1.125, datetime.time(9, 30), "2,5"], [2.25, datetime.time(10), 3]), decimal=","
    )
    assert numbers_of(data).tolist() == [[1.125, 34_200, 2.5], [2.25, 36_000, 3]]


def test_formulas_without_values():
    with pytest.raises(InputError, match="in z is a formula whose value is not stored"):
        read(workbook(*([x, y, "=A2+B2"] for x, y, _ in PLANE.tolist())))
    data = read(workbook(*PLANE.tolist(), ["=SUM(A2:A13)"] * 3))
    assert len(data.values) == 12
    assert "line 14, summary" in told(data)


def saved_somehow(table, rng):
    """The table in a random mixture of forms, and the lines that hold its rows."""

    def maybe(share=0.3):
        return rng.random() < share

    delimiter = rng.choice([",", ";", "\t", " "])
    mark = "," if delimiter != "," and maybe() else "."
    unit = "%" * maybe(0.2)

    def spelled(row):
        return [
            f"{value:.4f}".replace(".", mark) + end
            for value, end in zip(row, ["", "", unit], strict=True)
        ]

    header, units, body = ["depth", "speed", "load"], ["m", "m/s", "kN"], list(map(spelled, table))
    statistics = {"Mean": np.mean, "Sum": np.sum, "Min": np.min, "Max": np.max, "SD": np.std}
    labels = list(rng.choice(list(statistics), rng.integers(1, 4), replace=False)) * maybe(0.5)
    feet = [spelled(statistics[label](table, axis=0)) for label in labels]
    has_header, has_names = maybe(0.8), maybe()
    if has_header and maybe():
        place = rng.integers(4)
        header.insert(place, "Run" if maybe() else "No.")
        units.insert(place, "-")
        for number, row in enumerate(body + feet, start=1):
            row.insert(place, str(number))
    if has_names:
        header, units = ["name", *header], ["-", *units]
        body = [[f"#{k}" if k % 5 == 2 else f"s{k}", *row] for k, row in enumerate(body)]
        feet = [[label, *row] for label, row in zip(labels, feet, strict=True)]
    lines = ["Test rig 4, as measured in May", ""] * maybe() + ["# made 2024-03-01"] * maybe()
    lines += [str(len(table))] * maybe(0.2)
    if has_header:
        lines += [delimiter.join(header)] + [delimiter.join(units)] * maybe()
    places = []
    for row in body:
        lines += [rng.choice(["", "# a pause"])] * maybe(0.04)
        ending = rng.choice([*REMARKS, delimiter * 2 + "see the log"]) if maybe(0.06) else ""
        lines.append(delimiter.join(row) + ending)
        places.append(len(lines))
    if has_names or {"Mean", "Sum"} & set(labels):  # A blank line must set bare numbers apart.
        lines += [""] * (maybe() or not has_names) + [delimiter.join(row) for row in feet]
    lines += ["", rng.choice(NOTES)] * maybe()
    return lines, places


def check_mixture(seed):
    """Whether it was read. If so, it is the table, and every other line is accounted for."""
    rng = np.random.default_rng(seed)
    table = (rng.normal(size=(rng.integers(10, 30), 3)) * [1, 10, 100]).round(4)
    lines, places = saved_somehow(table, rng)
    try:
        data = read("\n".join(lines))
    except InputError as error:
        if not re.search(r"line \d+", str(error)):
            raise
        return False
    assert (numbers_of(data).tolist(), data.lines.tolist()) == (table.tolist(), places), seed
    listed = {int(found[1]) for each in data.account if (found := re.match(r"Line (\d+)", each))}
    assert listed | set(places) == {k for k, line in enumerate(lines, start=1) if line}, seed
    return True


@pytest.mark.parametrize("seeds", [range(50), pytest.param(range(50, 800), marks=pytest.mark.slow)])
def test_any_mixture_reads_back_the_same_or_is_refused_with_its_line(seeds):
    assert np.mean([check_mixture(seed) for seed in seeds]) > 0.97


GRID = "7,2,3,4\n5,6,7,8\n2,4,6,9\n"
EDGED = ",0.5,1,1.5\n10,1,2,3\n20,4,5,6\n30,7,8,8\n"
ESRI = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2\n3 4\n"


@pytest.mark.parametrize(
    ("content", "lines"),
    [
        (f"{GRID}\n{GRID}", "1, 5"),
        (f"{GRID}\n\n{GRID}\n\n{GRID}".replace(",", " "), "1, 6, 11"),
        (f"# t = 0\n{GRID}# t = 1\n{GRID}", "2, 6"),
        (f"Before\n{GRID}After\n{GRID}3,3,3,1\n", "2, 6"),
        (f"{GRID}\n{GRID}".replace("\n", "\n\n"), "1, 9"),
        (f"{EDGED}\n{EDGED}", "2, 7"),
        (EDGED + EDGED.partition("\n")[2], "2, 5"),
        (ESRI + ESRI, "1, 8"),
        (f"{EDGED}\n,2,3,4\n40,1,2,3\n50,4,5,7\n", "2, 7"),
        (f"y/x{EDGED}\ny/x,2,3,4\n40,1,2,3\n50,4,5,7\n", "2, 7"),
    ],
)
def test_stacked_grids_are_refused(content, lines):
    with pytest.raises(InputError, match=f"grids, which start on lines {lines}\\."):
        read(content, grid=True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        f"Heights\n\n{GRID}\nEnd\n",
        GRID.replace("\n", "\n\n"),
        GRID.replace("8\n", "8 # check\n"),
        f"{EDGED}\n40,1,1,2\n",
        f"{EDGED}30,7,8,9\n",
        f"y/x{EDGED}Page 2\ny/x,0.5,1,1.5\n40,7,8,9\n",
    ],
)
def test_one_grid_is_not_taken_for_several(content):
    assert len(read(content, grid=True).values) == 12


def test_a_gap_between_unequal_parts_of_a_grid_is_doubted():
    with pytest.warns(AccuracyWarning, match="lines 1, 5. They are read as parts of one"):
        assert len(read(f"{GRID}\n3,3,3,1\n", grid=True).values) == 16
