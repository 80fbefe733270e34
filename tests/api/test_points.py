from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vabench


def simulate(x, y):
    return np.sin(x * y) + x


@pytest.mark.parametrize(
    ("method", "least", "most"),
    [("va-weight", 67, 277), ("va-fekete", 66, 66), ("va-greedy", 67, 132)],
)
@pytest.mark.slow
def test_round_trip_through_a_file(command, method, least, most):
    flags = "--domains", "l-shape", "--degrees", 10, "--methods", method, "--out", "p.csv"
    assert command("points", *flags, "--plot", "p.png")[0] == 0
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    table = pd.read_csv("p.csv")
    assert list(table) == ["x", "y", "weight"]
    assert not table.duplicated(["x", "y"]).any()
    assert least <= len(table) <= most
    table["f"] = simulate(table.x, table.y)
    table.to_csv("p.csv", index=False)

    fit = vabench.fit(table[["x", "y"]], table.f, degree=10, weights=table.weight)
    fresh = vabench.create("domain", "l-shape").sample(5000, np.random.default_rng(0))
    assert np.abs(fit(fresh) - simulate(*fresh.T)).max() < 1e-5

    back = "run", "--data", "p.csv", "--methods", "va", "--degrees", "6,8", "--no-report"
    code, printed = command(*back)
    # Equal weights change nothing, so there is nothing to ask.
    expected = (0, "Not used: weight.") if method == "va-fekete" else (2, "--weights weight")
    assert code == expected[0]
    assert expected[1] in printed
    assert command(*back, "--weights", "weight")[0] == 0
    assert vabench.load("vabench-results").query("degree == 6").rms_error.max() < 1e-2

    code, printed = command("points", *flags)
    assert code == 2
    assert "--force" in printed
    assert "f" in pd.read_csv("p.csv")


def test_merged_weights_integrate_the_space():
    design = vabench.points(
        "interval", 4, methods="va-weight(size=1000000)", samplers="equispaced", samples=2001
    )
    assert len(design) == 2001
    assert np.average(design.x**8, weights=design.weight**2) == pytest.approx(1 / 9, rel=0.02)


def test_compressed_points_integrate_twice_the_degree_as_all_candidates_do():
    design = vabench.points("box", 3, methods="va-compress", samplers="equispaced", samples=41**2)
    assert len(design) <= 28
    grid = np.linspace(-1, 1, 41)
    for i, j in (6, 0), (2, 4), (3, 1):
        integral = np.average(design.x**i * design.y**j, weights=design.weight**2)
        assert integral == pytest.approx(np.mean(grid**i) * np.mean(grid**j), abs=1e-11)


def test_a_choice_that_is_too_costly_is_refused_with_its_cure(command):
    flags = "--domains", "ball", "--degrees", 30, "--methods", "va-compress", "--out", "p.csv"
    code, printed = command("points", *flags)
    assert code == 2
    assert "va-compress(max_points=1891)" in printed


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"methods": "va"}, "every sample"),
        ({"degrees": "2,3"}, "one degree"),
        ({"samples": 3}, "at least"),
    ],
)
def test_bad_requests(flags, message):
    with pytest.raises(vabench.InputError, match=message):
        vabench.points(**{"domains": "ball", "degrees": 3} | flags)
