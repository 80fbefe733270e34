"""The answer of a run, on rows whose answer is known, in every place where it is shown."""

import csv
import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from driving import one_line
from fixtures.made_rows import stored

import vabench
from vabench.cli import terminal

# For each method: its error on three problems, its time and its function values.
FIGURES = {
    "slow": ([1e-9, 1e-3, 1e-6], 6.0, 100),
    "quick": ([5e-9, 1e-3, 1e-6], 2.0, 100),
    "sparing": ([8e-9, 7e-3, 3e-6], 20.0, 10),
    "wild": ([1e-9, 1e-3, 1.2e12], 1.0, 100),
    "brittle": ([None, 5e-2, 1e-6], 1.0, 100),
}
NUMBER = re.compile(r"\d\.\de[-+]\d\d")


def rows_of(figures=FIGURES):
    return [
        {
            "method": method,
            "domain": f"d{number}",
            "title": f"problem {'abcdefghijklmnopqrstuvwxyz'[number]}",
            "max_error": error,
            "forward_error": error if method == "slow" or number else 1e-15,
            "status": "breakdown" if error is None else "ok",
            "message": "why" if error is None else None,
            "fit_seconds": seconds * 10**number,
            "evaluations": values,
        }
        for method, (errors, seconds, values) in figures.items()
        for number, error in enumerate(errors)
    ]


def test_the_sentences_say_what_to_use_and_where_each_fails():
    card = vabench.scorecard(stored("out", rows_of()))
    assert list(card.index) == list(card.method) == ["quick", "slow", "sparing", "wild", "brittle"]
    assert list(card.near_best) == [3, 3, 3, 2, 1]
    np.testing.assert_allclose(card.relative_time, [1, 3, 10, 0.5, 0.5])
    assert card.attrs["sentences"] == [
        "In short: on problems like these, use quick. It is within 10× of the least error on all 3 "
        "problems; so are slow and sparing, in 3.0–10× the time. That rests on problem 3: without "
        "it, wild is as accurate.",
        "Which samples: for N terms, all samples cost about 10N function values. Against the best "
        "basis, sparing has 3.0–8.0× the error with N values.",
        "Closest to the exact polynomial: quick and sparing, best or tied for best on all 3 "
        "problems.",
        "Conditioning: κ stays below 1e4 for every method. A large κ need not spoil the error, nor "
        "a small one keep it low (wild on problem 3).",
        "Fails: wild on problem 3; brittle on problem 1 (breakdown).",
    ]


def test_when_all_tie_no_method_is_named():
    card = vabench.scorecard(stored("out", rows_of({m: ([1, 1], 1, 9) for m in ("va", "qr")})))
    assert not re.search(r"\b(va|qr)\b", " ".join(card.attrs["sentences"]))


def test_the_terminal_the_page_and_every_export_have_the_same_numbers(command):
    frame = stored("out", rows_of())
    card = vabench.scorecard(frame)
    errors = card.iloc[:, 1:4].to_numpy()
    by_row = frame.pivot(index="method", columns="domain", values="max_error").loc[card.index]
    np.testing.assert_array_equal(errors, by_row)
    wanted = [f"{error:.1e}" for error in errors.ravel() if not np.isnan(error)]

    def export(kind, table="scorecard"):
        return command("export", "out", "--format", kind, "--table", table)[1]

    shown = command("show", "out")[1]
    command("report", "out", "--most-problems", 0)
    html = Path("out/report.html").read_text()
    for text in shown, html[html.index('class="card"') :], export("latex"), export("markdown"):
        assert NUMBER.findall(text)[: len(wanted)] == wanted
    for sentence in card.attrs["sentences"]:
        assert sentence in one_line(shown)
        assert sentence in re.sub("</?b>", "", html)
        assert sentence in export("markdown")
    for records in json.loads(export("json")), csv.DictReader(io.StringIO(export("csv"))):
        found = [[float(row[name] or "nan") for name in card.columns[1:4]] for row in records]
        np.testing.assert_array_equal(found, errors)
    assert "| wild | ok | 3 | 10 | 100 | 100 | 1.2e+12 |" in export("markdown", "rows")
    assert r"wild & ok & 3 & 10 & 100 & 100 & $1.2\times10^{12}$" in export("latex", "rows")


@pytest.mark.parametrize(
    ("methods", "problems", "width"), [(13, 7, 100), (13, 7, 80), (30, 11, 80), (3, 26, 60)]
)
def test_the_answer_fits_the_terminal(command, monkeypatch, methods, problems, width):
    monkeypatch.setattr(terminal, "WIDTH", width)
    errors = 10 ** np.random.default_rng(0).uniform(-14, -10, (methods, problems))
    figures = {f"legendre-{m:03}": (list(own), 1 + m, 100) for m, own in enumerate(errors)}
    stored("out", rows_of(figures))
    printed = command("show", "out")[1]
    assert max(map(len, printed.splitlines())) <= width
    assert width < 100 or len(printed.splitlines()) <= 40
    table = [line for line in printed.splitlines() if line.startswith("legendre-")]
    assert len(NUMBER.findall("".join(table))) >= methods * min(problems, 24)
    detailed = command("show", "out", "--detail")[1]
    assert detailed.count("degree 3, N = 10") == problems


def test_the_focus_says_where_it_wins_and_by_what_factors(command):
    mine = {"mine(k=2)": ([1e-11, 1.5e-3, 1e-4], 4.0, 50)}
    stored("out", rows_of({name: FIGURES[name] for name in ("slow", "quick")} | mine))
    printed = one_line(command("show", "out", "--focus", "mine")[1])
    assert "it wins on problem 1; ties on problem 2; loses on problem 3." in printed
    assert "1 problem a wins slow 0.01× 0.67× 0.5×" in printed
    assert "2 problem b ties quick 1.5× 2.0× 0.5×" in printed
    assert "3 problem c loses quick 100× 2.0× 0.5×" in printed
    code, printed = command("show", "out", "--focus", "quack")
    assert (code, "Did you mean 'quick'?" in printed) == (2, True)


def test_problems_without_a_title_get_short_and_distinct_ones():
    rows = [
        {"function": "expr(formula='abs(x - 1)')", "sampler": sampler}
        for sampler in ("random", "sobol")
    ]
    assert list(vabench.scorecard(stored("out", rows)).columns[1:3]) == [
        f"abs(x - 1) on ellipse, {sampler}, degree 3" for sampler in ("random", "sobol")
    ]


@pytest.mark.slow
def test_any_mix_of_endings_has_an_answer_that_can_be_shown(command):
    rng = np.random.default_rng(0)
    endings = ["ok", "ok", "ok", "skipped", "breakdown", "timeout"]
    for trial in range(12):
        rows = [
            {"method": f"m{method}", "domain": f"d{problem}", "degree": degree, "status": status}
            | {"max_error": rng.choice([0, 1e-9, 1, np.inf]) if status == "ok" else None}
            | {"check": rng.choice(["passed", "failed"]) if method == 0 else None}
            | {"check_rule": "span"}
            | {"message": None if status == "ok" else "why", "evaluations": method}
            for problem, method, degree in np.ndindex(1 + trial % 2, 1 + trial % 3, 2)
            for status in [str(rng.choice(endings[3 * (trial > 9) :]))]
        ]
        stored(f"out{trial}", rows)
        code, printed = command("show", f"out{trial}", "--detail", "--focus", "m0")
        assert (code, "nan" in printed) == (0, False)
        assert command("export", f"out{trial}", "--table", "scorecard", "--format", "latex")[0] == 0
        assert command("report", f"out{trial}", "--most-problems", int(trial > 9))[0] == 0


def test_it_says_where_even_the_best_is_useless():
    card = vabench.scorecard(stored("out", rows_of({"a": ([1e-3, 2e4], 1, 9)})))
    assert card.attrs["sentences"][-1].startswith("No method does well: on problem 2, even")


def test_an_infinite_error_is_a_failure():
    card = vabench.scorecard(
        stored("out", rows_of({"a": ([1, 1], 1, 9), "b": ([np.inf, 1], 1, 9)}))
    )
    assert card.attrs["sentences"][-1] == "Fails: b on problem 1."


def test_other_input_is_refused():
    with pytest.raises(vabench.InputError, match="takes the rows"):
        vabench.scorecard("out")
