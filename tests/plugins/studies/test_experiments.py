import csv
import math
from pathlib import Path

import pandas as pd
import pytest
from driving import MISBEHAVING, ROOT, one_line

import vabench
from vabench.api.reproduce import choose_experiments
from vabench.cases.columns import COLUMNS
from vabench.results.claims import judge, tallies


def verdicts(folder="vabench-reproduce"):
    with open(f"{folder}/claims.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("experiment", choose_experiments([]), ids=lambda each: each.name)
def test_every_claim_is_inconclusive_without_rows(experiment):
    found = judge(experiment, pd.DataFrame(columns=COLUMNS))
    assert found
    assert {claim["verdict"] for claim in found} == {"inconclusive"}


def test_each_claim_stands_once_and_is_ours_or_has_its_section():
    claims = [claim for experiment in choose_experiments([]) for claim in experiment.claims]
    assert len({claim.text for claim in claims}) == len(claims)
    assert all(claim.ours != bool(claim.section) for claim in claims)


def test_our_own_claims_are_counted_apart():
    found = [("ours", "reproduced"), ("paper", "inconclusive"), ("paper", "reproduced")]
    assert tallies({"whose": whose, "verdict": verdict} for whose, verdict in found) == [
        "The paper's 2 claims: 1 reproduced, 0 not reproduced, 1 inconclusive.",
        "Our own 1 claim: 1 reproduced, 0 not reproduced, 0 inconclusive.",
    ]


@pytest.mark.slow
def test_verdicts_follow_the_rows(command):
    flags = "--repeats", 1, "--no-report", "--methods", "+bad", "--plugin", MISBEHAVING
    code, printed = command("reproduce", "univariate", *flags)
    assert code == 0
    assert "5 trials" in printed
    assert "The paper's 5 claims: 5 reproduced" in printed
    released = ["claim", "paper", "measured", "verdict", "criterion", "experiment"]
    assert list(verdicts()[0]) == [*released, "section", "whose"]
    assert {claim["verdict"] for claim in verdicts()} == {"reproduced"}

    frame, (experiment,) = vabench.load("vabench-reproduce"), choose_experiments(["univariate"])
    assert "bad" in set(frame.method)
    swapped = frame.replace({"method": {"va": "vandermonde", "vandermonde": "va"}})
    swapped.loc[swapped.function == "abs", "max_error"] *= 10
    assert {claim["verdict"] for claim in judge(experiment, swapped)} == {"not reproduced"}
    crashed = frame.assign(status=frame.status.where(frame.degree != 59, "timeout"))
    assert {claim["verdict"] for claim in judge(experiment, crashed)} == {"inconclusive"}


def test_full_size_says_what_it_needs(command):
    code, printed = command("reproduce", "ellipse", "--full", "--dry-run", "--memory", "4G")
    assert code == 0
    assert f"{math.ceil(595**2 * math.log(595)):,}" in printed
    assert "would be refused" in one_line(printed)
    assert "core-hours" in printed
    assert not Path("vabench-reproduce").exists()


@pytest.mark.slow
def test_the_docs_hold_the_verdicts_of_a_fresh_run(command):
    assert command("reproduce", "--repeats", 1)[0] == 0
    documented = (ROOT / "docs" / "explanation" / "reproduce.md").read_text()
    lines = [line.replace("\\|", "|") for line in documented.splitlines()]
    for claim in verdicts():
        (line,) = (line for line in lines if line.startswith(f"| {claim['claim']} |"))
        assert line.replace("*", "").endswith(f"| {claim['verdict']} |")
    assert "Not drawn" not in Path("vabench-reproduce/report.html").read_text()


@pytest.mark.parametrize(
    ("errors", "holds"), [([1, 1e-6, 9e-14, 1.3e-13], True), ([1, 1e-9, 1e-6, 1e-13], False)]
)
def test_only_a_rise_above_rounding_level_breaks_a_steady_decrease(errors, holds):
    rows = pd.DataFrame(
        {"method": method, "basis_size": size, "max_error": error if method == "va" else 2.0}
        for method in ("va", "vandermonde")
        for size, error in enumerate(errors)
    ).assign(function="exp", status="ok", trial=0)
    assert choose_experiments(["univariate"])[0].claims[-1].judge(rows).holds is holds
