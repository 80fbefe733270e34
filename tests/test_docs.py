import re

import pytest
from driving import ROOT, follow_page

import vabench
from vabench import toolkit

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("plugins.md", ["chebyshev-box conforms", "edge-weighted conforms", "* chebyshev-box"]),
        ("your-problem.md", ["Recommended: ", "at degree 3", "round trip: True"]),
        ("methods.md", ["GMRES bound: 4.8e-06", "does better than 4.8e-06"]),
        ("orthogonalizers.md", ["my-cholesky conforms", "the fastest that is orthogonal"]),
        ("running.md", ["cases. The largest needs"]),
    ],
)
def test_the_examples_run(name, expected):
    printed = follow_page(ROOT / "docs" / name)
    for text in expected:
        assert text in printed


def test_the_readme_example_runs():
    assert "True" in follow_page(ROOT / "README.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text()


@pytest.mark.parametrize(
    "kind", ["method", "orthogonalizer", "domain", "sampler", "function", "space", "metric"]
)
def test_every_built_in_is_documented(kind):
    text = "".join(page.read_text() for page in PAGES)
    assert [name for name in vabench.names(kind) if not re.search(f"`{name}[`(]", text)] == []


def test_every_name_of_the_toolkit_is_documented():
    text = (ROOT / "docs" / "toolkit.md").read_text()
    assert [name for name in toolkit.__all__ if not re.search(f"`{name}[`(]", text)] == []
