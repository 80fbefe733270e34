"""What a run on data says beside its table."""

import json
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from driving import one_line
from fixtures.measured import PLANE, read, rows, told

import vabench
from vabench.results.answer import Answer

QUICK = {"methods": "va-lower", "repeats": 1, "jobs": 1, "no_report": True}


def review(table, **flags):
    frame = vabench.run(data=table, **QUICK | flags)
    (found,) = frame.attrs["reviews"].values()
    return Answer(frame).cards[0].contests[0].recommendation, found


def test_replicates_and_groups_share_a_fold():
    rng = np.random.default_rng(0)
    sites = np.repeat(rng.random((20, 2)), 3, axis=0)
    table = pd.DataFrame(sites, columns=["x", "y"]).assign(z=rng.random(60))
    assert (np.ptp(read(table).folds(5, 0).reshape(20, 3), axis=1) == 0).all()
    table = table.assign(x=rng.random(60), batch=np.repeat(rng.permutation(10) / 2, 6))
    data = read(table, groups="batch")
    assert (data.inputs, data.target) == (["x", "y"], "z")
    assert (np.ptp(data.folds(5, 0).reshape(10, 6), axis=1) == 0).all()


def test_a_far_row_is_named_and_kept():
    table = np.random.default_rng(0).random((40, 3))
    assert "Far from" not in told(read("x,y,z\n" + rows(table)))
    table[17, 1] *= 100
    data = read("x,y,z\n" + rows(table))
    assert len(data.values) == 40
    assert "Far from all other points: line 19." in told(data)


@pytest.mark.parametrize("count", [12, 200])
def test_a_wild_value_is_named(count):
    rng = np.random.default_rng(1)
    x, y = rng.uniform(-1, 1, (2, count))
    table = pd.DataFrame({"x": x, "y": y, "z": x + y + rng.normal(0, 0.05, count)})
    assert review(table, degrees=1)[1]["warnings"] == []
    table.loc[7, "z"] = 50
    assert "comes from row 7," in review(table, degrees=1)[1]["warnings"][0]


def test_the_residuals_are_those_of_held_out_rows():
    rng = np.random.default_rng(0)
    x, z = rng.random((2, 30))
    table = pd.DataFrame({"x": x, "z": z})
    picture, fold = json.loads(review(table, degrees=2)[1]["picture"]), read(table).folds(5, 0)
    fits = [np.polyfit(x[fold != k], z[fold != k], 2) for k in fold]
    np.testing.assert_allclose(picture["residuals"], z - list(map(np.polyval, fits, x)))
    np.testing.assert_allclose(
        picture["heights"], np.polyval(np.polyfit(x, z, 2), picture["axes"][0])
    )


def test_an_input_with_few_values_caps_only_its_own_axis():
    x, y = (each.ravel() for each in np.meshgrid(np.linspace(-1, 1, 25), [0, 1, 2]))
    point, found = review(pd.DataFrame({"x": x, "y": y, "z": x**6 + y**2}), degrees="4:7")
    assert point.degree == 6
    assert point.error < 1e-12
    assert found["warnings"] == ["y takes 3 values, and its power stops at 2."]


def test_a_dry_run_accounts_for_every_line(command):
    Path("m.csv").write_text(f"Rig 4\nx,y,z\nm,m,kN\n{rows(PLANE)}\nSource: the log\n")
    printed = one_line(command("run", "--data", "m.csv", "--dry-run")[1])
    assert (
        "Line 1: title: 'Rig 4' Line 2: header: 'x,y,z' Line 3: units: 'm,m,kN' "
        "Line 17: note: 'Source: the log' Data: lines 4-15."
    ) in printed


@pytest.mark.slow
def test_a_run_ends_with_the_command_for_its_fit_and_its_report_shows_it(command):
    name, target = "-it's $(touch x).tsv", "a;<b>$"
    Path(name).write_text(f"x\t{target}\ty\n" + rows(PLANE[:, [0, 2, 1]], "%g\t%g\t%g"))
    flags = "--target", target, "--delimiter", "\t"
    options = "--methods", "va", "--degrees", 1, "--repeats", 1, "--metrics", "+forward-error"
    code, printed = command("run", "--data", name, *flags, *options)
    line = printed.split("To make the recommended fit: ")[1].splitlines()[0]
    echoed = subprocess.run(
        ["bash", "-c", f"printf '%s\\n' {line}"], capture_output=True, text=True
    )
    words = echoed.stdout.splitlines()
    assert code == 0
    assert words == ["vabench", "fit", f"./{name}", *flags, *shlex.split("--method va --degree 1")]
    assert command(*words[1:], "--save", "f.npz")[0] == 0
    assert vabench.load_fit("f.npz")([1, 1]) == pytest.approx(15)
    assert vabench.load("vabench-results").forward_error.max() < 1e-10
    assert command("report", "vabench-results", "--figures", "svg")[0] == 0
    page = Path("vabench-results/report.html").read_text(encoding="utf-8")
    assert "Least squares at the recommended degree" in page
    assert target not in page
    assert len(list(Path("vabench-results/figures").glob("*-fit.svg"))) == 1
