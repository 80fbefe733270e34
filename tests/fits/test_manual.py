import pytest
from driving import ROOT, follow_page


@pytest.mark.slow
def test_the_examples_run():
    printed = follow_page(ROOT / "docs" / "how-to" / "fit.md")
    for text in (
        "10 + 2*depth*speed",
        "degree 3: -1.01 ± 0.005",
        "saved: True",
        "Outside the data: 1.",
    ):
        assert text in printed
