"""A plugin from outside is checked before it competes, and gets all that a built-in gets."""

from pathlib import Path

import pytest
from driving import ROOT, one_line, run_small

import vabench
from vabench.conformance import check

STRANGERS = ROOT / "tests" / "fixtures" / "strangers.py"
FLAGS = {"plugin": STRANGERS, "functions": "exp,runge", "degrees": 8, "samples": 400}


def test_one_that_leaves_the_space_keeps_its_rows_and_cannot_win(command):
    rows = run_small(methods="va,powers,powers(extra=6)", no_check=False, **FLAGS)
    assert set(rows.status) == {"ok"}
    assert list(rows.check.fillna("")) == ["", "passed", "failed"] * 2
    assert rows.check_rule[2].startswith("span: ")
    assert rows.max_error[2] < rows.max_error[0] / 100
    card = vabench.scorecard(rows)
    assert (card.method.iloc[-1], list(card.near_best)) == ("powers(extra=6)", [2, 2, 0])
    printed = command("show", "--focus", "powers(extra=6)")[1]
    assert "† powers(extra=6) failed its check, and cannot win: span:" in one_line(printed)
    (line,) = [line for line in printed.splitlines() if line.startswith("powers(extra=6) †")]
    assert "*" not in line
    assert "it wins" not in printed

    unchecked = run_small(methods="va,powers(extra=6)", no_check=True, **FLAGS)
    assert unchecked.reused.all()
    assert unchecked.check.isna().all()
    assert "powers(extra=6) against the best of the others: it wins" in command("show")[1]


@pytest.mark.slow
def test_a_check_that_hangs_is_ended_by_the_timeout():
    rows = run_small(methods="powers(hangs_in_3d=true)", no_check=False, timeout=3, **FLAGS)
    assert set(zip(rows.status, rows.check, strict=True)) == {("ok", "failed")}
    assert rows.check_rule[0].startswith("timeout")


def test_the_check_names_the_real_fault():
    def failures(name):
        return {r.rule: r.message for r in check(name, plugin=STRANGERS) if r.status == "failed"}

    assert list(failures("powers(extra=1)")) == ["span"]
    (message,) = failures("powers(brackets=false)").values()
    assert "write problem.values(), with brackets" in message
    assert "Unsupported" not in message


def test_a_declared_quantity_is_ranked_drawn_and_compared_without_its_plugin(command):
    flags = FLAGS | {"methods": "va,powers", "functions": "runge"}
    run_small(metrics="smallness", out="a", **flags)
    run_small(metrics="smallness(scale=0.5)", out="b", **flags)
    assert "Best by “Smallness of it all”: va." in command("show", "a")[1]
    assert command("report", "a")[0] == 0
    page = Path("a/report.html").read_text()
    assert 'aria-label="Smallness of it all against degree"' in page
    assert "#123456" in page
    assert "Least squares in powers." in page
    changes = vabench.compare("a", "b")
    assert list(changes[changes.quantity == "smallness"].verdict) == ["regression"] * 2


def test_max_error_covers_an_isolated_sample():
    far = {"domains": "region('x <= 1 or x >= 10', [0], [10])", "samplers": "outliers(spread=1)"}
    for samples in 1001, 30_000:
        rows = run_small(
            methods="va", functions="expr('sin(x)')", degrees=25, samples=samples, **far
        )
        assert rows.rms_error[0] < 1e-6
        assert rows.max_error[0] > 1
