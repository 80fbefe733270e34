import pytest

from vabench import InputError, create
from vabench.contracts.plugin import label
from vabench.registry import load_registry
from vabench.registry.selection import select


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("method", " va ( ) ", "va"),
        ("method", "va(orthogonalization=cgs2)", "va"),
        ("method", "va('mgs')", "va(orthogonalization=mgs)"),
        (
            "method",
            "va-lawson(basis=block, iterations=5e1,)",
            "va-lawson(iterations=50, basis=block)",
        ),
        ("method", "va-weight(size=min(2*N, 9))", "va-weight(size='min(2*N, 9)')"),
        ("method", "va-weight(size=100)", "va-weight(size='100')"),
        ("domain", "interval(0, 1.0)", "interval(lower=0)"),
        ("domain", "box(lower=(0, 0), upper=[1, 2.5])", "box(lower=[0, 0], upper=[1, 2.5])"),
        ("domain", "complex(l-shape)", "complex(domain=l-shape)"),
        (
            "domain",
            "union([ball(center=[2, 0]), l-shape])",
            "union(parts=[ball(center=[2, 0]), l-shape])",
        ),
        ("sampler", "random(whole-box=true)", "random(whole_box=True)"),
        ("function", "expr(x==y)", "expr(formula='x==y')"),
    ],
)
def test_labels_are_canonical_and_read_back(kind, text, expected):
    assert label(create(kind, text)) == expected
    assert create(kind, expected) == create(kind, text)


def test_lists_split_only_at_the_top():
    found = select(load_registry(), "function", ["runge, expr('max(x, y)')", "abs"])
    assert [each.name for each in found] == ["runge", "expr", "abs"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vandermond", "Did you mean 'vandermonde'.*vabench list methods"),
        ("va(orthogonalisation=mgs)", "Did you mean 'orthogonalization'"),
        ("va(orthogonalization=qr)", "Unknown orthogonalizer 'qr'.*Known: cgs, mgs"),
        ("va-lawson(iterations=many)", "whole number"),
        ("va-lawson(iterations=True)", "whole number"),
        ("va-lawson(iterations=-1)", "0 or more"),
        ("va-lawson(1, iterations=2)", "twice"),
        ("va-weight(size='M')", "uses 'M'"),
        ("legendre-box(1)", "no options"),
        ("va(", "missing"),
        ("va)", "no partner"),
        ("va('mgs)", "quote"),
        ("va va", "Cannot read"),
        ("", "No method"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        create("method", text)


def test_an_instance_is_checked_like_text():
    with pytest.raises(InputError, match="one of double, single"):
        create("method", type(create("method", "va"))(precision="half"))
