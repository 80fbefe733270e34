"""What is the same wherever methods make fits."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from vabench.base.rounding import UNIT_ROUNDOFF
from vabench.cases.methods import crossed
from vabench.cases.problems import Axes
from vabench.contracts.method import checked_fit
from vabench.contracts.metric import Observation, Reference
from vabench.contracts.problem import Problem
from vabench.contracts.space import index_set
from vabench.kinds.fitting.card import MethodCard
from vabench.kinds.fitting.contest import PROBLEM, FitContest, short_title
from vabench.kinds.kind import ProblemKind, Row
from vabench.kinds.orthogonalizing.card import RangeCard
from vabench.kinds.orthogonalizing.curves import KappaCurves
from vabench.ranking.declarations import Declarations
from vabench.ranking.scorecard import Context, Scorecard
from vabench.registry import create

_MOST_CURVES = 6  # With more orthogonalizers than this, the usual plots cannot be read.


class FitKind(ProblemKind):
    """Methods are ranked by their errors, and the orthogonalizers inside them by ranges of κ."""

    compares = "method"
    axes: ClassVar[tuple[str, ...]] = (
        *("methods", "orthogonalizers", "spaces", "degrees", "trials", "seed", "metrics"),
    )
    problem_columns = ("domain", "function", "sampler", "space")
    step = "degree"
    main_columns = (
        *("degree", "basis_size", "samples", "evaluations"),
        *("max_error", "forward_error", "cond", "fit_seconds"),
    )
    contest: ClassVar[type[FitContest]] = FitContest
    card: ClassVar[type[MethodCard]] = MethodCard

    def contestants(self, axes: Axes) -> Sequence[Any]:
        return crossed(axes.chosen("method", axes.sweep.methods), axes)

    def observations(self) -> list[Observation]:
        points, fresh = np.random.default_rng(0).uniform(-1, 1, (2, 200, 2))
        space = index_set(create("space", "vabench:total"), 2, 3)
        reference = Reference(space, points, np.exp(points[:, 0]), fresh, np.exp(fresh[:, 0]))
        found = []
        for method in "vabench:va", "vabench:va-weight":  # One uses all samples, one picks some.
            problem = Problem(points, reference.values, space)
            fit = checked_fit(create("method", method).fit(problem), problem, method)
            found.append(Observation(reference, fit, fit(fresh)))
        return found

    def scorecards(self, rows: pd.DataFrame, context: Context) -> list[Scorecard]:
        hosts = hosted_curves(rows, context.declared)
        contests = self.contest.all_in(without_crowds(rows, hosts), context)
        cards: list[Scorecard] = [self.card(contests, context)] if contests else []
        return cards + [RangeCard([each], context, "in") for each in hosts]

    def describe(self, row: Row) -> str:
        return "{function} on {domain}, {sampler}, {space}".format_map(row)

    def title(self, row: Row, declared: Declarations) -> str:
        return f"{short_title(row, declared)}, {row['sampler']}, {row['space']}"

    def shown_by_card(self, rows: pd.DataFrame) -> pd.Series:
        several = len(rows[PROBLEM].drop_duplicates()) > 1
        working = rows.method[rows.status == "ok"]
        return (rows.status == "skipped") & rows.method.isin(working) & several


def hosted_curves(rows: pd.DataFrame, declared: Declarations) -> list[KappaCurves]:
    """Wherever one method met one problem with several orthogonalizers."""
    rows = rows[rows.orthogonalizer.notna()]
    if rows.orthogonalizer.nunique() < 2:
        return []
    # In a store of an earlier release, only the rows that ended ok have the precision.
    precisions = rows.precision.groupby(rows.method).transform("first")
    precisions = precisions.where(precisions.isin(UNIT_ROUNDOFF), "double")
    hosts = rows.method.map(lambda label: declared.hosts.get(label, label))
    groups = rows.groupby([*PROBLEM, hosts, precisions], sort=False)
    return [
        KappaCurves(
            f"{host} on “{short_title(group.iloc[0], declared)}”", precision, "degree", group
        )
        for (*_, host, precision), group in groups
        if group.orthogonalizer.nunique() > 1 and group.input_cond.notna().any()
    ]


def without_crowds(rows: pd.DataFrame, hosts: list[KappaCurves]) -> pd.DataFrame:
    """Less the problems that hold nothing but many orthogonalizers, which κ-plots show better."""
    crowded = pd.Series(False, rows.index)
    for each in hosts:
        crowded[each.rows.index] = each.rows.orthogonalizer.nunique() > _MOST_CURVES
    if not crowded.any():
        return rows
    return rows[~crowded.groupby([rows[name] for name in PROBLEM]).transform("all")]
