"""A fit is right, or says that it is not."""

import re
from dataclasses import dataclass

import numpy as np
import pytest

import vabench
from vabench.fits.landmarks import landmark_rows
from vabench_plugins.bases import Monomials
from vabench_plugins.exact import exact_values

pytestmark = pytest.mark.filterwarnings("error")

METHODS = [{"qr": "qr(basis=legendre)"}.get(name, name) for name in vabench.names("method")]
FAR = np.r_[np.linspace(0, 1, 1000), 10]


def rng():
    return np.random.default_rng(0)


def stated_fault(caught):
    return float(re.search(r"off by ([^\s,]+)", str(caught[0].message))[1])


def isolated_points():
    normal = np.r_[rng().normal(size=600), 6]
    return {
        "far": (FAR, np.sin, 30),
        "far, and first": (FAR[::-1], np.sin, 20),
        "normal": (normal, np.tanh, 70),
        "lognormal": (np.exp(normal), np.log1p, 30),
    }


@pytest.mark.parametrize("case", isolated_points())
def test_the_default_is_right_at_isolated_points(case):
    x, f, degree = isolated_points()[case]
    fit = vabench.fit(x, f(x), degree)
    exact = exact_values(x[:, None], f(x), np.arange(degree + 1)[:, None], x[:, None])
    assert np.abs(fit(x) - exact).max() < 1e-13
    assert "fallback" not in fit.info


def test_noisy_data_with_a_far_point_gets_its_least_squares_polynomial():
    y = np.sin(FAR) + 0.01 * rng().normal(size=len(FAR))
    exact = exact_values(FAR[:, None], y, np.arange(31)[:, None], FAR[:, None])
    np.testing.assert_allclose(vabench.fit(FAR, y, 30)(FAR), exact, atol=1e-12)


@pytest.mark.parametrize("method", ["va", "va-lawson", "va-weight"])
def test_a_named_method_is_kept_and_its_fault_is_stated(method):
    with pytest.warns(vabench.AccuracyWarning, match="Name no method") as caught:
        fit = vabench.fit(FAR, np.sin(FAR), 30, method)
    fault = np.abs(fit(FAR) - np.sin(FAR)).max()
    assert fault > 1
    assert stated_fault(caught) > fault / 30
    assert caught[0].filename == __file__
    assert "fallback" not in fit.info


def test_a_fault_is_found_without_the_matrix_and_in_any_output():
    @dataclass(frozen=True)
    class Forgetful(vabench.Method):
        name = "forgetful"

        def fit(self, problem):
            fit = vabench.create("method", "va").fit(problem)
            return vabench.Fit(fit.basis, fit.coefficients)

    with pytest.warns(vabench.AccuracyWarning, match="forgetful"):
        vabench.fit(FAR, np.column_stack([0 * FAR, np.sin(FAR)]), 30, Forgetful)


@pytest.mark.parametrize("method", ["vandermonde", "vandermonde(solver=svd)", "qr-weight"])
def test_an_ill_conditioned_baseline_says_so(method):
    x = np.linspace(100, 101, 500)
    with pytest.warns(vabench.AccuracyWarning):
        fit = vabench.fit(x, np.sin(9 * x), 20, method)
    assert np.abs(fit(x) - np.sin(9 * x)).max() > 1e-6


def test_heavy_rows_hide_no_fault():
    weights = np.ones(len(FAR))
    weights[[5, 500, 900]] = 1e12
    fit = vabench.fit(FAR, np.sin(FAR), 20, weights=weights)
    np.testing.assert_allclose(fit(FAR), np.sin(FAR), atol=1e-9)


@pytest.mark.parametrize("method", [None, "va", "legendre-box"])
@pytest.mark.parametrize("noise", [0, 0.01])
def test_wild_weights_cost_no_digits_and_raise_no_alarm(method, noise):
    x, weights = np.linspace(0, 1, 200), 10 ** rng().uniform(-8, 8, 200)
    y = np.sin(5 * x) + noise * rng().normal(size=200)
    exact = exact_values(x[:, None], y, np.arange(11)[:, None], x[:, None], weights)
    np.testing.assert_allclose(vabench.fit(x, y, 10, method, weights=weights)(x), exact, atol=1e-9)


def test_light_rows_hide_no_fault():
    x = np.linspace(0, 1, 500)
    y, w = np.sin(5 * x) + 0.01 * rng().normal(size=500), np.exp(-60 * x)
    exact = exact_values(x[:, None], y, np.arange(21)[:, None], x[:, None], w)
    with pytest.warns(vabench.AccuracyWarning):
        spoiled = vabench.fit(x, y, 20, "legendre-box", weights=w)
    assert np.abs(w * (spoiled(x) - exact)).max() > 1e-5
    assert np.abs(w * (vabench.fit(x, y, 20, weights=w)(x) - exact)).max() < 1e-10


@pytest.mark.parametrize("method", ["va", "qr(basis=newton)", "vandermonde"])
def test_a_value_that_is_lost_at_a_light_sample_gives_a_warning(method):
    x, w = np.r_[np.linspace(0, 1, 30), 1000], np.r_[np.ones(30), 1e-20]
    with pytest.warns(vabench.AccuracyWarning, match="Name no method"):
        fit = vabench.fit(x, np.cos(40 * x), 10, method, weights=w)
    assert abs(fit(1000) + 36755.4283) > 1e-3
    x = np.linspace(0, 10, 101)
    local = vabench.fit(x, np.cos(x), 2, method, weights=np.exp(-(((x - 5.02) / 0.1) ** 2) / 2))
    assert local(5.02) == pytest.approx(0.30277786928976, rel=1e-11)


def test_each_of_a_few_heavy_rows_is_looked_at():
    rows = np.r_[3, 77, 150:400:60]
    weights = np.ones(400)
    weights[rows] = 1e12
    assert set(rows) <= set(landmark_rows(rng().random((400, 2)), weights)[0])


@pytest.mark.slow
def test_past_the_limit_on_bits_it_says_so():
    x = np.r_[np.linspace(0, 1, 299), 1e12]
    with pytest.warns(vabench.AccuracyWarning) as caught:
        vabench.fit(x, rng().normal(size=300), 110)
    assert "3,992 bits" in str(caught[0].message)


@pytest.mark.parametrize("method", METHODS)
def test_noise_and_outliers_raise_no_alarm(method):
    points = rng().random((400, 2))
    values = points[:, 0] + rng().standard_cauchy(400)
    assert np.isfinite(vabench.fit(points, values, 5, method)(points)).all()


@pytest.mark.parametrize(("origin", "width"), [(5e6, 100), (1.7e9, 1), (1e15, 1e3), (0, 1e-200)])
@pytest.mark.parametrize("size", [0, 1e-200, 1, 1e200])
def test_units_and_origins_raise_no_alarm(origin, width, size):
    x = origin + width * np.linspace(0, 1, 300)
    y = size * np.sin(5 * (x - origin) / width)
    fit = vabench.fit(x, y, 20)
    assert "fallback" not in fit.info
    np.testing.assert_allclose(fit(x), y, atol=1e-12 * size)


def test_a_space_that_the_default_cannot_span_falls_back():
    points = rng().random((200, 2))
    fit = vabench.fit(points, points[:, 0] ** 7, 7, space="hyperbolic-cross")
    assert fit.info["fallback"] == "va-lower"
    assert fit([0.5, 0.5]) == pytest.approx(0.5**7)


def degenerate_points():
    t = np.linspace(0, 6, 200)
    return {
        "two levels": [1, 1, 1, 2, 2, 2],
        "two levels, to rounding": [0.3, 0.1 + 0.2, 0.3, 2, 2, 2],
        "circle": np.column_stack([np.cos(t), np.sin(t)]),
        "line on a map": np.column_stack([181_000 + t, 333_000 + t / 3]),
        "five points": np.tile(rng().random((5, 2)), (9, 1)),
    }


@pytest.mark.parametrize("shape", degenerate_points())
def test_degenerate_points_get_one_message(shape):
    points = degenerate_points()[shape]
    messages = set()
    for method in {None, *METHODS} - {"frame"}:
        with pytest.raises(vabench.Breakdown, match="cannot determine") as refusal:
            vabench.fit(points, np.ones(len(points)), 2, method)
        messages.add(str(refusal.value))
    assert len(messages) == 1


@pytest.mark.parametrize("shape", ["circle", "two levels", "five points"])
def test_a_method_that_truncates_needs_no_unique_polynomial(shape):
    points = np.reshape(degenerate_points()[shape], (len(degenerate_points()[shape]), -1))
    values, degree = rng().normal(size=len(points)), 4 if shape == "circle" else 2
    powers = vabench.create("space", "total").indices(points.shape[1], degree)
    A = np.prod(points[:, None, :] ** powers, axis=2)
    with pytest.warns(UserWarning, match=f"only {np.linalg.matrix_rank(A)} of the"):
        fit = vabench.fit(points, values, degree, method="frame")
    np.testing.assert_allclose(fit(points), A @ np.linalg.lstsq(A, values)[0], atol=1e-10)
    assert fit.summary().degrees_of_freedom == len(A) - np.linalg.matrix_rank(A)


@pytest.mark.parametrize("space", ["total", "hyperbolic-cross"])
def test_naming_the_default_method_changes_nothing(space):
    points = rng().random((80, 2))
    named, unnamed = (vabench.fit(points, points[:, 0], 5, m, space) for m in ("va-block", None))
    assert repr(named) == repr(unnamed)


@pytest.mark.parametrize(("count", "degree"), [(70, 69), (50, 49), (90, 85)])
@pytest.mark.parametrize("method", ["va-block", "legendre-box"])
def test_a_fit_that_is_wrong_between_its_samples_says_by_how_much(count, degree, method):
    x, between = np.linspace(-1, 1, count), np.linspace(-1, 1, 2001)
    with pytest.warns(vabench.AccuracyWarning, match="Between its samples") as caught:
        fit = vabench.fit(x, np.exp(x), degree, method)
    assert stated_fault(caught) > np.abs(fit(between) - np.exp(between)).max() / 30


def test_interpolation_at_good_points_raises_no_alarm():
    x = np.cos(np.linspace(0, np.pi, 150))
    assert vabench.fit(x, np.exp(x), 149)(0.123) == pytest.approx(np.exp(0.123), abs=1e-13)
    z = np.exp(2j * np.pi * np.arange(70) / 70)
    assert vabench.fit(z, np.exp(z), 69)(0.5j) == pytest.approx(np.exp(0.5j), abs=1e-13)


def test_one_point_off_the_curve_is_enough():
    points = np.r_[degenerate_points()["circle"], [[0, 0]]]
    fit = vabench.fit(points, (points**2).sum(axis=1), 2, "vandermonde")
    assert fit([2, 1]) == pytest.approx(5)


def test_a_point_of_weight_zero_determines_nothing():
    with pytest.raises(vabench.Breakdown, match="takes 2"):
        vabench.fit([1, 1, 2, 2, 3], np.ones(5), 2, "vandermonde", weights=[1, 1, 1, 1, 0])


@pytest.mark.parametrize("method", METHODS)
def test_each_output_is_what_it_would_be_alone(method):
    points = rng().random((120, 2))
    values = np.column_stack([np.exp(points[:, 0]), 1e9 * np.abs(points[:, 1] - 0.4)])
    together = vabench.fit(points, values, 3, method)
    alone = np.column_stack([vabench.fit(points, y, 3, method)(points) for y in values.T])
    np.testing.assert_allclose(together(points), alone, rtol=1e-9)
    assert together.coefficients.shape == (10, 2)


def test_outputs_of_a_method_whose_basis_depends_on_the_values():
    @dataclass(frozen=True)
    class Wrapped(vabench.Method):
        name = "wrapped"

        def fit(self, problem):
            basis = Monomials(problem.space.indices)
            c = np.linalg.lstsq(basis(problem.points), problem.values())[0]
            return vabench.Fit(lambda points: basis(points) @ c[:, None], np.ones(1))

    x = np.linspace(0, 1, 20)
    fit = vabench.fit(x, np.column_stack([x, x**2]), 2, Wrapped)
    assert fit(3) == pytest.approx([3, 9])
    with pytest.raises(vabench.Unsupported, match="3 polynomials"):
        fit.standard_error(3)
