"""Measurements as a kind of problem."""

from typing import Any

import pandas as pd

from vabench.cases.plan import Plan
from vabench.cases.problems import Axes, Problems
from vabench.contracts.study import Sweep
from vabench.kinds.data.cases import DataProblems
from vabench.kinds.data.contest import REVIEWS, DataCard, DataContest
from vabench.kinds.data.review import reviews
from vabench.kinds.fitting.kind import FitKind
from vabench.kinds.kind import ProblemKind, Row
from vabench.ranking.scorecard import Context


class DataKind(FitKind):
    name, topic = "data", "data"
    selectors = ()
    contest, card = DataContest, DataCard

    def claims(self, sweep: Sweep, has_data: bool) -> bool:
        return has_data

    def refusal(self, axis: str, owner: ProblemKind) -> str:
        return "does not go with --data, which gives the points and the values. Leave it out."

    def problems(self, axes: Axes) -> Problems:
        return DataProblems(axes)

    def review(self, rows: pd.DataFrame, context: Context, plan: Plan, request: Any) -> Row:
        return {REVIEWS: reviews(DataContest.all_in(rows, context), plan, request)}
