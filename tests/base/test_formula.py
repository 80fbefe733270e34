import math

import numpy as np
import pytest

from vabench import Formula, InputError
from vabench.base.formula import evaluate_size


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2 + 2^3^2", 508),
        ("x1 * y / x3", 1.5),
        ("atan2(y, x) + ln(e) + pi", math.atan2(3, 2) + 1 + math.pi),
        ("(x > 0) + (y > 0)", 2),
        ("1 < x < y < 3", 0),
        ("not x > y and (z == 4 or x < 0)", 1),
        ("where(x < y, min(z, x, y), 7)", 2),
        ("1/2 + 7 % 4", 3.5),
        ("x^-1", 0.5),
        ("exp(1j*pi)", -1),
        ("9^9^9^9", math.inf),
        ("1" + "0" * 400, math.inf),
    ],
)
def test_values(text, value):
    assert Formula(text).at(np.array([[2.0, 3, 4]])) == pytest.approx([value])


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').system('touch ran')",
        "x.__class__",
        "open('ran', 'w')",
        "[x for x in (1,)]",
        "lambda: 1",
        "'text'",
        "x[0]",
        "(y := 1)",
        "sin(x, y)",
        "sin(x=1)",
        "x # y",
        "2x",
        "",
        "(" * 500 + "x" + ")" * 500,
        "-" * 1500 + "x",
        "x+" * 5000 + "x",
    ],
)
def test_everything_else_is_refused(text):
    with pytest.raises(InputError):
        Formula(text)


def test_a_complex_variable_and_its_parts():
    assert Formula("z^2 + x - y").at(np.array([[1 + 2j]])) == pytest.approx([-4 + 4j])


@pytest.mark.parametrize(
    ("rule", "size"), [("N^2*log(N)", 231), ("1.1*N", 11), ("n*d", 6), ("1e3", 1000), ("log(1)", 1)]
)
def test_sizes_round_up(rule, size):
    assert evaluate_size(rule, 10, 3, 2) == size


@pytest.mark.parametrize("rule", ["-N", "sqrt(-1)", "M", "N^N^N", "1j"])
def test_bad_sizes(rule):
    with pytest.raises(InputError):
        evaluate_size(rule, 10, 3, 2)
