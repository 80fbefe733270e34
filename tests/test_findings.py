"""Each finding of the README comes out of the command that it names, and is no accident."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from driving import ROOT

import vabench
from vabench.cli.answer import print_answer
from vabench.cli.summary import print_closing
from vabench.results.answer import Answer

README = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
ROUNDING = 1e-13
NUDGED = '''
from dataclasses import dataclass

import numpy as np
import vabench


@dataclass(frozen=True)
class Nudged(vabench.Metric):
    """The largest error of the same fit, with each point moved by a few units in the last place."""

    name = "nudged"

    def measure(self, observation):
        given = observation.reference
        points = np.vstack([given.points, given.evaluation_points])
        truth = np.r_[given.values, given.evaluation_values]  # It moves by less than 1e-13.
        steps = np.random.default_rng(0).choice([-3, -2, -1, 1, 2, 3], points.shape)
        return {"nudged": abs(observation.fit(points + steps * np.spacing(points)) - truth).max()}


@vabench.hookimpl
def vabench_metrics():
    return [Nudged]
'''
QUICK = "--repeats", 1, "--no-report"


def nudging():
    Path("nudged.py").write_text(NUDGED)
    return "--plugin", "nudged.py", "--metrics", "+nudged"


def growth(rows):
    return (rows.nudged / np.maximum(rows.max_error, ROUNDING * rows.value_scale)).max()


def is_about(figure, stated):
    """The README says this, and the figure is that, give or take another processor's rounding."""
    return f" {stated}" in README and 0.1 < figure / float(stated) < 10


@pytest.mark.slow
def test_the_main_run_is_well_posed_fits_a_screen_and_shows_the_findings(command, capsys):
    assert "`vabench run --methods all`" in README
    assert command("run", "--methods", "all", *QUICK, *nudging())[0] == 0
    rows = vabench.load("vabench-results")
    # The words depend on the times, so these are replaced by those of some quiet machine.
    quiet = rows.assign(disturbed=False, fit_seconds=np.where(rows.method == "va-block", 1, 2.5))
    print_answer(Answer(quiet))
    print_closing(Answer(quiet), "vabench-results", detail=False)
    answer = capsys.readouterr().out.splitlines()
    assert len(answer) + 1 <= 48  # With the line that names the report.
    assert max(map(len, answer)) <= 100
    assert growth(rows) < 10

    def table(quantity):
        return vabench.scorecard(rows, quantity).iloc[:, 1:9].set_axis(range(1, 9), axis=1).T

    error, cond = table("max_error"), table("worst_cond")
    assert is_about(error.va[6], "3e-14")
    assert is_about(error["legendre-box"][6], "3e-9")
    assert error.vandermonde[6] > 0.1
    assert cond.va[6] == pytest.approx(1)
    assert cond.loc[6, ["legendre-box", "vandermonde", "qr-weight"]].min() > 1e15
    assert table("cond")["qr-weight"].max() < 100

    level = error.clip(lower=4 * ROUNDING)  # No function here is larger than 4.
    assert (level["va-weight"] / level.va)[:7].max() < 2
    assert (level["va-fekete"] / level["va-block"])[:7].max() < 5
    values = table("evaluations")
    assert 3 < np.exp(np.log(values["va-weight"] / values["va-fekete"]).mean()) < 5
    assert (level["legendre-box"] / level.va)[:5].max() < 1.1

    assert is_about(error.va[7], "2e-10")
    assert is_about(error["legendre-box"][7], "2e-12")
    assert is_about(error["va-block"][7], "2e-12")
    assert is_about(error["va-block"][8], "3e-4")
    assert error.va[8] > 1e-5
    assert error.vandermonde[8] < 1e-8


@pytest.mark.slow
def test_a_newton_basis_does_as_well_on_two_intervals(command):
    assert '`vabench run --methods "qr(basis=newton)"`' in README
    assert command("run", "--methods", "qr(basis=newton)", *QUICK)[0] == 0
    assert vabench.scorecard(vabench.load("vabench-results")).iloc[0, 6] < 10 * ROUNDING


def test_a_far_sample_is_not_well_posed(command):
    problem = "--domains", "region('x <= 1 or x >= 10', [0], [10])", "--functions", "expr('sin(x)')"
    sizes = "--samplers", "outliers(spread=1)", "--degrees", 30, "--samples", 1001
    assert command("run", "--methods", "va-block", *problem, *sizes, *QUICK, *nudging())[0] == 0
    assert growth(vabench.load("vabench-results")) > 1e10


@pytest.mark.slow
def test_on_the_triangle_equal_errors_hide_a_wrong_fit(command):
    lines = (ROOT / "README.md").read_text(encoding="utf-8").splitlines()
    (line,) = (line for line in lines if "--domains simplex" in line)
    assert command(*shlex.split(line)[1:], *QUICK)[0] == 0
    rows = vabench.load("vabench-results").set_index("method")
    assert all(is_about(error, "5e-3") for error in rows.max_error)
    for method, stated in ("legendre-box", "5e-3"), ("va", "1e-4"), ("frame", "1e-5"):
        assert is_about(rows.forward_error[method], stated)
    assert rows.forward_error["va-block"] < ROUNDING
