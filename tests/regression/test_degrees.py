import numpy as np
import pandas as pd
import pytest
from driving import run_small

import vabench

pytestmark = pytest.mark.filterwarnings("error::vabench.AccuracyWarning")


def noisy_cubic(count=300):
    rng = np.random.default_rng(0)
    points = rng.uniform(-1, 1, (count, 2))
    return points, points[:, 0] ** 3 - points.prod(axis=1) + 0.01 * rng.normal(size=count)


@pytest.mark.parametrize("count", [21, 25, 40])
def test_the_default_degree_is_questioned(count):
    x = np.linspace(0, 1, count)
    y = 2 * x + 0.1 * np.random.default_rng(0).normal(size=count)
    with pytest.warns(vabench.AccuracyWarning, match='degree="auto"') as caught:
        assert vabench.fit(x, y).degree == 20
    assert caught[0].filename == __file__
    assert vabench.fit(x, y, 20).degree == 20  # Asked for, it is given in silence.


@pytest.mark.parametrize(("count", "noise"), [(25, 0), (300, 0.1), (2000, 0.1)])
def test_data_that_supports_the_default_gets_no_warning(count, noise):
    x = np.linspace(0, 1, count)
    y = np.exp(x) + noise * np.random.default_rng(0).normal(size=count)
    assert vabench.fit(x, y)(0.5) == pytest.approx(np.exp(0.5), abs=noise + 1e-9)


def test_auto_finds_the_degree_and_the_noise():
    fit = vabench.fit(*noisy_cubic(), "auto")
    assert fit.degree == fit.info["degree"] == 3
    assert fit.info["cv_error"] == pytest.approx(0.01, rel=0.2)


@pytest.mark.slow
def test_auto_has_the_error_of_a_data_run():
    points, values = noisy_cubic(80)
    weights = np.linspace(1, 3, 80)
    frame = pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "f": values, "w": weights})
    fit = vabench.fit(points, values, "auto", weights=weights, seed=4)
    flags = {"domains": None, "samples": None, "methods": "va-block", "seed": 4}
    rows = run_small(data=frame, weights="w", degrees=fit.degree, **flags)
    assert fit.info["cv_error"] == pytest.approx(np.sqrt(np.mean(rows.rms_error**2)), rel=1e-9)


def test_auto_heeds_a_small_output_beside_a_large_one():
    points, values = noisy_cubic()
    assert vabench.fit(points, np.column_stack([1e9 * points[:, 0], values]), "auto").degree == 3


def test_auto_takes_functions_complex_points_and_few_levels():
    z = np.exp(1j * np.linspace(0, 3, 40))
    assert vabench.fit(z, lambda points: points[:, 0] ** 4, "auto").degree == 4
    X, Y = np.meshgrid(np.linspace(0, 1, 30), [0.0, 1.0])
    assert vabench.fit((X, Y), X**5 + Y, "auto").monomials().shape == (6, 2)


def test_auto_says_when_it_could_test_nothing():
    with pytest.warns(vabench.AccuracyWarning, match="degree 1 is untested"):
        assert vabench.fit([0, 1], [1, 3], "auto")(2) == pytest.approx(5)


def test_a_degree_for_each_axis_is_numpys():
    points, values = noisy_cubic()
    matrix = np.polynomial.polynomial.polyvander2d(*points.T, [4, 1])
    expected = np.linalg.lstsq(matrix, values)[0].reshape(5, 2)
    np.testing.assert_allclose(
        vabench.fit(points, values, (4, 1)).monomials(), expected, atol=1e-12
    )
    assert vabench.fit(points, values, (4, 1), space="total").monomials()[4, 1] == 0
    assert vabench.fit(points, values, np.array([0, 2])).degree == (0, 2)


@pytest.mark.parametrize("degree", [(1, 2, 3), (1, -1), (1, 2.5), "3"])
def test_bad_degrees(degree):
    with pytest.raises(vabench.InputError, match="degree"):
        vabench.fit(*noisy_cubic(), degree)
