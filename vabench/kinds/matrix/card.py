"""The scorecard of orthogonalizers on test matrices."""

import math

import numpy as np
import pandas as pd

from vabench.kinds.orthogonalizing.card import RangeCard
from vabench.ranking.formatting import listed, show_cond
from vabench.ranking.layout import Sentence, TextTable


class MatrixCard(RangeCard):
    def conclusions(self) -> list[Sentence]:
        """Where each family is one matrix, as a user's file is, first what those are."""
        if any(each.rows.level.nunique() > 1 for each in self.group):
            return super().conclusions()
        facts = [
            f"{each.name} is {each.rows.samples.max():,.0f} × {each.rows.basis_size.max():,.0f} "
            f"with κ = {show_cond(each.rows.input_cond.median())}"
            for each in self.group
        ]
        topic = "The matrices" if facts[1:] else "The matrix"
        return [Sentence(topic, listed(facts) + "."), *super().conclusions()]

    def reach_by_inner(self) -> pd.DataFrame:
        """For block algorithms by inner ones, the least κ at which the pair is not orthogonal.

        That is infinite if it always is. Only those that ran with several inner ones are listed.
        """
        rows = pd.concat([each.rows for each in self.group])
        pairs = rows[["orthogonalizer", "inner"]].dropna().drop_duplicates("orthogonalizer")
        pairs["block"] = pairs.orthogonalizer.map(self.context.declared.hosts)
        pairs = pairs[pairs.duplicated("block", keep=False)]
        lost = self.points[~self.points.orthogonal].groupby("orthogonalizer").shared_cond.min()
        largest = np.finfo(float).max  # A singular matrix has an infinite κ, and can be failed on.
        pairs["reach"] = pairs.orthogonalizer.map(lost.clip(upper=largest)).fillna(np.inf)
        return pairs.pivot_table("reach", "block", "inner", "min", sort=False)

    def tables(self) -> list[TextTable]:
        if (reach := self.reach_by_inner()).empty:
            return []
        first = self.group[0]
        table = TextTable(
            ["block, and inner", *(f">{inner}" for inner in reach.columns)],
            [[str(block), *map(_show_reach, row)] for block, row in reach.iterrows()],
            "The least κ at which the pair is no longer orthogonal, over all the matrices. Higher "
            "is better, and a darker red fails sooner.",
            title=f"Block algorithm by inner algorithm, in {first.precision} precision",
            shades=[[_shade(cond, first.unit) for cond in row] for row in reach.to_numpy()],
        )
        return [table]


def _show_reach(cond: float) -> str:
    return "" if math.isnan(cond) else "never" if math.isinf(cond) else show_cond(cond)


def _shade(cond: float, unit: float) -> int | None:
    """Failing first at κ = 1/u is as good as any can do."""
    if math.isnan(cond):
        return None
    return math.ceil(5 * (1 - math.log(min(max(cond, 1), 1 / unit)) / math.log(1 / unit)))
