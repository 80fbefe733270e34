"""Each script of the gallery gives its number, which is known from elsewhere, and its picture."""

import runpy
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from driving import ROOT


@pytest.fixture
def example(monkeypatch):
    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        plt.switch_backend("agg")
        variables = runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
        plt.close("all")
        assert Path(f"{name}.png").stat().st_size > 5000
        return variables

    return run


def test_arnoldi_takes_a_fourier_extension_to_rounding_level(example):
    errors = example("fourier_extension")["errors"]
    assert 3e-8 < errors["Arnoldi"][4] < 3e-7
    assert errors["Arnoldi"][-1] < min(3e-14, errors["powers of z"][-1] / 10)


def test_laplace_on_an_l_has_gopal_and_trefethens_value(example):
    assert example("laplace_on_an_l")["value"] == pytest.approx(1.0267919261073, abs=2e-9)


def test_the_conformal_map_has_its_closed_form(example):
    assert example("conformal_map")["error"] < 1e-11


def test_the_surrogate_needs_few_evaluations(example):
    found = example("surrogate_on_an_outline")
    assert len(found["design"]) <= 2 * 190
    assert found["error"] < 1e-7


@pytest.mark.slow
def test_the_surrogate_takes_another_outline(example, reference_data):
    lakes = reference_data / "ne_50m_lakes.json"
    assert example("surrogate_on_an_outline", lakes, "Lake Superior")["error"] < 1e-7


def test_the_calibration_finds_the_curve_that_made_its_data(example):
    found = example("calibration")
    truth = 0.5 + 24 * 4.5 + 0.9 * 4.5**2 - 0.05 * 4.5**3
    assert found["fit"].degree == 3
    assert abs(found["force"] - truth) < 3 * found["uncertainty"] < 0.4
