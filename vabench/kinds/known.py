"""The kinds of problem that there are. Nothing outside this package names one."""

from collections.abc import Iterator

import pandas as pd

from vabench.cases.columns import KIND
from vabench.contracts.study import Sweep
from vabench.kinds.data.kind import DataKind
from vabench.kinds.function.kind import FunctionKind
from vabench.kinds.kind import ProblemKind, Row
from vabench.kinds.matrix.kind import MatrixKind

#: In the order in which they may claim a sweep.
KINDS: dict[str, ProblemKind] = {
    kind.name: kind for kind in (DataKind(), MatrixKind(), FunctionKind())
}


def kind_of_sweep(sweep: Sweep, has_data: bool) -> ProblemKind:
    return next(kind for kind in KINDS.values() if kind.claims(sweep, has_data))


def kind_of_row(row: Row) -> ProblemKind:
    """The rows of releases without the column ``problem_kind`` show it by their empty cells."""
    if row.get(KIND) in KINDS:
        return KINDS[row[KIND]]
    if isinstance(row.get("matrix"), str) and not isinstance(row.get("domain"), str):
        return KINDS[MatrixKind.name]
    return KINDS[DataKind.name if row.get("size_rule") == "" else FunctionKind.name]


def by_kind(frame: pd.DataFrame) -> Iterator[tuple[ProblemKind, pd.DataFrame]]:
    """The rows of each kind, with those on which methods are compared first."""
    for kind in sorted(KINDS.values(), key=lambda kind: kind.compares):
        if len(rows := frame[frame[KIND] == kind.name]):
            rows.attrs = {}  # pandas deep-copies these at every step.
            yield kind, rows
