"""The search for a degree never underfits in silence."""

import itertools

import numpy as np
import pandas as pd
import pytest

import vabench
from vabench.regression.determinacy import independent_powers
from vabench.sklearn import PolynomialRegressor

pytestmark = pytest.mark.filterwarnings("error")

_EDGES = [np.insert(pair, j, 0) for j in range(3) for pair in itertools.product([-1, 1], repeat=2)]
BOX_BEHNKEN = np.array([*_EDGES, *np.zeros((3, 3))])


def noise(count, size=0.01, seed=0):
    return size * np.random.default_rng(seed).normal(size=count)


def test_replicates_test_a_saturated_design():
    x = np.repeat([0.0, 1, 2], 20)
    fit = vabench.fit(x, (x - 1) ** 2 + noise(60), "auto")
    assert fit([0, 1, 2]) == pytest.approx([1, 0, 1], abs=0.01)
    assert (fit.info["search"], fit.info["cv_error"]) == ("replicates", pytest.approx(0.01, 0.2))
    assert "lack of fit" in " ".join(fit.summary().notes)


@pytest.mark.parametrize("runs", [1, 3])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("degree", [1, 2])
def test_a_box_behnken_design_gets_its_degree(runs, seed, degree):
    a, b, c = (points := np.tile(BOX_BEHNKEN, (runs, 1))).T
    values = 1 + a + (degree - 1) * (2 * a * a - b * c + c * c) + noise(len(a), 0.005, seed)
    assert vabench.fit(points, values, "auto", seed=seed).degree == degree


def test_replicates_that_share_their_sites_error_force_no_interpolation():
    x = np.linspace(0, 1, 10)
    values = np.repeat(x + noise(10, 0.05), 8) + noise(80, 1e-4, seed=1)
    assert vabench.fit(np.repeat(x, 8), values, "auto").degree == 1


def related_columns():
    rng = np.random.default_rng(0)
    x, angle, kind = rng.uniform(-1, 1, 150), rng.uniform(0, 7, 150), rng.integers(3, size=150)
    sphere = rng.normal(size=(150, 3))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    return {
        "one-hot": (np.c_[x, np.eye(3)[kind]], 5 * x**2 + kind**2, 7),
        "angle": (np.c_[x, np.sin(angle), np.cos(angle)], 5 * x**2 + np.sin(2 * angle), 9),
        "sphere": (sphere, sphere[:, 0] * sphere[:, 2], 9),
    }


@pytest.mark.parametrize("case", related_columns())
def test_related_columns_get_the_least_squares_values_and_the_rank(case):
    points, values, rank = related_columns()[case]
    values = values + noise(len(values))
    A = np.prod(points[:, None] ** vabench.create("space", "total").indices(points.shape[1], 2), 2)
    expected = A @ np.linalg.lstsq(A, values)[0]
    with pytest.warns(UserWarning, match=f"has rank {rank}"):
        fit = vabench.fit(points, values, "auto")
    assert (fit.degree, fit.info["rank"], len(fit.summary().terms)) == (2, rank, rank)
    np.testing.assert_allclose(fit(points), expected, atol=1e-10)
    model = PolynomialRegressor(2).fit(points, values)
    np.testing.assert_allclose(model.predict(points), expected, atol=1e-10)
    assert model.rank_ == rank
    with pytest.raises(vabench.Breakdown, match='Make the degree "auto"'):
        vabench.fit(points, values, 2)


def test_a_category_of_one_row_does_not_hold_the_degree_down():
    points, values, _ = related_columns()["one-hot"]
    points = np.c_[points, np.arange(150) == 0]
    assert PolynomialRegressor().fit(points, values + noise(150)).degree_ == 2


@pytest.mark.parametrize("degree", [1, 4, 12])
def test_the_ranks_on_a_circle_and_a_sphere_are_those_of_harmonics(degree):
    for dim, rank in (2, 2 * degree + 1), (3, (degree + 1) ** 2):
        points = np.random.default_rng(0).normal(size=(600, dim))
        points = 100 + points / np.linalg.norm(points, axis=1, keepdims=True)
        powers = vabench.create("space", "total").indices(dim, degree)
        assert len(independent_powers(points, powers, np.inf)) == rank


@pytest.mark.parametrize(("lower", "degrees"), [(0, range(26, 33)), (-1, range(48, 61))])
def test_it_goes_on_past_a_plateau_while_the_error_falls(lower, degrees):
    x = np.linspace(lower, 1, 1000)
    fit = vabench.fit(x, np.sin(40 * x) + noise(1000), "auto")
    assert fit.degree in degrees
    assert (fit.info["search"], fit.info["cv_error"]) == ("minimum", pytest.approx(0.01, 0.2))


@pytest.mark.slow
def test_a_quartic_in_eight_variables():
    points = np.random.default_rng(0).uniform(-1, 1, (5000, 8))
    assert vabench.fit(points, (points**4).sum(axis=1) + noise(5000), "auto").degree == 4


def test_any_ending_but_a_minimum_is_named():
    x = np.linspace(0, 1, 1000)
    assert "rounding level" in str(vabench.fit(x, np.exp(x), "auto").summary())
    with pytest.warns(vabench.AccuracyWarning, match="limit of degree 100"):
        assert vabench.fit(x, np.sin(400 * x), "auto").info["search"] == "limit"
    points = np.random.default_rng(0).random((50, 10))
    with pytest.warns(vabench.AccuracyWarning, match="too few to test a higher degree"):
        assert vabench.fit(points, (points**2).sum(axis=1), "auto").info["search"] == "points"
    x = np.random.default_rng(0).random(150)
    with pytest.warns(vabench.AccuracyWarning, match="misses much of the shape"):
        vabench.fit(x, np.sin(100 * x), "auto")


@pytest.mark.parametrize("seed", range(8))
def test_ordinary_noise_sets_off_no_warning_and_no_high_degree(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((rng.integers(30, 200), rng.integers(1, 3)))
    errors = [rng.normal, rng.exponential][seed % 2](size=len(points))
    assert vabench.fit(points, points[:, 0] + errors, "auto").degree <= 3


def test_an_input_with_few_levels_is_treated_alike_at_a_given_degree(command):
    angle, speed = np.meshgrid([0, 1.5, 3, 4, 5.5, 7, 8.5], [30, 40, 55])
    table = pd.DataFrame({"angle": angle.ravel(), "speed": speed.ravel()})
    table.assign(noise=100 + table.speed / 10 + table.angle**4 / 50).to_csv("t.csv", index=False)
    for degree in "auto", 4:
        printed = command("fit", "t.csv", "--degree", degree)[1]
        assert "only 3 distinct values of speed" in printed
        assert "noise = 100 + 0.1*speed + 0.02*angle**4" in printed
    assert "4 values of speed, and it takes 3" in command("fit", "t.csv", "--degree", "4,3")[1]
    fit = vabench.fit(vabench.read_data("t.csv"))
    assert (fit.degree, fit.formula()) == (4, "100 + 0.1*speed + 0.02*angle**4")


def test_data_without_replicates_never_end_for_replicates():
    a, b, c = (points := BOX_BEHNKEN[:13]).T
    fit = vabench.fit(points, 1 + a + 2 * a * a - b * c + c * c + noise(13, 0.005), "auto")
    assert (fit.degree, fit.info["search"], fit.info["cv_error"]) == (2, "points", np.inf)
    assert "lack of fit" in " ".join(fit.summary().notes)
