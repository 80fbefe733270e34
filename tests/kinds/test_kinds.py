"""Every kind of problem goes the same way, and plugins' columns never get in the framework's."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from driving import one_line
from fixtures.made_contests import case, factored
from fixtures.made_rows import stored

import vabench
from vabench.base.errors import PluginError, VabenchWarning
from vabench.cases import columns
from vabench.conformance import check
from vabench.results.answer import Answer

QUICK = {"no_report": True, "jobs": 1, "repeats": 1}


@dataclass(frozen=True)
class Growth(vabench.Metric):
    name = "growth"
    problem_kinds = ("matrix",)
    quantities = (vabench.Quantity("growth", "Largest entry of R"),)

    def measure(self, observation):
        return {"growth": np.abs(observation.R).max()}


@dataclass(frozen=True)
class Column(vabench.Matrix):
    name = "column"
    fault: str = ""

    def levels(self):
        return [1]

    def size(self, level):
        if self.fault == "size":
            os._exit(3)
        return 4, 1

    def build(self, level, rng):
        if self.fault == "build":
            raise vabench.Breakdown("no luck")
        return np.full((4, 1), 3.0)


@dataclass(frozen=True)
class Talker(vabench.Method):
    name = "talker"

    def fit(self, problem):
        info = {"matrix": "mine", "title": "words", "check": "failed", "problem_kind": "matrix"}
        return replace(vabench.create("method", "va").fit(problem), info=info)


def test_a_stranger_s_metric_measures_matrices_alone_and_is_ranked_and_drawn(command):
    study = vabench.Study(
        "both",
        [
            vabench.Sweep(matrices=Column, orthogonalizers="cgs,mgs"),
            vabench.Sweep(methods="va", functions="expr('2*x')", degrees=1),
        ],
    )
    rows = vabench.run(study, metrics=Growth, out="out", **QUICK)
    assert list(rows.problem_kind) == ["matrix", "matrix", "function"]
    np.testing.assert_allclose(rows.growth, [6, 6, np.nan])
    assert rows.attrs["declared"]["short_names"] == {"expr(formula='2*x')": "2*x"}
    printed = one_line(command("show", "out")[1])
    assert "The matrix: column is 4 × 1 with κ = 1." in printed
    assert "Best by “Largest entry of R”: both orthogonalizers that have a growth tie." in printed
    command("report", "out", "--most-problems", 1)
    assert "Largest entry of R against condition number" in Path("out/report.html").read_text()
    assert [result.status for result in check(Growth)] == ["passed"] * len(check(Growth))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"functions": "exp", "metrics": Growth}, "growth does not go with polynomial fits"),
        ({"matrices": "glued", "metrics": "lebesgue"}, "lebesgue does not go with test matrices"),
        ({"functions": "exp", "levels": 3}, "--levels goes with test matrices only"),
        ({"data": "a.csv", "matrices": "glued"}, "--matrices does not go with --data"),
    ],
)
def test_a_flag_of_another_kind_is_refused(flags, message):
    with pytest.raises(vabench.InputError, match=message):
        vabench.run(**flags, dry_run=True)


@pytest.mark.parametrize("name", ["defect", "step", "family", "orthogonal", "shared_cond"])
def test_a_stranger_s_quantity_may_have_any_name(name):
    rows = [factored("a", 1, **{name: 9.0}), factored("b", 1, qr_residual=1e-14, **{name: 2.0})]
    declared = {"quantities": [{"name": name}], "methods": {}, "orthogonalizers": {}}
    frame = stored("out", rows, declared=declared)
    assert vabench.scorecard(frame, name)["κ below 1e4"].to_dict() == {"a": 9, "b": 2}
    assert f"Best by “{name}”: b, " in vabench.scorecard(frame).attrs["sentences"][-1]


def test_a_value_of_our_own_stands_though_a_plugin_gives_the_same():
    rows = [case(name, 1, info_orthogonalizer=name) for name in "ab"]
    assert [card.subject for card in Answer(stored("out", rows)).cards][-1] == "orthogonalizer"


def test_all_metrics_means_those_that_serve():
    assert len(vabench.run(functions="exp", methods="va", degrees=1, metrics="all", dry_run=True))


def test_a_matrix_that_crashes_or_fails_is_blamed_itself():
    with pytest.raises(PluginError, match=r"column\(fault=size\) did not give its levels"):
        vabench.run(matrices=Column("size"), **QUICK)
    (row,) = vabench.run(matrices=Column("build"), orthogonalizers="cgs", **QUICK).itertuples()
    assert row.status == "failed"
    assert "build() of the matrix column(fault=build) raised" in row.message


def test_a_plugin_keeps_its_columns_where_the_row_has_no_value_of_its_own():
    with pytest.warns(VabenchWarning) as said:
        rows = vabench.run(functions="exp", methods=Talker, degrees=2, no_check=True, **QUICK)
    assert [str(each.message) for each in said] == [
        "vabench has its own column `problem_kind`, so a plugin's values are in "
        "`info_problem_kind`."
    ]
    (row,) = rows.itertuples()
    assert (row.matrix, row.title, row.check, row.info_title) == (
        "mine",
        "words",
        "failed",
        "words",
    )
    assert (row.problem_kind, row.info_problem_kind) == ("function", "matrix")
    card = vabench.scorecard(rows)
    assert (card.columns[1], card.check.iloc[0]) == ("exp on interval, degree 2", None)


def test_the_rows_of_a_release_get_their_kind_and_lose_no_value():
    fit = {"title": "a plugin's", "check": "failed", "check_rule": "its own", "problem_kind": "odd"}
    rows = stored("old", [fit, factored("cgs", 2)], columns=None)
    assert list(rows.problem_kind) == ["function", "matrix"]
    assert (rows.title[0], rows.check[0], rows.info_problem_kind[0]) == (
        "a plugin's",
        "failed",
        "odd",
    )
    card = vabench.scorecard(rows)
    assert (card.columns[1], card.check.iloc[0]) == ("runge on ellipse, degree 3", None)
    assert list(stored("data", [{}], size_rule="", columns=None).problem_kind) == ["data"]
    pd.testing.assert_frame_equal(card, vabench.scorecard(rows.drop(columns="problem_kind")))


def test_a_column_that_a_release_lacked_is_listed_as_a_later_one():
    surface = Path(__file__).parents[1] / "fixtures" / "surfaces" / "e678b05.txt"
    words = set(surface.read_text().split())
    assert set(columns.COLUMNS) - words <= {*columns.LATER, *columns.OPEN}
