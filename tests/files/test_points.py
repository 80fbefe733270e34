from pathlib import Path

import numpy as np
import openpyxl
import pytest

from vabench import InputError
from vabench.data.dataset import input_columns, table_of_points
from vabench.files.dialect import Dialect
from vabench.files.numbers import to_numbers


def load_points(path, dialect, names):
    table = table_of_points(path, dialect, names)
    return to_numbers(table, input_columns(table, dialect, names), dialect.decimal)


def points(content, names=("x",)):
    Path("p.csv").write_text(content)
    return load_points("p.csv", Dialect(keep_summaries=True), list(names)).ravel().tolist()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("x\n1\n2\n", [1, 2]),
        ("x\n1.5\n", [1.5]),
        ("0\n1\n2\n3\n", [0, 1, 2, 3]),
        ("7", [7]),
        ("x\n1,5\n2,5\n", [1.5, 2.5]),
        ('"x"\n"1"\n"2"\n', [1, 2]),
        ("id,x\na,1\nb,2\n", [1, 2]),
        ("id,x\n1,5\n2,7\n", [5, 7]),
        ("x;site\n1,5;a\n2,5;b\n", [1.5, 2.5]),
        ("site x\na 1\nb 2\n", [1, 2]),
        ("x,y\n1,\n2,\n3,4\n", [1, 2, 3]),
        ("# new\nx\n1\nNA\n3\n", [1, np.nan, 3]),
        ("x\n1970-01-02\n1970-01-03 0:01\n", [86_400, 172_860]),
    ],
)
def test_one_input_needs_one_column(content, expected):
    np.testing.assert_array_equal(points(content), expected)


def test_a_lone_comma_is_not_guessed():
    with pytest.raises(InputError, match="one number or two"):
        points("1,5\n2,5\n3,5\n4,5\n")


def test_one_column_of_a_workbook():
    book = openpyxl.Workbook()
    for cell in "flow rate", 1.125, 2:
        book.active.append([cell])
    book.save("p.xlsx")
    assert load_points("p.xlsx", Dialect(), ["flow rate"]).tolist() == [[1.125], [2]]
