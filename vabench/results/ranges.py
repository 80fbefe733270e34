"""The scorecard of orthogonalizers by ranges of κ, the condition number of the matrix."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from vabench.ranking.formatting import show_count, show_factor, show_number
from vabench.results.cards import (
    BEST,
    FAILS,
    Focus,
    Scorecard,
    ScoreCell,
    ScoreColumn,
    ScoreLine,
    Sentence,
    barred_sentences,
    listed,
)
from vabench.results.contests import ORTHOGONAL, Contest, without_option
from vabench.results.focus import outcome_sentence
from vabench.results.ranking import TIME

# The powers of ten that divide the ranges of κ. Past the last, a matrix is singular to rounding.
_BOUNDS = {"double": [4, 8, 12, 15], "single": [2, 4, 6]}
_SAME_COUNT = 1.01
_SAME_ERROR = 10  # Even cgs2 and dcgs2, which differ only in their rounding, get this far apart.
_COSTS = ["fit_seconds", "reductions", "forward_error"]


@dataclass(frozen=True, eq=False)
class Range:
    """All that was measured in one range of κ.

    ``means`` has the geometric mean costs of those that answered every case there. ``holding`` are
    those that stayed orthogonal in every case, and have not failed their check.
    """

    span: str
    points: pd.DataFrame
    means: pd.DataFrame
    holding: list[str]

    def least(self, cost: str, slack: float, among: list[str]) -> pd.Series:
        costs = self.means[cost].reindex(among).dropna()
        return costs[costs <= slack * costs.min()].sort_values(kind="stable")


def groups_of(contests: list[Contest]) -> list[list[Contest]]:
    """The contests that share a scorecard: all families of matrices in one precision."""
    groups: dict[object, list[Contest]] = {}
    for contest in contests:
        groups.setdefault(contest if contest.host else contest.precision, []).append(contest)
    return list(groups.values())


def ranges_of(group: list[Contest]) -> list[Range]:
    """All meet on the same matrices, and one that misses any in a range does not win there."""
    points, barred = _pooled(group), _barred(group)
    power = np.log10(points.shared_cond.clip(lower=1, upper=np.finfo(float).max))
    found = []
    for low, high in pairwise([-np.inf, *_BOUNDS[group[0].precision], np.inf]):
        inside = points[(low <= power) & (power < high)]
        if inside.empty:
            continue
        cases, by = len(inside[["family", "step"]].drop_duplicates()), inside.orthogonalizer
        holds = inside.orthogonal.groupby(by, sort=False).sum() == cases
        logs = np.log(inside[_COSTS].clip(lower=[1e-9, 1, group[0].unit])).groupby(by, sort=False)
        means = np.exp(logs.mean()).where(logs.count() == cases)
        holding = [name for name in holds.index[holds] if name not in barred]
        found.append(Range(_span(low, high), inside, means, holding))
    return found


def orthogonalizer_card(group: list[Contest], focus: str | None = None) -> Scorecard:
    """First by the number of ranges in which each stays orthogonal, and then by its time."""
    first, ranges, points, barred = group[0], ranges_of(group), _pooled(group), _barred(group)
    names = list(points.orthogonalizer.unique())
    # Each case's mean is taken out, so that breaking down on a costly one is no gain.
    logs = np.log(points.fit_seconds)
    logs -= logs.groupby([points.family, points.step]).transform("mean")
    times = np.exp(logs.groupby(points.orthogonalizer).mean())
    reductions = points.groupby("orthogonalizer").reductions.median()
    held = {name: sum(name in each.holding for each in ranges) for name in names}
    names.sort(key=lambda name: (name in barred, -held[name], times.fillna(np.inf)[name]))
    times /= times[names[0]]
    lines = [
        ScoreLine(
            name,
            [_cell(each, name, first.unit) for each in ranges],
            [
                ScoreCell(show_factor(times[name]), times[name]),
                ScoreCell(show_count(reductions[name]), reductions[name]),
            ],
            barred.get(name, ""),
        )
        for name in names
    ]
    where = first.title
    if len(group) > 1:
        where = f"{len(group)} families of matrices, in {first.precision} precision"
    return Scorecard(
        "orthogonalizer",
        f"Orthogonalizers {'in' if first.host else 'on'} {where}",
        [ScoreColumn(each.span, f"κ {each.span}", where) for each in ranges],
        {"time": "relative_time", "reductions": "reductions"},
        lines,
        "κ is the condition number of the matrix. A figure is the worst loss of orthogonality or "
        f"residual in that range of κ. {BEST} stays orthogonal: within {ORTHOGONAL:,} rounding "
        f"errors on every matrix. {FAILS} gives no answer on some. “Time” is the mean, against the "
        f"first line, and ties within {TIME.tie - 1:.0%}. “Reductions” counts the sums over all "
        "rows that are waited for, which is what costs time on a cluster.",
        [_sentence(each, names, barred) for each in ranges] + barred_sentences(barred),
        _focus(focus, ranges, focus in barred) if focus and focus in names and names[1:] else None,
    )


def reach_by_inner(group: list[Contest]) -> pd.DataFrame | None:
    """For block algorithms by inner ones, the least κ at which the pair is not orthogonal.

    That is infinite if it always is. None if no block algorithm ran with several inner ones.
    """
    rows = pd.concat([contest.rows for contest in group if not contest.host] or [group[0].rows[:0]])
    pairs = rows[["orthogonalizer", "inner"]].dropna().drop_duplicates("orthogonalizer")
    pairs["block"] = list(map(without_option, pairs.orthogonalizer, pairs.inner))
    pairs = pairs[pairs.duplicated("block", keep=False)]
    if pairs.empty:
        return None
    points = _pooled(group)
    lost = points[~points.orthogonal].groupby("orthogonalizer").shared_cond.min()
    largest = np.finfo(float).max  # A singular matrix has an infinite κ, and can be failed on.
    pairs["reach"] = pairs.orthogonalizer.map(lost.clip(upper=largest)).fillna(np.inf)
    return pairs.pivot_table("reach", "block", "inner", "min", sort=False)


def _pooled(group: list[Contest]) -> pd.DataFrame:
    parts = [contest.points.assign(family=place) for place, contest in enumerate(group)]
    return pd.concat(parts, ignore_index=True)


def _barred(group: list[Contest]) -> dict[str, str]:
    return {name: rule for contest in group for name, rule in contest.broken_rules.items()}


def _cell(found: Range, name: str, unit: float) -> ScoreCell:
    own = found.points[found.points.orthogonalizer == name]
    if len(failed := own.status[own.status != "ok"]):
        return ScoreCell(failed.iloc[0], ratio=math.inf, fails=True)
    if math.isnan(found.means.fit_seconds.get(name, math.nan)):
        return ScoreCell("skipped")
    worst = own.defect.max()
    ratio = max(1, worst / (ORTHOGONAL * unit))
    return ScoreCell(show_number(worst), worst, ratio, name in found.holding)


def _sentence(found: Range, names: list[str], barred: dict[str, str]) -> Sentence:
    holding = found.holding
    parts = [f"{len(holding)} of {len(names)} stay{'s' if len(holding) == 1 else ''} orthogonal"]
    if len(holding) == 1:
        parts[0] += f": {holding[0]}"
    elif holding:
        disturbed = found.points.disturbed[found.points.orthogonalizer.isin(holding)].any()
        fastest = _names(found.least("fit_seconds", TIME.tie, holding), len(holding))
        parts.append(f"Fastest of those{' (times disturbed)' if disturbed else ''}: {fastest}")
        if len(fewest := found.least("reductions", _SAME_COUNT, holding)):
            counted = found.means.reductions[holding].count()
            parts.append(f"Fewest reductions ({fewest.iloc[0]:,.0f}): {_names(fewest, counted)}")
    rivals = [name for name in found.means.forward_error.dropna().index if name not in barred]
    if len(rivals) > 1:
        nearest = found.least("forward_error", _SAME_ERROR, rivals)
        parts.append(f"Closest to the exact polynomial: {_names(nearest, len(rivals))}")
    return Sentence(f"κ {found.span}", ". ".join(parts) + ".", warns=not holding)


def _names(winners: pd.Series, rivals: int) -> str:
    if len(winners) == rivals > 1:
        return "both tie" if rivals == 2 else f"all {rivals} tie"
    if len(winners) > 4:
        return f"{len(winners)} of {rivals} tie"
    return listed(list(winners.index)) + (" tie" if len(winners) > 1 else "")


def _focus(name: str, ranges: list[Range], barred: bool) -> Focus:
    rows, outcomes = [], {}
    for found in ranges:
        others = [each for each in found.holding if each != name]
        means = found.means.reindex([name, *others])
        time, count = (means.iloc[0] / means.iloc[1:].min())[["fit_seconds", "reductions"]]
        outcome = "cannot win" if barred else "loses"
        if name in found.holding and not time > TIME.tie:
            outcome = "ties" if time * TIME.tie >= 1 else "wins"
        outcomes[found.span] = outcome
        rival = means.fit_seconds[others].idxmin() if others else "none"
        holds = "yes" if name in found.holding else "no"
        rows.append([found.span, outcome, holds, rival, show_factor(time), show_factor(count)])
    return Focus(
        name,
        outcome_sentence(name, outcomes, "κ", barred),
        ["κ", "outcome", "orthogonal", "fastest other", ">time", ">reductions"],
        rows,
        list(outcomes.values()),
        f"To win is to be the fastest that stays orthogonal. Each factor is {name}'s figure over "
        "the least of the others that stay orthogonal, so below 1× is better.",
    )


def _span(low: float, high: float) -> str:
    if np.isinf(high):
        return f"from 1e{low}"
    return f"below 1e{high}" if np.isinf(low) else f"1e{low} to 1e{high}"
