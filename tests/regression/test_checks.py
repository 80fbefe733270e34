"""The check of a fit does not trust a replay that repeats the fit's own rounding."""

import warnings

import numpy as np
import pytest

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
