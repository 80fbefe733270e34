"""Test matrices go through the same runner, store and comparison as polynomial fits."""

from dataclasses import dataclass

import numpy as np
import pytest
from driving import one_line

import vabench
from vabench.conformance import check


@dataclass(frozen=True)
class Graded(vabench.Matrix):
    name = "graded"
    own_seed: bool = False

    def build(self, level, rng):
        rng = np.random.default_rng() if self.own_seed else rng
        return np.linalg.qr(rng.standard_normal((30, 2)))[0] * [1, 10.0**-level]


def run(**flags):
    return vabench.run(**{"no_report": True, "jobs": 1, "repeats": 1} | flags)


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_the_measures_have_their_closed_forms_at_any_scale(scale):
    A = scale * np.eye(5, 2)
    factors = vabench.Factors(A, np.eye(5, 2) * [1, 1.5], scale * np.diag([1, 0.5]))
    found = vabench.create("metric", "factors").measure(factors)
    assert found == pytest.approx(
        {"orthogonality_loss": 1.25, "qr_residual": 0.25 / 2**0.5, "cholesky_residual": 0.75}
    )


def test_a_run_measures_stores_reuses_and_compares(command):
    flags = {"matrices": [Graded, "laeuchli"], "levels": "2,12", "precisions": "double,single"}
    flags["orthogonalizers"] = "cholqr,householder"
    rows = run(**flags, out="a")
    assert len(rows) == 16
    graded = rows[rows.matrix == "graded"]
    np.testing.assert_allclose(graded.input_cond, 10.0**graded.level, rtol=1e-3)
    stable = rows[rows.orthogonalizer == "householder"].groupby("precision").orthogonality_loss
    assert stable.max().double < 1e-14 < stable.min().single < 1e-5
    broken = rows[rows.status != "ok"]
    assert {*zip(broken.status, broken.orthogonalizer, strict=True)} == {("breakdown", "cholqr")}
    assert broken.input_cond.notna().all()
    assert set(rows.reductions[(rows.orthogonalizer == "cholqr") & (rows.status == "ok")]) == {1}
    assert run(**flags, out="a").reused.all()
    run(**flags, out="b")
    changes = vabench.compare("a", "b")
    assert (changes.attrs["common"], set(changes.quantity) - {"fit_seconds"}) == (16, set())
    for kind in "latex", "markdown", "json":
        for table in "rows", "scorecard":
            assert "cholqr" in command("export", "a", "--format", kind, "--table", table)[1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--matrices", "glued", "--degrees", 3], "--degrees does not go with test matrices"),
        (["--domains", "ball", "--levels", 3], "--levels goes with test matrices only"),
        (["--matrices", "glued", "--precisions", "half"], "Unknown precision 'half'"),
        (["--matrices", "glued", "--focus", "nobody"], "is not in this run"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(command, flags, message):
    code, printed = command("run", *flags, "--dry-run")
    assert (code, message in one_line(printed)) == (2, True)


def test_a_dry_run_lists_the_levels(command):
    printed = command("run", "--matrices", "glued", "--levels", "2:3", "--dry-run")[1]
    assert "glued, double 3 60 500" in one_line(printed)


def test_a_family_must_draw_from_its_own_generator():
    assert [result.status for result in check(Graded)] == ["passed", "passed"]
    assert [result.status for result in check(Graded(own_seed=True))] == ["passed", "failed"]
