import pytest
from driving import ROOT, follow_page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("fit.md", ["Degrees of freedom: 394", "degree 2: 14.00", "saved: True", "the data: 1."]),
        ("data.md", ["Recommended: ", "at degree 3", "Inputs: depth, speed. Target: load."]),
    ],
)
def test_the_examples_run(name, expected):
    printed = follow_page(ROOT / "docs" / "how-to" / name)
    for text in expected:
        assert text in printed
