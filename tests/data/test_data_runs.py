import numpy as np
import pandas as pd
import pytest
from driving import one_line

import vabench
from vabench.data.dataset import load_dataset
from vabench.data.source import DataSource
from vabench.files.dialect import Dialect

QUICK = {"no_report": True, "repeats": 1, "jobs": 1}


@pytest.fixture
def cubic():
    rng = np.random.default_rng(0)
    a, b = rng.uniform(-1, 1, (2, 203))
    sigma = rng.uniform(0.005, 0.02, 203)
    c = a**3 - a * b + sigma * rng.standard_normal(203)
    return pd.DataFrame({"site": "north", "a": a, "b": b, "w": 1 / sigma, "c": c})


def test_cross_validation_agrees_with_polyfit(cubic):
    flags = {"inputs": ["a"], "target": "c", "weights": "w", "degrees": 3, "trials": 4, "seed": 5}
    frame = vabench.run(data=cubic, methods="va,vandermonde,va-block", **flags, **QUICK)
    data = load_dataset(DataSource(cubic, "a", "c", "w"), Dialect())
    folds = [data.held_out(fold, 4, 5) for fold in range(4)]
    assert (np.sum(folds, axis=0) == 1).all()
    for fold, held in enumerate(folds):
        train, test = cubic[~held], cubic[held]
        errors = np.polyval(np.polyfit(train.a, train.c, 3, w=train.w), test.a) - test.c
        rows = frame[frame.trial == fold]
        assert rows.samples.tolist() == rows.samples_requested.tolist() == [len(train)] * 3
        np.testing.assert_allclose(rows.max_error, errors.abs().max())
        np.testing.assert_allclose(
            rows.rms_error, np.sqrt(np.average(errors**2, weights=test.w**2))
        )


@pytest.mark.slow
def test_the_summary_says_what_it_chose_and_finds_the_true_degree(command, cubic):
    cubic.drop(columns="w").to_csv("m.csv")
    code, printed = command("run", "--data", "m.csv", "--repeats", 1, "--degrees", "1:6,30")
    assert code == 0
    assert "Inputs: a, b. Target: c. Not used: column1, site." in one_line(printed)
    assert " at degree 3, with a cross-validated" in one_line(printed)
    assert set(vabench.load("vabench-results").query("degree == 30").status) == {"skipped"}


def test_repeated_inputs_limit_the_degree():
    x = np.repeat([1.0, 2, 3, 4, 5], 10)
    frame = vabench.run(
        data=pd.DataFrame({"x": x, "y": x**2}), methods="vandermonde", degrees=[3, 4], **QUICK
    )
    assert frame.groupby("degree").status.unique().map(list).to_dict() == {
        3: ["ok"],
        4: ["skipped"],
    }


def test_changed_data_are_not_reused(cubic):
    flags = {"methods": "va", "degrees": 1, "inputs": "a"} | QUICK
    vabench.run(data=cubic, **flags)
    assert vabench.run(data=cubic, **flags).reused.all()
    cubic.loc[7, "c"] += 1e-9
    assert not vabench.run(data=cubic, **flags).reused.any()


def test_dates_and_map_coordinates_lose_no_accuracy():
    hours, east = np.arange(300), np.random.default_rng(0).random(300)
    when = pd.Timestamp("2024-03-01") + pd.to_timedelta(hours, unit="h")
    east = 181_000 + 100 * east
    table = pd.DataFrame(
        {"when": when, "east": east, "f": (hours / 300) ** 4 * (east - 181_000) / 100}
    )
    assert (
        vabench.run(data=table, methods="va,va-block", degrees=5, **QUICK).max_error.max() < 1e-13
    )


@pytest.mark.parametrize("name", ["Filip", "Pontius", *(f"Wampler{k}" for k in range(1, 6))])
@pytest.mark.slow
def test_nist_files_run_as_they_are(command, reference_data, name):
    path = reference_data / f"{name}.dat"
    data = load_dataset(DataSource(path, "x", "y"), Dialect())
    np.testing.assert_array_equal(
        np.column_stack([data.values, data.points]), np.loadtxt(path, skiprows=60)
    )
    flags = "--inputs", "x", "--target", "y", "--methods", "va", "--no-report", "--jobs", 1
    code, printed = command("run", "--data", path, *flags)
    assert code == 0
    degree = {"Pontius": 2, "Wampler1": 5, "Wampler2": 5}.get(name, "")
    assert f"Recommended: va at degree {degree}" in printed
