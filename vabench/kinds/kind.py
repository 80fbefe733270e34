"""What a kind of problem must say of itself, so that all the rest can serve it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import pandas as pd

from vabench.cases.plan import Plan
from vabench.cases.problems import Axes, Problems
from vabench.contracts.quantity import Quantity
from vabench.contracts.study import Sweep
from vabench.ranking.declarations import Declarations
from vabench.ranking.scorecard import Context, Scorecard

Row = Mapping[str, Any]


class ProblemKind(ABC):
    """Which flags make its cases, which columns name them, and how its rows are summed up."""

    #: What the column ``problem_kind`` says, and what its problems are called in a message.
    name: ClassVar[str]
    topic: ClassVar[str]
    #: The kind of plugin that is compared.
    compares: ClassVar[str]
    #: The fields of a sweep that have a meaning here; and the flags that make a sweep of their own.
    axes: ClassVar[tuple[str, ...]]
    selectors: ClassVar[tuple[str, ...]]
    #: The columns that name a problem in a table, and the one along which it gets harder.
    problem_columns: ClassVar[tuple[str, ...]]
    step: ClassVar[str]
    #: The columns of its rows that go into a paper.
    main_columns: ClassVar[tuple[str, ...]]

    @abstractmethod
    def claims(self, sweep: Sweep, has_data: bool) -> bool:
        """Whether a sweep is of this kind, if no kind before it in ``KINDS`` has claimed it."""

    @abstractmethod
    def refusal(self, axis: str, owner: "ProblemKind") -> str:
        """Why an axis of the kind ``owner`` cannot be given: a sentence without its subject."""

    @abstractmethod
    def problems(self, axes: Axes) -> Problems:
        """The settings of a sweep."""

    @abstractmethod
    def contestants(self, axes: Axes) -> Sequence[Any]:
        """The plugins that meet on each of them."""

    @abstractmethod
    def observations(self) -> Sequence[Any]:
        """Some of what a metric is given to measure, for ``vabench check``."""

    @abstractmethod
    def scorecards(self, rows: pd.DataFrame, context: Context) -> Sequence[Scorecard]:
        """All that its rows say."""

    @abstractmethod
    def describe(self, row: Row) -> str:
        """A row's problem, in full."""

    def title(self, row: Row, declared: Declarations) -> str:
        """A row's problem, as the heading of a table."""
        return self.describe(row)

    @abstractmethod
    def shown_by_card(self, rows: pd.DataFrame) -> pd.Series:
        """Which rows did not end ok in a way that the scorecard tells, and so need no message."""

    def compared_by(self, row: Row, declared: Sequence[Quantity]) -> Sequence[Quantity]:
        """The quantities by which ``vabench compare`` judges a row."""
        return declared

    def review(self, rows: pd.DataFrame, context: Context, plan: Plan, request: Any) -> Row:
        """Further facts to store with a run that has just ended."""
        return {}
