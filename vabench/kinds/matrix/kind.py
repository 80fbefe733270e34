"""Test matrices as a kind of problem."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from vabench.base.rounding import UNIT_ROUNDOFF
from vabench.cases.problems import Axes, Problems
from vabench.contracts.metric import Factors
from vabench.contracts.quantity import Quantity
from vabench.contracts.study import Sweep
from vabench.kinds.kind import ProblemKind, Row
from vabench.kinds.matrix.card import MatrixCard
from vabench.kinds.matrix.cases import MatrixProblems
from vabench.kinds.orthogonalizing.curves import KappaCurves
from vabench.ranking.contest import REDUCTIONS
from vabench.ranking.scorecard import Context

_ERRORS = ["orthogonality_loss", "qr_residual", "cholesky_residual"]
_NOISE = 100  # Unit roundoffs. Stable algorithms scatter below this.
_SAME_ERROR = 10  # An error made of rounding moves by this factor between BLAS builds.


class MatrixKind(ProblemKind):
    name, topic = "matrix", "test matrices"
    compares = "orthogonalizer"
    axes = ("matrices", "levels", "precisions", "orthogonalizers", "trials", "seed", "metrics")
    selectors = ("matrices",)
    problem_columns = ("matrix", "precision")
    step = "level"
    main_columns = ("level", "input_cond", *_ERRORS[:2], "fit_seconds", "reductions")

    def claims(self, sweep: Sweep, has_data: bool) -> bool:
        return sweep.matrices is not None

    def refusal(self, axis: str, owner: ProblemKind) -> str:
        return (
            "does not go with test matrices, on which orthogonalizers are compared and no "
            "polynomial is fitted. Leave it out, and choose with --matrices, --levels and "
            "--orthogonalizers."
        )

    def problems(self, axes: Axes) -> Problems:
        return MatrixProblems(axes)

    def contestants(self, axes: Axes) -> Sequence[Any]:
        asked = axes.sweep.orthogonalizers
        return axes.chosen("orthogonalizer", "all" if asked is None else asked)

    def observations(self) -> list[Factors]:
        A = np.random.default_rng(0).standard_normal((40, 8))
        return [Factors(each, *np.linalg.qr(each)) for each in (A, A.astype(np.float32))]

    def scorecards(self, rows: pd.DataFrame, context: Context) -> list[MatrixCard]:
        """One for each precision, on all the families together."""
        groups: dict[str, list[KappaCurves]] = {}
        for (precision, matrix), own in rows.groupby(["precision", "matrix"], sort=False):
            if own.input_cond.notna().any():
                curves = KappaCurves(matrix, precision, self.step, own)
                groups.setdefault(precision, []).append(curves)
        return [MatrixCard(group, context, "on") for group in groups.values()]

    def describe(self, row: Row) -> str:
        return "{matrix}, {precision}".format_map(row)

    def shown_by_card(self, rows: pd.DataFrame) -> pd.Series:
        return rows.status == "breakdown"

    def compared_by(self, row: Row, declared: Sequence[Quantity]) -> list[Quantity]:
        noise = _NOISE * UNIT_ROUNDOFF[row["precision"]]
        own = [*(Quantity(name, tie=_SAME_ERROR, floor=noise) for name in _ERRORS), REDUCTIONS]
        taken = {"input_cond", *(each.name for each in own)}  # That is the matrix's own.
        return own + [each for each in declared if each.name not in taken]
