import numpy as np
import pytest

import vabench

RNG = np.random.default_rng(0)
X, NOISE, WEIGHTS = np.linspace(1, 4, 60), RNG.normal(size=(60, 2)), RNG.uniform(0.2, 5, 60)
AT = np.array([0, 1.5, 4, 7])


def polyfit_errors(x, y, degree, weights=None):
    covariance = np.polyfit(x, y, degree, w=weights, cov=True)[1]
    V = np.vander(AT, degree + 1)
    return np.sqrt(np.einsum("ij,jk,ik->i", V, covariance, V))


@pytest.mark.parametrize("method", ["va-block", "va", "va-lower", "vandermonde", "frame"])
@pytest.mark.parametrize("weights", [None, WEIGHTS, 1e9 * WEIGHTS])
def test_they_are_polyfits(method, weights):
    fit = vabench.fit(X, NOISE * [1, 1e6], 3, method, weights=weights)
    expected = [polyfit_errors(X, y, 3, weights) for y in (NOISE * [1, 1e6]).T]
    np.testing.assert_allclose(fit.standard_error(AT).T, expected, rtol=1e-8)


def test_rows_of_weight_zero_and_holes_give_no_degrees_of_freedom():
    expected = polyfit_errors(X[20:], NOISE[20:, 0], 2)
    fit = vabench.fit(X, NOISE[:, 0], 2, weights=np.arange(60) >= 20)
    np.testing.assert_allclose(fit.standard_error(AT), expected)
    holed = NOISE.copy()
    holed[:20, 0] = np.nan
    errors = vabench.fit(X, holed, 2, nan_policy="omit").standard_error(AT)
    np.testing.assert_allclose(errors.T, [expected, polyfit_errors(X, NOISE[:, 1], 2)])


def test_they_are_the_scatter_of_repeated_fits_in_the_complex_plane():
    z, rng = X * np.exp(1j * X), np.random.default_rng(1)
    fit = vabench.fit(z, rng.normal(size=(60, 1000, 2)) @ [1, 1j], 4, "vandermonde")
    assert fit.standard_error(1 + 2j).mean() == pytest.approx(fit(1 + 2j).std(), rel=0.08)


@pytest.mark.parametrize("method", ["va-weight", "qr-weight", "va-compress", "va-greedy"])
@pytest.mark.parametrize("complex_points", [False, True])
def test_on_a_subsample_they_are_the_scatter_of_repeated_fits(method, complex_points):
    x, at = (X * np.exp(1j * X), AT * 1j) if complex_points else (X, AT)
    noise = np.random.default_rng(1).normal(size=(60, 4000)) / WEIGHTS[:, None]
    fit = vabench.fit(x, noise, 3, method, weights=WEIGHTS)
    assert len(fit.rows) < 60
    variances = (fit.standard_error(at) ** 2).mean(axis=1)
    np.testing.assert_allclose(variances, fit(at).var(axis=1), rtol=0.12)


@pytest.mark.parametrize("method", ["va(cgs2, single)", "qr(legendre, mgs, single)"])
def test_single_precision_has_them_to_its_digits(method):
    errors = vabench.fit(X, NOISE[:, 0], 3, method).standard_error(AT)
    np.testing.assert_allclose(errors, polyfit_errors(X, NOISE[:, 0], 3), rtol=1e-4)


def test_later_changes_to_the_data_change_nothing():
    x, y = X.copy(), NOISE[:, 0].copy()
    fit = vabench.fit(x, y, 2)
    x[:], y[:] = 0, 0
    np.testing.assert_allclose(fit.standard_error(AT), polyfit_errors(X, NOISE[:, 0], 2))


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        ("va-minimax", "not the least-squares"),
        ("va-lawson", "not the least-squares"),
        ("va-fekete", "no residual"),
        ("frame(0.99)", "not the"),
    ],
)
@pytest.mark.filterwarnings("ignore::vabench.AccuracyWarning")
def test_a_fit_that_has_none_says_why(method, reason):
    fit = vabench.fit(X, X**3 + NOISE[:, 0], 3, method)
    with pytest.raises(vabench.Unsupported, match=reason):
        fit.standard_error(AT)
