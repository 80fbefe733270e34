import numpy as np
import pytest
from fixtures.made_rows import stored

from vabench.report.charts import profile_ratios
from vabench.results import ranking
from vabench.results.curves import problems_of


def problem(errors, **more):
    """From each method's errors in its trials. None is a trial that failed."""
    rows = [
        {
            "method": method,
            "trial": trial,
            "max_error": error,
            "status": "ok" if error is not None else "failed",
        }
        for method, trials in errors.items()
        for trial, error in enumerate(trials)
    ]
    return problems_of(stored("out", rows, **more))[0]


@pytest.mark.parametrize(
    ("errors", "leaders"),
    [
        ({"a": [2e-3], "b": [1e-3]}, {"b"}),
        ({"a": [1.001e-3], "b": [1e-3]}, {"a", "b"}),
        ({"a": [0], "b": [5e-14], "c": [1e-12]}, {"a", "b"}),
        ({"a": [1, 2, 3], "b": [2.5, 4, 5], "c": [3.5, 3.6, 3.7], "d": [6, 7, 8]}, {"a", "b", "c"}),
        ({"fragile": [1e-9, None, None], "steady": [1, 1, 1]}, {"steady"}),
        ({"a": [None]}, set()),
    ],
)
def test_who_leads(errors, leaders):
    assert {each.method for each in ranking.standings(problem(errors)) if each.leads} == leaders


def test_the_cheapest_way_to_each_error():
    rows = [
        {"method": "quick", "degree": 2, "max_error": 1e-4, "fit_seconds": 1},
        {"method": "thrifty", "degree": 2, "max_error": 1e-4, "fit_seconds": 5, "evaluations": 9},
        {"method": "thrifty", "degree": 4, "max_error": 1e-7, "fit_seconds": 9, "evaluations": 20},
    ]
    found = ranking.bargains(problems_of(stored("out", rows))[0])
    summary = [(b.target, b.fastest[0].method, b.thriftiest[0].evaluations) for b in found]
    assert summary == [(1e-3, "quick", 9), (1e-6, "thrifty", 20)]


def test_on_data_folds_are_pooled_and_the_simplest_good_degree_is_recommended():
    folds = {1: [3, 4], 2: [1.05, 1.05], 3: [0.8, 1.2]}
    rows = [
        {"degree": n, "trial": k, "rms_error": e} for n in folds for k, e in enumerate(folds[n])
    ]
    found = problems_of(stored("out", rows, size_rule=""))[0]
    np.testing.assert_allclose(found.curves.error, np.sqrt([12.5, 1.05**2, 1.04]))
    assert ranking.recommendation(found).degree == 2


def test_a_method_that_drops_measurements_is_not_recommended_for_its_luck():
    rows = [{"method": "lucky", "rms_error": 0.5, "evaluations": 30}, {"rms_error": 1}]
    assert ranking.recommendation(problems_of(stored("out", rows, size_rule=""))[0]).method == "va"


def test_profile_ratios():
    ratios = profile_ratios(
        [problem({"a": [1e-15], "b": [1e-14], "c": [1e-10], "d": [None]})], "error"
    )
    np.testing.assert_allclose(ratios.ratio, [1, 1, 1000, np.inf])
