from dataclasses import replace

import pytest

import vabench
from vabench_plugins.studies.hard import HARD


@pytest.mark.parametrize(
    ("study", "dims"), [("hard", {1, 2, 3, 10}), ("adcock-cardenas", {2, 5, 10, 15})]
)
def test_the_study_is_planned(study, dims):
    cases = vabench.run(study, dry_run=True)
    assert set(cases.dim) == dims
    assert (cases.samples_requested >= 10 * cases.basis_size).all()


@pytest.mark.slow
def test_only_the_default_is_right_on_all_the_hard_problems():
    # The exact polynomial of the thin L at degree 40 takes too long. The benchmarks have it.
    sweeps = [replace(s, degrees=24) if s.title == "a thin L" else s for s in HARD.sweeps]
    methods = "legendre-box,frame,va,va-block,va-lower"
    rows = vabench.run(vabench.Study("hard", sweeps), methods=methods, jobs=1, repeats=1)
    ours = rows.method.isin(["va-block", "va-lower"])
    assert set(rows.status[ours]) == {"ok", "skipped"}
    assert rows.forward_error[ours].max() < 1e-10

    def worst(title):
        return rows[rows.title == title].groupby("method").forward_error.max()

    assert worst("a far point in 1D")["va"] > 1
    assert worst("a far point in 2D")[["va", "legendre-box"]].min() > 1e-4
    assert worst("three weights of 1e12")["frame"] > 1e-10
    cross = worst("a hyperbolic cross on a triangle")
    assert cross["va-lower"] < 1e-13 < cross["legendre-box"]
