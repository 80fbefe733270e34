"""R², coefficients and their errors, against NumPy, mpmath and NIST."""

import re

import mpmath
import numpy as np
import pandas as pd
import pytest

import vabench

pytestmark = pytest.mark.filterwarnings("error")

RNG = np.random.default_rng(0)
X, W = RNG.uniform(1, 4, 40), RNG.uniform(0.2, 3, 40)
Y = np.sin(X) + 0.1 * RNG.normal(size=40) / W


@pytest.mark.parametrize("method", ["va-block", "va", "vandermonde", "legendre-box", "va-lower"])
@pytest.mark.parametrize("weights", [None, W])
def test_they_are_those_of_polyfit(method, weights):
    coefficients, covariance = np.polyfit(X, Y, 3, w=weights, cov=True)
    fit = vabench.fit(X, Y, 3, method, weights=weights)
    summary, w = fit.summary(), np.ones(40) if weights is None else weights
    np.testing.assert_allclose(fit.covariance(), covariance[::-1, ::-1], rtol=1e-8)
    assert summary.terms.term.tolist() == ["1", "x", "x**2", "x**3"]
    np.testing.assert_allclose(summary.terms.coefficient, coefficients[::-1], rtol=1e-9)
    np.testing.assert_allclose(summary.terms.standard_error**2, np.diag(covariance)[::-1], 1e-8)
    squares = np.sum((w * (Y - np.polyval(coefficients, X))) ** 2)
    total = np.sum((w * (Y - np.average(Y, weights=w**2))) ** 2)
    assert summary.r_squared == pytest.approx(1 - squares / total, rel=1e-12)
    assert summary.residual_std == pytest.approx(np.sqrt(squares / 36), rel=1e-12)
    assert summary.degrees_of_freedom == 36


@pytest.mark.parametrize(("space", "far"), [("total", 0), ("max", 0), ("total", 30)])
def test_in_several_variables_against_multiple_precision(space, far):
    frame = pd.DataFrame(
        np.random.default_rng(1).uniform([20, -3], [21, -2], (60, 2)), columns=["u", "v"]
    )
    frame.iloc[0] += far
    values = np.random.default_rng(2).normal(size=60)
    fit = vabench.fit(frame, values, 3 if space == "total" else 2, space=space)
    summary = fit.summary()
    with mpmath.workdps(60):
        rows = [{"u": mpmath.mpf(u), "v": mpmath.mpf(v)} for u, v in frame.to_numpy()]
        A = mpmath.matrix([[eval(term, row) for term in summary.terms.term] for row in rows])
        inverse = np.array(((A.T * A) ** -1).tolist(), dtype=float)
    np.testing.assert_allclose(fit.covariance(), summary.residual_std**2 * inverse, rtol=1e-6)


def test_complex_points_and_several_outputs():
    z = X + 1j * W
    values = np.column_stack([Y, np.where(X < 3, 5 * Y + X, np.nan)])
    fit = vabench.fit(z, values, 2, nan_policy="omit")
    for k, y in enumerate(values.T):
        A, y = np.vander(z, 3, increasing=True)[~np.isnan(y)], y[~np.isnan(y)]
        variance = np.linalg.lstsq(A, y)[1][0] / (len(y) - 3)
        expected = variance * np.linalg.inv(A.conj().T @ A)
        np.testing.assert_allclose(fit.covariance()[..., k], expected, rtol=1e-8, atol=1e-14)
        own = fit.summary().terms.query(f"output == {k}")
        np.testing.assert_allclose(own.standard_error**2, np.diag(expected).real)


def test_terms_that_are_zero_are_listed():
    summary = vabench.fit(X, 0 * X, 2).summary()
    assert summary.terms.coefficient.tolist() == [0, 0, 0]
    assert "R² = unknown" in str(summary)


def test_where_powers_cannot_represent_the_fit_it_gives_the_rest_and_says_why():
    fit = vabench.fit(1e7 + X, Y, 5)
    summary, centred = fit.summary(), vabench.fit(X, Y, 5).summary()
    assert summary.terms.empty
    assert summary.r_squared == pytest.approx(centred.r_squared)
    assert "centred on the data" in " ".join(summary.notes)
    with pytest.warns(vabench.AccuracyWarning, match="miss the fit"):
        fit.covariance()


@pytest.mark.parametrize("method", ["va-minimax", "va-fekete"])
def test_a_fit_without_standard_errors_has_its_coefficients(method):
    fit = vabench.fit(X, Y, 2, method)
    summary = fit.summary()
    np.testing.assert_allclose(summary.terms.coefficient, fit.monomials())
    assert summary.terms.standard_error.isna().all()
    assert "no standard errors" in str(summary)
    with pytest.raises(vabench.Unsupported, match="no standard errors"):
        fit.covariance()


@pytest.mark.parametrize("name", ["Pontius", "Filip", *(f"Wampler{k}" for k in range(1, 6))])
def test_nists_certified_values_to_six_digits(reference_data, name):
    text = (reference_data / f"{name}.dat").read_text()
    certified = np.array(re.findall(r"(?m)^ +B\d+ +(\S+) +(\S+)", text), dtype=float)
    deviation = float(re.search(r"Standard Deviation +([\d.]\S*)", text)[1])
    y, x = np.loadtxt(text.splitlines()[60:]).T
    vabench.fit(x, y, len(certified) - 1).save("fit.npz")
    summary = vabench.load_fit("fit.npz").summary()
    np.testing.assert_allclose(summary.terms.coefficient, certified[:, 0], rtol=1e-6)
    # Where the fit is exact, the certified errors are 0, and ours are the values' rounding.
    rounding = 0 if deviation else 1e-14 * np.abs(y).max()
    np.testing.assert_allclose(summary.terms.standard_error, certified[:, 1], 1e-6, rounding)
    np.testing.assert_allclose(summary.residual_std, deviation, 1e-6, rounding)
    assert summary.r_squared == pytest.approx(float(re.search(r"R-Squared +(\S+)", text)[1]), 1e-9)
