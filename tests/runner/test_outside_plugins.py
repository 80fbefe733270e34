"""A plugin from outside is checked before it competes, and gets all that a built-in gets."""

from pathlib import Path

import pytest
from driving import ROOT, one_line, run_small

import vabench
from vabench.conformance import check
from vabench.results.store import Measurement
from vabench.runner.reuse import verdicts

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


SLOW = """
import os, time
from dataclasses import dataclass
from pathlib import Path
import vabench

@dataclass(frozen=True)
class Slow(vabench.Method):
    name = "slow"
    seconds: float = 0.0
    def fit(self, problem):
        if len(problem.points) == 400:  # In the check.
            with open("calls", "a") as calls:
                calls.write(".")
            time.sleep(self.seconds)
            if Path("how.txt").read_text() == "crash":
                os._exit(3)
        if problem.space.degree != 3 or problem.points.shape[1] == 3:
            raise vabench.Unsupported("cubics only")
        return vabench.create("method", "legendre-box").fit(problem)

@vabench.hookimpl
def vabench_methods():
    return [Slow]
"""


def checked(methods="slow", **flags):
    """The verdict of a run's check, and whether the method was called for it."""
    Path("calls").unlink(missing_ok=True)
    rows = run_small(methods=methods, plugin="slow.py", no_check=False, **flags)
    return rows.check[0], Path("calls").exists()


@pytest.fixture
def slow_file():
    Path("slow.py").write_text(SLOW)
    Path("how.txt").write_text("")


def test_a_pass_is_kept_for_other_folders_and_settings(slow_file):
    assert checked() == ("passed", True)
    assert checked(out="other", repeats=2, seed=1, force=True) == ("passed", False)


@pytest.mark.slow
def test_a_change_of_options_source_input_or_library_brings_a_new_check(slow_file, monkeypatch):
    assert checked() == checked("slow(seconds=1e-6)") == ("passed", True)
    Path("slow.py").write_text(SLOW + "# Edited.")
    assert checked() == ("passed", True)
    Path("how.txt").write_text("crash")
    assert checked() == ("failed", True)
    Path("how.txt").write_text("")
    monkeypatch.setattr("numpy.__version__", "0.1")
    with pytest.warns(UserWarning, match="other package versions"):
        assert checked() == ("passed", True)


def test_only_a_pass_whose_input_can_be_seen_is_kept_and_a_bad_cache_is_passed_over(monkeypatch):
    def is_kept(verdict="passed", reads=()):
        check = Measurement(verdict + "".join(reads)[-5:], "", dict.fromkeys(reads, ""), {}, {})
        check.row["check"] = verdict
        verdicts.keep(check)
        return verdicts.kept(check.key) == check

    monkeypatch.setenv("VABENCH_CACHE", "cache")
    assert is_kept()
    assert not is_kept("failed")
    assert not is_kept(reads=["unseen:a child"])
    Path("cache/checks/passed.json").write_text('{"key": ')
    assert verdicts.kept("passed") is None
    monkeypatch.setenv("VABENCH_CACHE", "cache/checks/passed.json")
    assert not is_kept()


@pytest.mark.slow
def test_each_call_of_a_check_has_the_whole_timeout(slow_file, command, monkeypatch):
    monkeypatch.setattr("vabench.cli.progress._CHECK_SECONDS", 1e-9)
    flags = "--domains", "interval", "--degrees", 3, "--samples", 40, "--no-report", "--timeout", 4
    code, printed = command("run", "--plugin", "slow.py", "--methods", "slow(0.06)", *flags)
    assert len(Path("calls").read_text()) * 0.06 > 4
    assert (code, vabench.load("vabench-results").check[0]) == (0, "passed")
    assert printed.count("checking slow(seconds=0.06): rule 2 of 8") == 1


@pytest.mark.slow
def test_a_check_that_runs_out_of_time_is_no_failure(command):
    flags = "--functions", "exp", "--degrees", 8, "--no-report", "--timeout", 3
    name = "powers(hangs_in_3d=True)"
    code, printed = command("run", "--plugin", STRANGERS, "--methods", f"{name},va", *flags)
    rows = vabench.load("vabench-results")
    assert (code, rows.status[0], rows.check[0]) == (0, "ok", "not checked")
    assert f"{name} was not checked (timeout: one call took over 3 s" in one_line(printed)
    assert "failed" not in printed
    assert "†" not in printed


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
