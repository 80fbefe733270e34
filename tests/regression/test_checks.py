"""The check of a fit does not trust a replay that repeats the fit's own rounding."""

import warnings

import numpy as np
import pytest
from fixtures import ugly_fits

import vabench
from vabench_plugins.exact import exact_values


@pytest.mark.parametrize("method", ["va", "va-block", "va-lower"])
@pytest.mark.parametrize("seed", range(3))
def test_a_far_sample_is_right_when_evaluated_alone_or_there_is_a_warning(method, seed):
    rng = np.random.default_rng(seed)
    points = rng.random((600, 2))
    values = np.sin(points.sum(axis=1)) + 0.01 * rng.normal(size=600)
    points[77] = 999
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", vabench.AccuracyWarning)
        fit = vabench.fit(points, values, 12, method)
    indices = vabench.create("space", "total").indices(2, 12)
    exact = exact_values(points, values, indices, points[77:78])[0]
    assert caught or abs(fit(points[77]) - exact) < 1e-10


@pytest.mark.parametrize("seed", [1, 22, 33, 270, 361, 384, 397, 445])
def test_a_named_method_is_right_under_steep_weights_or_there_is_a_warning(seed):
    case = ugly_fits.ugly_fit(seed)
    exact, (values, said) = ugly_fits.exact_fit(case), ugly_fits.outcome(case, case.methods[1])
    assert said or values == pytest.approx(exact, rel=1e-4, abs=1e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "method", ["va", "legendre-box", "vandermonde", "va-weight", "va-lawson", "va-minimax"]
)
def test_ordinary_steep_weights_give_no_warning(method):
    x = np.linspace(0, 10, 101)
    y = np.exp(-2 * x) * (1 + 0.01 * np.random.default_rng(0).normal(size=101))
    local = vabench.fit(x, np.cos(x), 2, method, weights=np.exp(-((x - 5) ** 2)))
    relative = vabench.fit(x, y, 6, method, weights=1 / y)
    assert local(5) == pytest.approx(np.cos(5), abs=0.1)
    assert abs(relative(10)) < 2 * y[-1]
