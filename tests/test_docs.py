import re
import runpy

import pytest
from driving import ROOT, follow_page

DOCS = ROOT / "docs"
MANUAL = [ROOT / "README.md", *(p for p in DOCS.rglob("*.md") if p.parent.name != "reference")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("how-to/run.md", ["A lower largest error", "cases. The largest needs"]),
        ("how-to/results.md", ["va-weight against the best of the others", "scorecard.tex"]),
        ("how-to/domain.md", ["Most accurate: ", "points for a space of size 45"]),
        ("explanation/va-block.md", ["'short'", "0.7495 0.7495"]),
        ("explanation/methods.md", ["GMRES bound: 4.8e-06"]),
        ("how-to/plugin.md", ["edge-weighted conforms", "Spread of the errors", "1 reproduced"]),
        ("how-to/matrix.md", ["conforms", "against the best of the others"]),
        ("explanation/orthogonalizers.md", ["stay orthogonal"]),
    ],
)
def test_the_examples_run(name, expected):
    printed = follow_page(DOCS / name)
    for text in expected:
        assert text in printed


@pytest.mark.parametrize("page", [*MANUAL, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_the_manual_stays_short():
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in MANUAL) <= 17_000


def test_the_reference_is_that_of_today_s_code():
    pages = runpy.run_path(str(ROOT / "tools" / "write_reference.py"))["pages"]()
    del pages["commands.md"]  # Its layout is click's, and changes with that.
    for name, text in pages.items():
        assert (DOCS / "reference" / name).read_text(encoding="utf-8") == text, "run `make docs`"
