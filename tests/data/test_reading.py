"""Files as people record them: counters, headers and codes for gaps."""

import numpy as np
import pandas as pd
import pytest
from fixtures.measured import PLANE, numbers_of, read, rows, told

import vabench

SPACED = rows(PLANE, "%6g %6g %6g")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("temperature", np.r_[1:13]),
        ("year", np.r_[2001:2013]),
        ("hour", np.r_[0:12]),
        ("s", np.r_[1:13]),
        ("taken", np.r_[0:12] * 5 % 12),
        ("order", np.r_[1:13] ** 2),
    ],
)
def test_a_column_is_kept_unless_both_its_name_and_its_values_count(name, values):
    table = np.c_[values, PLANE]
    data = read(f"{name},x,y,z\n" + rows(table, "%g,%g,%g,%g"))
    np.testing.assert_array_equal(numbers_of(data), table)
    assert f"{name!r} looks like a row number, but is used" in told(data)


def test_a_column_without_a_name_counts_only_beside_named_ones():
    table = np.c_[1:13, PLANE]
    body = rows(table, "%g,%g,%g,%g")
    np.testing.assert_array_equal(numbers_of(read(",x,y,z\n" + body)), PLANE)
    np.testing.assert_array_equal(numbers_of(read(body)), table)
    np.testing.assert_array_equal(numbers_of(read(",y,z\n" + rows(PLANE))), PLANE)


@pytest.mark.parametrize(
    ("above", "names"),
    [
        ("# taken at noon", "column1 column2 column3"),
        ("# Gauge readings, uncorrected.", "column1 column2 column3"),
        ("x y z\n# measured by Jo", "x y z"),
        ("# depth speed load", "depth speed load"),
        ("# in out loss", "in out loss"),
        ("# t a b", "t a b"),
        ("=x y z", "=x y z"),
        ("=x =y load", "=x =y load"),
        ("          air    sea\n   day   temp   temp", "day air temp sea temp"),
    ],
)
def test_the_names_above_the_data(above, names):
    data = read(f"{above}\n{SPACED}")
    assert " ".join([*data.inputs, data.target]) == names
    np.testing.assert_array_equal(numbers_of(data), PLANE)


def test_a_name_that_starts_like_a_formula():
    data = read("=ratio,load\n" + rows(PLANE[:, ::2], "%g,%g"))
    assert (data.inputs, data.target, len(data.values)) == (["=ratio"], "load", 12)


def test_a_series_may_start_with_two_years():
    table = np.c_[1990:2002, 2005 + 300 * np.arange(12)]
    np.testing.assert_array_equal(numbers_of(read(rows(table, "%d,%d"))), table)


def test_a_header_on_two_lines_that_recurs():
    upper, lower = (
        "                     24N   24S   EQU",
        "Year  Glob  NHem    -90N  -24N  -24N Year",
    )
    table = np.c_[1880:1930, np.random.default_rng(0).integers(-99, 99, (50, 5)), 1880:1930]
    blocks = [rows(part, "%4d %5d %5d   %5d %5d %5d %4d") for part in (table[:21], table[21:])]
    ending = f"{lower[:16]}{upper[16:]} Year\n{' ' * 16}{lower[16:-5]}\n"
    content = "   Zonal means in 0.01 degrees\n" + "".join(
        f"\n{upper}\n{lower}\n{block}" for block in blocks
    )
    data = read(content + ending, inputs="Year", target="24S-24N")
    np.testing.assert_array_equal(numbers_of(data), table[:, [0, 4]])
    assert read(content + ending).target == "EQU-24N"


@pytest.mark.parametrize(
    ("cell", "code"), [("-99.99", -99.99), ("-999.00", "-999"), ("M", "M"), ("1e20", [9, 1e20])]
)
@pytest.mark.parametrize("line", ["0.5,0.5,%s\n", "0.5,%s,3\n"])
def test_rows_with_a_code_are_left_out(cell, code, line):
    table = PLANE + 0.25
    with open("gaps.csv", "w") as file:
        file.write("x,y,z\n" + rows(table[:5]) + line % cell + rows(table[5:]))
    data = vabench.read_data("gaps.csv", missing=code)
    np.testing.assert_array_equal(numbers_of(data), table)
    assert ": line 7." in told(data)
    if cell != "M":
        assert "line 7, far from its other values. If that marks a gap, give --missing" in told(
            vabench.read_data("gaps.csv")
        )


def test_a_code_excuses_no_other_gap_and_counts_only_in_chosen_columns():
    content = "x,y,z\n" + rows(PLANE) + "1,-99,5\n"
    assert len(read(content, inputs="x", missing=-99).values) == 13
    with pytest.raises(vabench.InputError, match=r"missing values: line 15 \(z\)\."):
        read(content + "1,2,\n", missing=-99)


def test_a_value_among_the_others_is_no_code():
    assert "--missing" not in told(read("x,y\n" + rows(np.c_[0:100, 0:1000:10] + [0, 9], "%d,%d")))


def test_read_data_takes_the_flags_of_the_command():
    pd.DataFrame(PLANE, columns=list("abc")).to_csv("t.txt", sep=":", index=False)
    data = vabench.read_data("t.txt", inputs=["b"], target="a", weights="c", delimiter=":")
    np.testing.assert_array_equal(np.c_[data.values, data.points, data.weights], PLANE)
    with pytest.raises(TypeError, match="Did you mean 'delimiter'"):
        vabench.read_data("t.txt", delimeter=":")
