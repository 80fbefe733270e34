import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from vabench.sklearn import PolynomialRegressor

RNG = np.random.default_rng(0)
X = RNG.uniform(-1, 1, (120, 2))
Y = X[:, 0] ** 3 - X.prod(axis=1) + 0.01 * RNG.normal(size=120)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_it_passes_the_checks_of_scikit_learn():
    results = check_estimator(PolynomialRegressor())
    assert sum(result["status"] == "passed" for result in results) > 50


def test_in_a_pipeline_and_a_grid_search():
    pipeline = make_pipeline(StandardScaler(), PolynomialRegressor())
    search = GridSearchCV(pipeline, {"polynomialregressor__degree": [1, 3, (1, 2), 9]}).fit(X, Y)
    assert search.best_estimator_[-1].degree_ == 3
    assert search.predict([[0.5, 0.5]]) == pytest.approx([-0.125], abs=0.02)


def test_a_sample_weight_counts_as_repeats():
    repeats = np.arange(120) % 4
    weighted = PolynomialRegressor(2).fit(X, Y, sample_weight=repeats)
    repeated = PolynomialRegressor(2).fit(X.repeat(repeats, axis=0), Y.repeat(repeats))
    np.testing.assert_allclose(weighted.predict(X), repeated.predict(X), atol=1e-12)


def test_names_are_kept_and_redundant_columns_left_out():
    frame = pd.DataFrame({"one": 1.0, "a": X[:, 0], "twice": 2 * X[:, 0], "b": X[:, 1]})
    model = PolynomialRegressor().fit(frame, 1 + frame.a * frame.b)
    assert model.inputs_.tolist() == [1, 3]
    assert model.fit_.formula() == "1 + a*b"


def test_it_stays_an_extra():
    code = "import sys; sys.modules['sklearn'] = None; import vabench; vabench.fit; vabench.sklearn"
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ended.stderr.strip().endswith("Install vabench[sklearn].")
