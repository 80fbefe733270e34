"""What is said of methods over several problems, on rows whose answer is known."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from driving import one_line
from fixtures.made_contests import factored
from fixtures.made_rows import stored

import vabench
from vabench.cases import timing

QUICK = {"no_report": True, "jobs": 1, "repeats": 1, "no_check": True}


def run_of(errors, declared=(), **columns):
    """From each method's errors, and other columns by method. Text is a status."""
    rows = []
    for method, own in errors.items():
        for place, error in enumerate(own):
            ending = {"status": error, "message": "why"} if isinstance(error, str) else {}
            given = {name: it[method] for name, it in columns.items() if method in it}
            cells = {name: it[place] if isinstance(it, list) else it for name, it in given.items()}
            problem = {"domain": f"d{place}", "max_error": None if ending else error}
            rows.append({"method": method} | problem | ending | cells)
    plain = {"description": "", "look": None, "outside": False, "purpose": "basis"}
    methods = {name: plain | dict(declared).get(name, {}) for name in errors}
    facts = {"quantities": [], "methods": methods, "orthogonalizers": {}}
    return stored("out", rows, declared=facts)


def said(frame, topic):
    found = [it for it in vabench.scorecard(frame).attrs["sentences"] if it.startswith(topic)]
    return "".join(found).removeprefix(f"{topic}: ")


def test_advice_names_the_problem_that_it_rests_on():
    frame = run_of({"a": [1e-9, 1e-9, 1e-9], "b": [1e-9, 1e-9, 1e-7]})
    assert said(frame, "In short") == (
        "on problems like these, use a. It is within 10× of the least error on all 3 problems. "
        "That rests on problem 3: without it, b is as accurate."
    )
    assert "rests" not in said(run_of({"a": [1e-9] * 3, "b": [1e-9, 1e-7, 1e-7]}), "In short")


def test_a_lead_in_time_that_one_problem_makes_is_said_so():
    frame = run_of({"a": [1, 1, 1], "b": [1, 1, 1]}, fit_seconds={"b": [1, 1, 27]})
    assert said(frame, "In short").endswith(
        "so is b, in 3.0× the time. That rests on problem 3: without it, use a or b."
    )


def test_of_equally_accurate_bases_one_that_fails_is_not_recommended():
    frame = run_of({"steady": [1e-9, 1e-7], "quick": [1, 1e-9]}, fit_seconds={"steady": 9})
    assert "use steady." in said(frame, "In short")


def test_a_basis_that_is_behind_only_by_skipping_is_named():
    frame = run_of({"a": [1, 1, 1, 1], "b": [1, 1, "skipped", "skipped"]})
    assert said(frame, "In short").endswith("on all 4 problems. b is too, wherever it ran.")


def test_the_cost_of_all_samples_does_not_depend_on_who_skipped():
    samples = {"a": [1000, 10], "b": [1000, 10]}
    frame = run_of({"a": [1, 1], "b": [1, "skipped"]}, samples=samples, evaluations={"b": 10})
    assert "all samples cost about 10N" in said(frame, "Which samples")


def test_the_basis_is_shown_with_one_purpose_or_one_problem(command):
    declared = {"a": {"purpose": "samples", "basis": "old"}}
    run_of({"a": [1, 1]}, declared)
    assert "Basis: old (a)." in command("show", "out")[1]
    run_of({"a": [1]}, declared)
    assert "* a old 1.0e+00" in one_line(command("show", "out")[1])


def test_a_missing_or_unranked_figure_is_no_loss(command):
    run_of({"a": [1, 1], "b": [1, 1]}, peak_mb={"a": 5}, mine={"a": 1, "b": 2})
    printed = one_line(command("show", "out", "--quantity", "peak_mb", "--focus", "b")[1])
    assert "it has no figure on problems 1 and 2." in printed
    assert "0 of 0" in printed
    assert "loses" not in command("show", "out", "--quantity", "mine", "--focus", "b")[1]
    assert "not among --methods" in command("show", "out", "--methods", "a", "--focus", "b")[1]


def test_a_run_that_recorded_only_cond_says_so():
    frame = run_of({"a": [1, 1], "b": [1, 1]}, worst_cond={"a": None, "b": None})
    assert "did not record any matrix that was factored" in said(frame, "Conditioning")
    with pytest.raises(vabench.InputError, match="no quantity 'worst_cond'"):
        vabench.scorecard(frame, "worst_cond")


def test_a_narrow_lead_is_a_tie_and_does_not_change_the_order():
    for seconds in 0.75, 1.4:
        frame = run_of({"a": [1, 1], "b": [1, 1]}, fit_seconds={"b": seconds})
        assert said(frame, "In short").endswith("and their times tie.")
        assert list(vabench.scorecard(frame).index) == ["a", "b"]


def test_a_disturbed_time_is_marked_and_makes_no_winner(command):
    errors = {"a": [1, 1], "b": [1, 1], "c": [99, 99]}
    frame = run_of(errors, fit_seconds={"b": [9, 1]}, disturbed={"b": [True, False]})
    assert "use a or b." in said(frame, "In short")
    assert "none is named fastest" in said(frame, "In short")
    assert "~3.0×" in command("show", "out")[1]
    for table, text in ("scorecard", "3.0$"), ("rows", "9.0e+00"):
        latex = command("export", "out", "--format", "latex", "--table", table)[1]
        assert r"\textasciitilde{}" + text in latex
    assert "a 1.00 s 1.00 s*" in one_line(command("show", "out", "--quantity", "fit_seconds")[1])
    # The undisturbed problem says the same, so the verdict does not rest on the other.
    frame = run_of(errors, fit_seconds={"b": 9}, disturbed={"b": [True, False]})
    assert "use a." in said(frame, "In short")


@pytest.mark.parametrize(("timeout", "fits"), [(None, 2), (3600, 2), (30, 1)])
def test_a_long_disturbed_fit_is_timed_once_more(monkeypatch, timeout, fits):
    clock = iter(range(0, 1000, 10))
    monkeypatch.setattr(timing, "time", type("Clock", (), {"process_time": float}))
    timing.time.perf_counter = lambda: next(clock)
    watch = timing.Stopwatch(None, timeout)
    while watch.wants_more() or watch.wants_retry():
        with watch.timing():
            pass
    assert (len(watch.wall), watch.columns()["disturbed"]) == (fits, True)


def test_a_sampler_is_judged_apart_from_its_basis(command):
    frame = run_of(
        {"good": [1e-9, 1e-9], "poor": [1e-9, 1e-7], "few": [2e-9, 1e-7], "low": [5e-10, 1e-9]},
        {
            "good": {"basis": "new"},
            "poor": {"basis": "old", "regularized": True},
            "few": {"basis": "old", "purpose": "samples"},
            "low": {"basis": "new", "purpose": "max-error"},
        },
        evaluations={"few": 40},
        fit_seconds={"low": 3},
    )
    assert said(frame, "Which samples") == (
        "for N terms, all samples cost about 10N function values. Against least squares in the "
        "same basis, few has 1.0–2.0× the error with 4.0N values."
    )
    assert said(frame, "A lower largest error").endswith("0.5–1.0× the error in 3.0× the time.")
    card = vabench.scorecard(frame)
    assert list(card.purpose) == ["basis", "max-error", "basis", "samples"]  # The best first.
    for arguments in ["show"], ["export", "--table", "scorecard", "--format", "markdown"]:
        printed = one_line(command(*arguments, "out")[1])
        assert "Which samples, when values are dear? Basis: old (few)." in printed
        assert "poor ‡" in printed
    command("report", "out", "--most-problems", 1)
    page = Path("out/report.html").read_text()
    assert page.index("Which samples, when") < page.index("worst matrix") < page.index("more plots")


def test_a_sampler_without_a_partner_is_said_to_meet_the_best_basis():
    samplers = {"few": {"basis": "old", "purpose": "samples"}, "odd": {"purpose": "samples"}}
    errors = {"good": [1, 1], "poor": [1, 50], "few": [1, 50], "odd": [1, 50]}
    frame = run_of(
        errors, samplers | {"poor": {"basis": "old"}}, evaluations={"few": 10, "odd": 20}
    )
    assert said(frame, "Which samples").endswith(
        "few has 1.0× the error with N values, odd 1.0–50× with 2.0N (against the best of good "
        "and poor)."
    )


def test_a_failure_is_given_with_what_the_rows_show_there():
    frame = run_of(
        {"a": [1e-9, 1e-9], "b": [1, 1e-9], "c": [1e-9, 1], "d": ["timeout", 1e-9], "e": [1, 1e-9]},
        worst_cond={"a": 1e20, "b": 1e16},
        basis_drift={"c": 0.1},
    )
    assert said(frame, "Fails") == (
        "b on problem 1 (singular matrix); c on problem 2 (the basis drifts); d on problem 1 "
        "(timeout); e on problem 1."
    )
    assert said(frame, "Conditioning") == (
        "κ stays below 1e4 for c, d and e, and passes 1e15 (numerically singular) for a and b. A "
        "large κ need not spoil the error (a on problem 1), nor a small one keep it low (c on "
        "problem 2)."
    )


def test_a_skipped_problem_is_no_loss(command):
    run_of({"a": [1, 1, 1], "b": [1, "skipped", 1]}, fit_seconds={"b": [62, 1, 0.125]})
    printed = one_line(command("show", "out", "--focus", "b", "--detail")[1])
    assert "2 of 2" in printed
    assert "it ties on problems 1 and 3; skips problem 2. It takes 0.12–62× the other's" in printed
    assert "10 vs 10" in printed
    assert "Worse" not in printed


def test_a_method_that_first_factors_a_vandermonde_matrix_is_not_flattered():
    rows = vabench.run(
        functions="exp", methods="vandermonde,qr-weight,qr(basis=legendre),va", degrees=12, **QUICK
    ).set_index("method")
    assert rows.cond["qr-weight"] < 100 < rows.cond["vandermonde"]
    assert rows.worst_cond["qr-weight"] == pytest.approx(rows.cond["vandermonde"], rel=1e-8)
    assert rows.worst_cond["va"] == rows.cond["va"]
    assert rows.worst_cond["qr(basis=legendre)"] > 1.1 * rows.cond["qr(basis=legendre)"]


def test_a_stranger_declares_a_purpose_and_other_matrices():
    @dataclass(frozen=True)
    class Mine(vabench.Method):
        name = "mine"
        fit_purpose = "max-error"

        def fit(self, problem):
            fit = vabench.create("method", "va").fit(problem)
            return replace(fit, other_matrices={"scaling": np.diag([1, 1e-7])})

    @dataclass(frozen=True)
    class WithOption(Mine):
        name = "with-option"
        fit_purpose: str = "whatever it likes"

    card = vabench.scorecard(vabench.run(functions="exp", methods=[Mine, WithOption], **QUICK))
    assert card.purpose.to_dict() == {"mine": "max-error", "with-option": "basis"}
    assert card.worst_cond["mine"] == pytest.approx(1e7)
    Mine.fit_purpose = "speed"
    with pytest.raises(vabench.InputError, match=r"fit_purpose = 'speed'\. Give one of 'basis'"):
        vabench.run(functions="exp", methods=Mine, **QUICK)


def test_any_column_of_numbers_fills_the_table(command):
    errors = {"a": [1, 1], "b": [1, "breakdown"], "c": [1, 1]}
    frame = run_of(errors, evaluations={"b": 10, "c": [20, 30]}, mine={"a": [-1, 2], "c": 5})
    card = vabench.scorecard(frame, quantity="evaluations")
    np.testing.assert_array_equal(card.iloc[:, 1:3], [[100, 100], [20, 30], [10, np.nan]])
    printed = one_line(command("show", "out", "--quantity", "evaluations", "--methods", "a,c")[1])
    assert "a 100 100 2 of 2 1.0× c 20* 30* 2 of 2" in printed
    assert " b " not in printed
    assert "cut short" not in printed
    exported = command("export", "out", "--quantity", "mine", "--format", "markdown")[1]
    assert "| a | -1.0e+00 | 2.0e+00 |" in exported
    assert command("export", "out", "--methods", "c")[1].count("\n") == 3
    for flags, message in [
        (
            ["--quantity", "min"],
            "Did you mean 'mine'? Give one of these: evaluations,",
        ),
        (["--methods", "a,z"], "'z' is not in this run"),
        (["--quantity", "mine", "--table", "rows"], "Leave out --table rows"),
    ]:
        code, printed = command("export", "out", *flags)
        assert (code, message in one_line(printed)) == (2, True)


def test_orthogonalizers_show_the_range_of_their_reductions_and_are_judged_by_them(command):
    rows = []
    for power, count in (1, 5), (2, 9):
        rows += [
            factored("quick", power, reductions=100, fit_seconds=1),
            factored("few", power, reductions=count, fit_seconds=4),
            factored(
                "neither", power, reductions=200, fit_seconds=9, orthogonality_loss=count / 1e14
            ),
        ]
    frame = stored("out", rows)
    for focus, verdict in ("few", "trades one cost"), ("quick", "trades"), ("neither", "loses"):
        printed = one_line(command("show", "out", "--focus", focus)[1])
        assert f"others: it {verdict}" in printed
    assert "4.0× 5–9" in printed
    assert vabench.scorecard(frame, "orthogonality_loss")["κ below 1e4"]["neither"] == 9 / 1e14
