"""Standard deviations that the user knows: the errors come from them, and there is a χ²."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from driving import one_line, run_small

import vabench

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

X = np.arange(1.0, 13)
Y = (
    np.array(
        [20019, 40250, 46029, 80198, 99948, 114770, 140380, 160032, 179991, 218237, 220225, 239994]
    )
    / 1e4
)
SIGMA = np.array([0.02, 0.02, 1.5, 0.02, 0.02, 2, 0.02, 0.02, 0.02, 2.5, 0.02, 0.02])
TABLE = pd.DataFrame({"x": X, "y": Y, "sigma": SIGMA})


def normal_equations(x, y, sigma, degree):
    """The coefficients, their covariance and χ², by the textbook's formulas."""
    A = x[:, None] ** np.arange(degree + 1) / sigma[:, None]
    covariance = np.linalg.inv(A.T @ A)
    coefficients = covariance @ A.T @ (y / sigma)
    return coefficients, covariance, np.sum((A @ coefficients - y / sigma) ** 2)


@pytest.mark.parametrize("method", [None, "va", "vandermonde"])
@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_the_errors_come_from_sigma_and_survive_a_save(method, unit):
    coefficients, covariance, chi_squared = normal_equations(X, Y, SIGMA, 1)
    fit = vabench.fit(X, unit * Y, 1, method, sigma=unit * SIGMA)
    fit.save("fit.npz")
    for each in fit, vabench.load_fit("fit.npz"):
        summary = each.summary()
        np.testing.assert_allclose(summary.terms.coefficient / unit, coefficients, 1e-9)
        np.testing.assert_allclose(summary.terms.standard_error / unit, np.diag(covariance) ** 0.5)
        assert each.standard_error(0) / unit == pytest.approx(covariance[0, 0] ** 0.5)
        assert summary.chi_squared == pytest.approx(chi_squared)
        assert summary.reduced_chi_squared == pytest.approx(chi_squared / 10)
        assert "too large" not in str(summary)
        if unit == 1:
            np.testing.assert_allclose(each.covariance(), covariance)


def test_weights_still_estimate_the_noise_and_a_series_keeps_its_name_in_peace():
    _, covariance, chi_squared = normal_equations(X, Y, SIGMA, 1)
    fit = vabench.fit(TABLE.x, TABLE.y, 1, weights=1 / TABLE.sigma)
    np.testing.assert_allclose(fit.covariance(), covariance * chi_squared / 10)
    assert fit.summary().chi_squared is None


@pytest.mark.parametrize("method", [None, "va-compress"])
def test_an_interpolant_has_the_errors_of_its_values(method):
    fit = vabench.fit([0, 1, 3], [1, 5, 2], 2, method, sigma=[0.1, 0.2, 0.3])
    assert fit.standard_error([0, 1, 3]) == pytest.approx([0.1, 0.2, 0.3])
    assert np.isnan(fit.summary().reduced_chi_squared)


def test_a_subsample_has_the_errors_that_its_values_pass_on():
    x = np.linspace(0, 1, 60)
    sigma = 0.1 + x
    responses = vabench.fit(x, np.eye(60), 2, "va-compress", weights=1 / sigma)(0.3)
    fit = vabench.fit(x, np.sin(x), 2, "va-compress", sigma=sigma)
    assert fit.standard_error(0.3) == pytest.approx(np.linalg.norm(responses * sigma))


def test_each_output_has_its_own_chi_squared():
    values = np.ma.masked_array(np.c_[Y, 3 * Y], np.c_[X < 0, X == 4])
    summary = vabench.fit(X, values, 1, sigma=SIGMA).summary()
    kept = X != 4
    second = normal_equations(X[kept], 3 * Y[kept], SIGMA[kept], 1)
    assert summary.chi_squared == pytest.approx([5.96296, second[2]], rel=1e-5)
    assert summary.terms.standard_error[3] == pytest.approx(second[1][1, 1] ** 0.5)
    assert "χ² is too large" in str(summary)


def test_one_sigma_serves_all_and_a_missing_one_drops_its_row():
    assert vabench.fit(X, Y, 0, sigma=0.6).standard_error(1) == pytest.approx(0.6 / 12**0.5)
    fit = vabench.fit(X, Y, 0, sigma=np.where(X > 9, np.nan, 0.6), nan_policy="omit")
    assert fit.standard_error(1) == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"sigma": SIGMA, "weights": SIGMA}, "not both"),
        ({"sigma": SIGMA - 0.02}, "above 0, but row 0"),
        ({"sigma": -SIGMA}, "sigma must be real and not negative"),
        ({"sigma": SIGMA[1:]}, "sigma must have shape"),
        ({"sigma": np.nan}, "sigma must be finite"),
    ],
)
def test_a_bad_sigma_is_refused(keywords, message):
    with pytest.raises(vabench.InputError, match=message):
        vabench.fit(X, Y, 1, **keywords)


def test_the_command_takes_a_column(command):
    warnings.simplefilter("always")
    TABLE.to_csv("sigma.csv", index=False)
    code, printed = command("fit", "sigma.csv", "--degree=1", "--sigma=sigma")
    assert (code, "Warning" in printed) == (0, False)
    for text in "χ² = 5.96296.", "freedom: 0.5963.", "0.01425116", "1.9995805", "0.0138", "0.00184":
        assert text in one_line(printed)
    printed = one_line(command("fit", "sigma.csv", "--degree=1", "--weights=sigma")[1])
    assert ("Warning: The column 'sigma'" in printed, "--sigma sigma" in printed) == (True, True)
    assert "--sigma sigma" in one_line(command("fit", "sigma.csv", "--degree=1", "--target=y")[1])
    assert "not both" in command("fit", "sigma.csv", "--sigma=sigma", "--weights=x")[1]
    Path("zero.csv").write_text("x,y,s\n1,2,1\n2,3,0\n3,5,1\n")
    assert "line 3: s is 0, but" in command("fit", "zero.csv", "--sigma=s")[1]


@pytest.mark.parametrize("flag", ["--dry-run", pytest.param("--no-report", marks=pytest.mark.slow)])
def test_a_run_doubts_the_weights_once(command, flag):
    warnings.simplefilter("always")
    TABLE.to_csv("sigma.csv", index=False)
    flags = "--data=sigma.csv", "--weights=sigma", "--methods=va", "--degrees=1"
    code, printed = command("run", *flags, flag)
    assert (code, one_line(printed).count("named like an error")) == (0, 1)


@pytest.mark.slow
def test_a_run_weighs_by_it_and_passes_it_on():
    TABLE.to_csv("sigma.csv", index=False)
    flags = {"domains": None, "samples": None, "methods": "va", "degrees": 1}
    rows = run_small(data="sigma.csv", sigma="sigma", **flags)
    fit = vabench.fit(vabench.read_data(TABLE, sigma="sigma"), degree=1)
    assert fit.summary().chi_squared == pytest.approx(5.96296, rel=1e-5)
    assert np.sqrt(np.mean(rows.rms_error**2)) == pytest.approx(fit.info["cv_error"])
    assert "--sigma sigma" in rows.attrs["reviews"]["total"]["command"]


@pytest.mark.parametrize(
    "name",
    [
        *("sigma", "SD", "std", "err", "Uncertainty", "y_err", "yerr", "stdDev", "σ", "sigma_y"),
        *("Std. Error", "err (W)", "sigma (1/s)", "s.d.", "sigma^2", "y_unc", "err [m s^-1]"),
    ],
)
def test_weights_named_like_an_error_are_doubted(name):
    with pytest.warns(vabench.AccuracyWarning, match="named like an error"):
        vabench.read_data(TABLE.rename(columns={"sigma": name}), weights=name)


@pytest.mark.parametrize(
    "name",
    [
        *("weight", "w", "count", "inv_sigma", "invSigma", "1/sigma", "1/(err)", "sigma_inv"),
        *("one_over_sd", "sigma^-1", "sd_weight", "terrain", "Tuesday", "ivar", "standard", "n"),
        *("var1", "Var_2", "variable"),
    ],
)
def test_other_weights_are_not(name):
    assert not vabench.read_data(TABLE.rename(columns={"sigma": name}), weights=name).doubts
