import numpy as np
import pandas as pd
import pytest
from driving import one_line
from fixtures.made_rows import stored
from scipy.stats import binomtest

import vabench
from vabench.cases.columns import COVERS_SAMPLES
from vabench.cli.answer import print_answer
from vabench.cli.summary import print_closing
from vabench.kinds.fitting.contest import VALUES
from vabench.kinds.fitting.sections import profile_ratios
from vabench.kinds.fitting.tables import problem_sentences
from vabench.ranking.contest import TIME
from vabench.ranking.pairs import Ranking
from vabench.results.answer import Answer


def contest_in(frame):
    return Answer(frame).cards[0].contests[0]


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
    return contest_in(stored("out", rows, **more))


@pytest.mark.parametrize(
    ("errors", "leaders"),
    [
        ({"a": [2.1e-3], "b": [1e-3]}, {"b"}),
        ({"a": [1.9e-3], "b": [1e-3]}, {"a", "b"}),
        # Figures that read alike get the same mark, whichever side of a rule they fall on.
        ({"a": [1.99e-3], "b": [1e-3], "c": [2.01e-3], "d": [2.2e-3]}, {"a", "b", "c"}),
        ({"a": [1.001e-3], "b": [1e-3]}, {"a", "b"}),
        ({"a": [0], "b": [5e-14], "c": [1e-12]}, {"a", "b"}),
        ({"a": [1, 2, 3], "b": [2.5, 4.1, 7]}, {"a"}),
        ({"a": [1, 2, 3], "b": [2.5, 4.1, 5]}, {"a", "b"}),
        ({"a": [1, 2, 3], "b": [30, 40, 2]}, {"a"}),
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
    assert set(problem(errors).result.unbeaten) == leaders


def test_no_star_stands_over_twice_the_least_though_the_trials_cannot_tell():
    found = problem({"a": [1, 2, 3], "b": [2.5, 4.1, 5]})
    assert (found.result.leaders, found.result.unbeaten) == (["a"], ["a", "b"])
    assert problem_sentences(found)[0].text.endswith("The trials are too few to tell for b.")


def trials_of(table, barred=(), **options):
    table = pd.DataFrame(table)
    return Ranking(vabench.Quantity("error", **options), table.median(), 0, table, barred=barred)


def test_stars_go_to_the_first_few_in_the_order_of_the_figures():
    rng = np.random.default_rng(0)
    for count in [1, 3, 8, 25] * 10:
        found = trials_of(rng.lognormal(rng.normal(0, 0.6, 7), 0.5, (count, 7)))
        leaders, figures = found.leaders, found.figures
        assert list(figures[found.order]) == sorted(figures)
        assert figures[leaders].max() < figures.drop(leaders).min() or len(leaders) == 7


@pytest.mark.parametrize("scatter", [0.05, 0.3, 0.7])
def test_in_three_trials_equal_methods_seldom_yield_a_winner(scatter):
    draws = np.random.default_rng(1).lognormal(0, scatter, (300, 3, 2))
    assert np.mean([len(trials_of(table).unbeaten) == 1 for table in draws]) <= 0.05


def test_a_quantity_may_be_negative_and_better_when_higher():
    table = [[-9.0, -1.0, -1.5, 4.0, 5.0]]
    assert trials_of(table, better="higher").leaders == [4, 3]
    assert trials_of(table, better="higher", barred=[3, 4]).leaders == [1, 2]
    assert trials_of(table).leaders == [0]


@pytest.mark.parametrize(("won", "lost"), [(5, 1), (8, 1), (7, 1), (15, 5), (14, 6), (61, 39)])
def test_a_verdict_is_that_of_the_sign_test(won, lost):
    found = problem({"b": [2] * (won + lost), "a": [1] * won + [3] * lost})
    assert found.result.record("b", found.result.order[0]) == (lost, won)
    assert (len(found.result.leaders) == 1) == (binomtest(won, won + lost).pvalue < 0.05)


def test_each_question_has_its_own_answer_at_a_common_degree(capsys):
    rows = [
        {"method": "early", "degree": 4, "max_error": 1e-4},
        {"method": "early", "max_error": 4e-3, "evaluations": 12},
        {"method": "near", "max_error": 1e-3, "forward_error": 1e-3, "cond": 1, "basis_drift": 0.2},
        {"method": "exact", "max_error": 3e-3, "forward_error": 1e-15},
        {"method": "quick", "max_error": 3e-3, "fit_seconds": 0.5},
        {"method": "useless", "max_error": 1, "fit_seconds": 0.1, "evaluations": 10},
    ]
    print_answer(Answer(stored("out", [{"degree": 8} | row for row in rows])))
    printed = one_line(capsys.readouterr().out)
    for text in [
        "degree 8, N = 10",
        "* near 1.0e-03 1.0e-03 100 1 1.00 s",
        "Most accurate: near. The least error is 1.0e-03.",
        "Closest to the exact polynomial: exact.",
        "Fastest within 10× of the least error: quick. The best figure is 500 ms.",
        "Fewest function values within 10× of the least error: early.",
        "early 4.0e-03 12 10 1.00 s 1.0e-04 at 4",
        "Drifted: near (2e-01).",
    ]:
        assert text in printed


@pytest.mark.parametrize(
    ("errors", "text"),
    [
        ([1, 1, 1, 3], "a, b and c tie. The least error is 1.0e+00."),
        ([1, 1, 1, 1, 1], "all 5 methods tie. The least error is 1.0e+00."),
        (
            [1, 1, 3, 1, 1, None, 1],
            "5 of 7 methods tie. The least error is 1.0e+00. Worse: c and f.",
        ),
    ],
)
def test_a_wide_tie_names_the_rest(errors, text):
    found = problem({"abcdefgh"[k]: [error] for k, error in enumerate(errors)})
    assert problem_sentences(found)[0].text == text


def test_an_earlier_release_s_errors_at_the_samples_count_as_they_did():
    rows = [
        {"method": "wild", "max_error": 1e-6, "sample_max_error": 1e12, "evaluations": 10},
        {"method": "sound", "max_error": 2e-6, "sample_max_error": 1e-6},
        {"method": "unasked", "max_error": 3e-6, "fit_seconds": 9.0},
    ]
    found = contest_in(stored("out", rows))
    assert list(found.result.figures[found.result.order]) == [2e-6, 3e-6, 1e12]
    assert found.cheapest(TIME).leaders == ["sound"]
    assert "wild" not in found.result.leaders + found.cheapest(VALUES).leaders
    today = contest_in(stored("new", rows, **{COVERS_SAMPLES: True}))
    assert list(today.curves.error) == [1e-6, 2e-6, 3e-6]


def test_disturbed_times_are_marked_and_said(capsys):
    frame = stored("out", [{"disturbed": True}, {"method": "b", "fit_seconds": 0.5}])
    print_answer(Answer(frame))
    print_closing(Answer(frame), "out", detail=False)
    printed = one_line(capsys.readouterr().out)
    assert "~1.00 s" in printed
    assert "of the least error: none is named, as times were disturbed." in printed
    assert "1 of 2 times" in printed


def test_the_cheapest_way_to_each_error():
    rows = [
        {"method": "quick", "degree": 2, "max_error": 1e-4, "fit_seconds": 1},
        {"method": "thrifty", "degree": 2, "max_error": 1e-4, "fit_seconds": 5, "evaluations": 9},
        {"method": "thrifty", "degree": 4, "max_error": 1e-7, "fit_seconds": 9, "evaluations": 20},
    ]
    found = contest_in(stored("out", rows)).tradeoffs()
    summary = [(b.target, b.fastest[0].method, b.fewest_values[0].evaluations) for b in found]
    assert summary == [(1e-3, "quick", 9), (1e-6, "thrifty", 20)]


def test_on_data_folds_are_pooled_and_the_simplest_good_degree_is_recommended():
    folds = {1: [3, 4], 2: [1.05, 1.05], 3: [0.8, 1.2]}
    rows = [
        {"degree": n, "trial": k, "rms_error": e} for n in folds for k, e in enumerate(folds[n])
    ]
    found = contest_in(stored("out", rows, size_rule=""))
    np.testing.assert_allclose(found.curves.error, np.sqrt([12.5, 1.05**2, 1.04]))
    assert found.recommendation.degree == 2


def test_a_method_that_drops_measurements_is_not_recommended_for_its_luck():
    rows = [{"method": "lucky", "rms_error": 0.5, "evaluations": 30}, {"rms_error": 1}]
    assert contest_in(stored("out", rows, size_rule="")).recommendation.method == "va"


def test_profile_ratios():
    ratios = profile_ratios(
        [problem({"a": [1e-15], "b": [1e-14], "c": [1e-10], "d": [None]})], "error"
    )
    np.testing.assert_allclose(ratios.ratio, [1, 1, 1000, np.inf])
