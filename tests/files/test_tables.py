import datetime
import re
import tracemalloc
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from vabench import InputError
from vabench.base import limits
from vabench.data.dataset import load_dataset
from vabench.data.source import DataSource
from vabench.files.dialect import Dialect


def load(content, inputs=None, target=None, weights=None, drop=False, **dialect):
    if isinstance(content, str | bytes):
        Path("data.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    data = load_dataset(
        DataSource(
            "data.txt" if isinstance(content, str | bytes) else content,
            inputs,
            target,
            weights,
            drop,
        ),
        Dialect(**dialect),
    )
    return np.column_stack([data.points, data.values])


FORMS = {
    "bom": {"encoding": "utf-8-sig"},
    "utf-16": {"encoding": "utf-16"},
    "utf-16 without a mark": {"encoding": "utf-16-le"},
    "code page": {"encoding": "cp1252"},
    "crlf": {"newline": "\r\n"},
    "cr": {"newline": "\r"},
    "tabs": {"delimiter": "\t", "decimal": "."},
    "spaces": {"delimiter": "   ", "decimal": "."},
    "semicolons": {"delimiter": ";", "decimal": ","},
    "tabs and decimal commas": {"delimiter": "\t", "decimal": ","},
    "spaces and decimal commas": {"delimiter": " ", "decimal": ","},
    "quoted": {"quote": '"'},
    "padded": {"pad": "  "},
    "title": {"above": ["Run 7 of the survey, as measured in the field", ""]},
    "comments": {"above": ["# made on 2024-03-01", "# 1, 2, 3"]},
    "no header": {"header": False},
    "empty rows": {"gaps": True},
    "index": {"index": True},
    "text column": {"text": True},
    "letter case": {"names": ["LÄNGE", "b", "C"]},
    "fortran": {"fortran": True},
}


def written(numbers, **form):
    delimiter, quote, pad = form.get("delimiter", ","), form.get("quote", ""), form.get("pad", "")

    def spell(number):
        text = f"{number:.17E}".replace("E", "D") if form.get("fortran") else repr(number)
        return text.replace(".", form.get("decimal", "."))

    rows = [list(map(spell, row)) for row in numbers.tolist()]
    header = form.get("names", ["Länge", "B", "c"])
    if form.get("text"):
        header, rows = [*header, "note"], [[*row, "ok"] for row in rows]
    if form.get("index") and form.get("header", True) and delimiter.strip(" "):
        header, rows = ["", *header], [[str(k), *row] for k, row in enumerate(rows)]
    rows = [header, *rows] if form.get("header", True) else rows
    lines = [delimiter.join(f"{pad}{quote}{cell}{quote}{pad}" for cell in row) for row in rows]
    if form.get("gaps"):
        lines[1:1], lines[5:5] = [""], [delimiter * 2, " "]
    text = form.get("newline", "\n").join([*form.get("above", []), *lines, ""])
    return text.encode(form.get("encoding", "utf-8"))


def check_forms(names, rng):
    numbers = rng.standard_normal((12, 3)) * 10.0 ** rng.integers(-7, 7, 3)
    form = {key: value for name in names for key, value in FORMS[name].items()}
    content = written(numbers, **form)
    np.testing.assert_array_equal(load(content), numbers, err_msg=str(names))
    if form.get("header", True):
        np.testing.assert_array_equal(load(content, "c,länge", "b"), numbers[:, [2, 0, 1]])


@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_clean_result(name):
    check_forms([name], np.random.default_rng(0))


@pytest.mark.parametrize("seed", range(150))
def test_mixtures_of_forms(seed):
    rng = np.random.default_rng(seed)
    check_forms(rng.choice(list(FORMS), 5, replace=False), rng)


@pytest.mark.parametrize(
    "content",
    [
        "# x y\n1 2.5\n3 4\n",
        "sep=;\nx;y\n1;2,5\n3;4\n",
        "Survey,,\nx,y,\n1,2.5,\n3,4,\n",
        "x,y\n[m],[Pa]\n1,2.5\n3,4\n",
        "x,y\n---,---\n1,2.5\n3,4\n",
        "x,y\nm,Pa\n1,2.5\n3,4\n",
        "My data\nx y\n1 2.5\n3 4\n",
        "Operator,Jo\nTemperature,25\n\nx,y\n1,2.5\n3,4\n",
        '"x","y"\n"1",1,2.5\n"2",3,4\n',
        "id,x,y\n1,1,2.5\n2,3,4\n",
        "#,x,y\n1,1,2.5\n2,3,4\n",
        'x,note,y\n1,"a, ""b""\nc",2.5\n3,,4\n',
        'x,y\n1,"2,5"\n3,4\n',
        "x\t\ty\n1.000000000\t2.5\n3\t\t4\n",
        "x,y\n+1.,25e-1\n# a remark\n0.3+001,4\n\x1a",
        "x,y,note\n1,2.5\n3,4,late\n",
        "x,y,note\n1,2.5,5\" pipe\n3,4,it's\n",
        ",0,1\n0,1,2.5\n1,3,4\n",
    ],
)
def test_layouts(content):
    assert load(content, target="y" if "y" in content else None).tolist() == [[1, 2.5], [3, 4]]


@pytest.mark.parametrize(
    ("content", "dialect", "values"),
    [
        ("x;y\n1;1.234,5\n2;2.000\n", {}, [1234.5, 2000]),
        ('x,y\n1,"1,234.5"\n2,"−2,000"\n', {}, [1234.5, -2000]),
        ("x;y\n1;1 234,5\n2;1,250\n", {}, [1234.5, 1.25]),
        ("x;y\n1;1.234\n2;2.000\n", {"decimal": ","}, [1234, 2000]),
        ("x;y\n1;1.234\n2;2.000\n", {"decimal": "."}, [1.234, 2]),
        ("2023,2024\n1,5\n2,6\n", {"header_line": 1}, [5, 6]),
        ("Run 12\n1 5\n2 6\n", {"header_line": 1, "delimiter": "space"}, [5, 6]),
        ("x:y\n1:5\n2:6\n", {"delimiter": ":"}, [5, 6]),
    ],
)
def test_marks_and_the_flags_that_settle_them(content, dialect, values):
    assert load(content, **dialect)[:, 1].tolist() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x;y\n1;1.234\n2;2.000\n", "line 2: '1.234'.*--decimal"),
        ('x,y\n1,"1,234"\n2,7\n', "line 2: '1,234'.*--decimal"),
        ("x;y\n1;0.5\n2;0,5\n", "line 2 has '0.5', but line 3 has '0,5'"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "2 names stand over 4 columns.*--header-line"),
        ("Run 12\n1 5\n2 6\n", "line 1: cannot tell.*--header-line"),
        ("x,y\n1,2\n3,4,5\n6,7\n", "line 3, has 3 cells"),
        ("x,y\n1,2o\n3,4\n6,7\n", "line 2: '2o' in y is not a number"),
        ("x,y,z\nabout 1,2,3\n3,4,1\n6,7,2\n", "line 2: 'about 1' in x is not a number"),
        ("x,y\n1,2\n3,1_0\n6,7\n", "line 3: '1_0'"),
        ("x,y\n1,2\n3,inf\n6,7\n", "line 3: y is infinite"),
        ("x,y\n1,2\n3,#DIV/0!\n6,7\n", "missing values: line 3"),
        ("x,y\n1,2\n3,4\ny,x\n6,7\n", "line 4, seems to head another table"),
        (
            "x,y\n1,\n3,4\nNA,5\n6,7\n#N/A,8\n",
            r"line 2 \(y\), line 4 \(x\), line 6 \(x\).*--drop-missing",
        ),
        ("x y z\n1 2 3\n4 5\n6 7 8\n", "missing values: line 3"),
        ('x,y,n\n1,2,"a\n3,4,b\n5,6,c"\n7,8,d\n', "line 2: a quote is not closed"),
        ("day,y\n01/02/2024,1\n02/02/2024,2\n", "'01/02/2024' in day is a date.*year first"),
        ("x,y,f\n1,2,\n3,4,\n", "column f is empty"),
        ("x,y\n1,2\n1,3\n", "x never varies"),
        ("x,y\n", "no table"),
        ("", "no table"),
        (b"\x1f\x8b\x08\x00\x00\x00\x00\x00abcdefgh", "not a text file"),
        (b"PK\x03\x04 and nothing", "not a readable .xlsx"),
    ],
)
def test_nothing_is_misread_in_silence(content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_missing_values_matter_only_in_the_chosen_columns_and_can_be_dropped():
    content = "x,u,y\n1,,2\n3,1,\n5,1,6\n7,n/a,8\n"
    assert load(content, "x", "y", drop=True).tolist() == [[1, 2], [5, 6], [7, 8]]


def test_column_names():
    content = "x,X,время,y\n1,2,3,4\n5,6,7,8\n".encode("cp1251")
    assert load(content, "X,время", "1", encoding="cp1251").tolist() == [[2, 3, 1], [6, 7, 5]]
    with pytest.raises(InputError, match="--encoding"):
        load(content, "время")
    with pytest.raises(InputError, match="used twice"):
        load(content, "y", "y")


def test_dates_are_seconds():
    content = "when,y\n1970-01-02,1\n1970-01-01 01:00:00+01:00,2\n2001/9/9T01:46:40Z,3\n"
    assert load(content)[:, 0].tolist() == [86_400, 0, 1e9]


def test_workbooks():
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Runs")
    for row in (
        ["Survey"],
        [],
        [None, "day", "x", "y"],
        [None, datetime.date(1970, 1, 2), 1.125, 1 / 3],
        [],
        [None, datetime.date(1970, 1, 3), " 2.5 ", 4],
    ):
        sheet.append(row)
    book.save("a.xlsx")
    expected = [[86_400, 1.125, 1 / 3], [172_800, 2.5, 4]]
    assert load(Path("a.xlsx")).tolist() == expected
    book.copy_worksheet(sheet)
    book.save("a.xlsx")
    with pytest.raises(InputError, match="--sheet from: Sheet, Runs, Runs Copy"):
        load(Path("a.xlsx"))
    assert load(Path("a.xlsx"), sheet="runs").tolist() == expected


def test_dataframes():
    frame = pd.DataFrame(
        {0: pd.array([1, 2, None], dtype="Int64"), "tag": list("abc"), 2: ["1.5", "2", "3"]}
    )
    with pytest.raises(InputError, match=re.escape("row 2 (0)")):
        load(frame)
    assert load(frame, drop=True).tolist() == [[1, 1.5], [2, 2]]


def test_a_file_past_the_limit_is_refused_unread():
    with open("huge.csv", "wb") as file:
        file.truncate(limits.MAX_DATA_BYTES + 1)
    with pytest.raises(InputError, match="past the limit"):
        load(Path("huge.csv"))


def test_memory_is_a_small_multiple_of_the_file():
    numbers = np.random.default_rng(0).random((30_000, 3))
    np.savetxt("long.txt", numbers)
    tracemalloc.start()
    loaded = load(Path("long.txt"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_array_equal(loaded, numbers)
    assert peak < 10 * Path("long.txt").stat().st_size
