import numpy as np
import pytest
from driving import one_line
from fixtures.made_rows import stored
from scipy.stats import binomtest

from vabench.cli.summary import print_closing, print_standings
from vabench.report.charts import profile_ratios
from vabench.results import ranking
from vabench.results.advice import recommendation
from vabench.results.curves import problems_of
from vabench.results.tables import answers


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
        ({"a": [1, 2, 3], "b": [2.5, 4, 5], "c": [3.5, 3.6, 3.7]}, {"a"}),
        ({"a": [1, 2, 3], "b": [2, 1, 4]}, {"a", "b"}),
        # The bands overlap almost wholly, but one method wins every trial.
        ({"a": range(1, 31), "b": [1.1 * k for k in range(1, 31)]}, {"a"}),
        # The same share of wins, which more trials turn into a verdict.
        ({"a": [1, 1, 1, 3], "b": [2] * 4}, {"a", "b"}),
        ({"a": [1, 1, 1, 3] * 10, "b": [2] * 40}, {"a"}),
        ({"fragile": [1e-9, None, None], "steady": [1, 1, 1]}, {"steady"}),
        ({"a": [None]}, set()),
    ],
)
def test_who_leads(errors, leaders):
    assert {each.method for each in ranking.rank(problem(errors)).most_accurate} == leaders


@pytest.mark.parametrize(("won", "lost"), [(5, 1), (8, 1), (7, 1), (15, 5), (14, 6), (61, 39)])
def test_a_verdict_is_that_of_the_sign_test(won, lost):
    found = ranking.rank(problem({"b": [2] * (won + lost), "a": [1] * won + [3] * lost}))
    assert [each.record for each in found.standings] == [None, (lost, won)]
    assert (len(found.most_accurate) == 1) == (binomtest(won, won + lost).pvalue < 0.05)


def test_each_question_has_its_own_answer_at_a_common_degree(capsys):
    rows = [
        {"method": "early", "degree": 4, "max_error": 1e-4},
        {"method": "early", "max_error": 3e-3, "evaluations": 12},
        {"method": "near", "max_error": 1e-3, "forward_error": 1e-3, "cond": 1, "basis_drift": 0.2},
        {"method": "exact", "max_error": 2e-3, "forward_error": 1e-15},
        {"method": "quick", "max_error": 2e-3, "fit_seconds": 0.5},
        {"method": "useless", "max_error": 1, "fit_seconds": 0.1, "evaluations": 10},
    ]
    print_standings(stored("out", [{"degree": 8} | row for row in rows]))
    printed = one_line(capsys.readouterr().out)
    for text in [
        "degree 8, N = 10",
        "* near 1.0e-03 1.0e-03 100 drifted",
        "Nearest to the function (1.0e-03): near Nearest to p* (1.0e-15, rounding level): exact "
        "Fastest (500 ms): quick Fewest values (12): early",
        "early 3.0e-03 12 10 1.00 s 1.0e-04 at 4",
        "Drift of the basis from its matrix: near 2e-01.",
    ]:
        assert text in printed


@pytest.mark.parametrize(
    ("errors", "names"),
    [
        ([1, 1, 1, 1], "tied: a, b, c, d"),
        ([1, 1, 1, 1, 1], "tied: all 5"),
        ([1, 1, 2, 1, 1, None, 1], "tied: all but c, f"),
        ([1, 1, 1, 1, 1, 2, 2, 2], "tied: a, b, c, d, e"),
    ],
)
def test_a_wide_tie_names_the_rest(errors, names):
    found = ranking.rank(problem({"abcdefgh"[k]: [error] for k, error in enumerate(errors)}))
    assert answers(found)[0].names == names


def test_a_fit_that_fails_at_a_sample_wins_nothing():
    rows = [
        {"method": "wild", "max_error": 1e-6, "sample_max_error": 1e12, "evaluations": 10},
        {"method": "sound", "max_error": 2e-6, "sample_max_error": 1e-6},
        {"method": "unasked", "max_error": 3e-6, "fit_seconds": 9.0},
    ]
    found = ranking.rank(problems_of(stored("out", rows))[0])
    assert [each.point.error for each in found.standings] == [2e-6, 3e-6, 1e12]
    assert [each.method for each in found.most_accurate + found.fastest] == ["sound", "sound"]
    assert "wild" not in [each.method for each in found.thriftiest]


def test_disturbed_times_are_marked_and_said(capsys):
    frame = stored("out", [{"disturbed": True}, {"method": "b", "fit_seconds": 0.5}])
    print_standings(frame)
    print_closing(frame, "out", report=False)
    printed = one_line(capsys.readouterr().out)
    assert "~1.00 s" in printed
    assert "Fastest (500 ms, but some times were disturbed): b" in printed
    assert "1 of 2 times" in printed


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
    assert recommendation(found).degree == 2


def test_a_method_that_drops_measurements_is_not_recommended_for_its_luck():
    rows = [{"method": "lucky", "rms_error": 0.5, "evaluations": 30}, {"rms_error": 1}]
    assert recommendation(problems_of(stored("out", rows, size_rule=""))[0]).method == "va"


def test_profile_ratios():
    ratios = profile_ratios(
        [problem({"a": [1e-15], "b": [1e-14], "c": [1e-10], "d": [None]})], "error"
    )
    np.testing.assert_allclose(ratios.ratio, [1, 1, 1000, np.inf])
