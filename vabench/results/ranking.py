"""Which method won, where, and at what cost."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from vabench.results.curves import ProblemResults
from vabench.results.pairs import Contest

# Methods that find the same polynomial in different bases differ by far less than this.
SAME_ERROR = 1.01
_SAME_FORWARD_ERROR = 3  # It is made of rounding errors, which scatter by that much.
_SAME_TIME = 1.2
#: A method's cost counts only if its error is within this factor of the least.
ACCURATE_ENOUGH = 10
_TARGETS = (1e-3, 1e-6, 1e-9, 1e-12)


@dataclass(frozen=True)
class Standing:
    """A method's points of the curves: at the common degree, and at its own best.

    Either is None if it has no answer. ``record`` is the trials that it won and lost against the
    method that stands first.
    """

    method: str
    point: Any
    own_best: Any
    leads: bool
    record: tuple[int, int] | None
    mishaps: str
    disturbed: bool

    @property
    def times_best(self) -> float:
        """The largest error over the least possible at that degree; NaN if that is not known."""
        return self.point.max_error / self.point.best_error if self.point else math.nan


@dataclass(frozen=True)
class Ranking:
    """A problem's methods at one degree, and for each question those that no other beats."""

    problem: ProblemResults
    degree: int
    trials: int
    standings: list[Standing]
    most_exact: list[Standing]
    fastest: list[Standing]
    thriftiest: list[Standing]

    @property
    def most_accurate(self) -> list[Standing]:
        return [standing for standing in self.standings if standing.leads]


@dataclass(frozen=True)
class Bargain:
    """The points of the curves that reach an error in least time, and with fewest values."""

    target: float
    fastest: list[Any]
    thriftiest: list[Any]


def rank(problem: ProblemResults) -> Ranking:
    """Compare the methods in pairs, at a degree that is common to them."""
    points = answered(problem)
    degree = _common_degree(problem, points)
    here = {point.method: point for point in points if point.degree == degree}
    rows = problem.rows[problem.rows.degree == degree]
    ok = rows.status == "ok"

    def contest(column: str, methods: list[str], margin: float, floor: float = 0.0) -> Contest:
        values = rows[column].astype(float).where(ok, np.inf)
        table = values.groupby([rows.seed, rows.trial, rows.method]).min().unstack()
        return Contest.of(table[methods], margin, floor)

    error = "rms_error" if problem.on_data else "max_error"
    accuracy = contest(error, list(here), SAME_ERROR, problem.rounding)
    leads = dict(accuracy.ranked())
    first, own_best = next(iter(leads), None), _own_best(problem, points)
    disturbed = set(rows.method[ok & rows.disturbed.eq(True)])
    bad = problem.rows[problem.rows.status != "ok"]
    counts = bad.groupby(["method", "status"]).size().to_dict() if len(bad) else {}
    standings = {
        method: Standing(
            method,
            here.get(method),
            own_best.get(method),
            leads.get(method, False),
            accuracy.record(method, first)
            if first and method in here and method != first
            else None,
            ", ".join(f"{n} {status}" for (each, status), n in counts.items() if each == method),
            method in disturbed,
        )
        for method in dict.fromkeys([*leads, *problem.methods])
    }

    def leaders(*rules: Any) -> list[Standing]:
        return [standings[method] for method, leading in contest(*rules).ranked() if leading]

    least = max(min((point.error for point in here.values()), default=0), problem.rounding)
    accurate = [method for method, point in here.items() if point.error <= ACCURATE_ENOUGH * least]
    exact = [method for method, point in here.items() if not math.isnan(point.forward_error)]
    return Ranking(
        problem,
        degree,
        len(rows[["seed", "trial"]].drop_duplicates()),
        list(standings.values()),
        leaders("forward_error", exact, _SAME_FORWARD_ERROR, problem.rounding),
        leaders("fit_seconds", accurate, _SAME_TIME),
        leaders("evaluations", accurate, SAME_ERROR),
    )


def _common_degree(problem: ProblemResults, points: list[Any]) -> int:
    """The highest that at least half of the methods answer; on data, the one that fits best."""
    if not points:
        return int(problem.rows.degree.max())
    degrees = [point.degree for point in points]
    half = len({point.method for point in points}) / 2
    shared = [point for point in points if degrees.count(point.degree) >= half] or points
    if problem.on_data:
        return int(min(shared, key=lambda point: max(point.error, problem.rounding)).degree)
    return int(shared[-1].degree)


def _own_best(problem: ProblemResults, points: list[Any]) -> dict[str, Any]:
    best: dict[str, Any] = {}
    for point in points:  # In order of degree, so the lowest of equally good degrees is kept.
        level = max(point.error, problem.rounding)
        if point.method not in best or level * SAME_ERROR < best[point.method].error:
            best[point.method] = point
    return best


def bargains(problem: ProblemResults) -> list[Bargain]:
    """The cheapest ways to each of a few errors that some method reaches."""
    points = answered(problem)
    if not points:
        return []
    least = max(min(point.error for point in points), problem.rounding)
    targets = [target for target in _TARGETS if target >= least]
    unit = 10.0 ** math.floor(math.log10(least))
    if problem.on_data:  # Noise sets a floor, and a decade above it would be a poor fit.
        targets = [math.ceil(1.1 * least / unit) * unit]
    elif not targets:
        targets = [10 * unit]
    found = []
    for target in targets:
        enough = [point for point in points if point.error <= target]
        fastest = _cheapest(enough, "fit_seconds", _SAME_TIME)
        found.append(Bargain(target, fastest, _cheapest(enough, "evaluations", 1)))
    return found


def answered(problem: ProblemResults) -> list[Any]:
    """The points of the curves that have an error, in order of degree."""
    return list(problem.curves[np.isfinite(problem.curves.error)].itertuples(index=False))


def _cheapest(points: list[Any], cost: str, slack: float) -> list[Any]:
    """For each method that is as cheap as any, its cheapest point."""
    ordered = sorted(points, key=lambda point: getattr(point, cost))
    found: dict[str, Any] = {}
    for point in ordered:
        if getattr(point, cost) <= slack * getattr(ordered[0], cost):
            found.setdefault(point.method, point)
    return list(found.values())


def mishaps(problem_rows: Any) -> list[tuple[str, str, int, str, str]]:
    """For each method and status other than ok: the count, the degrees and the first message."""
    rows = problem_rows[(problem_rows.status != "ok") | problem_rows.message.notna()]
    return [
        (method, status, len(group), _span(group.degree), str(group.message.iloc[0]))
        for (method, status), group in rows.groupby(["method", "status"], sort=False)
    ]


def _span(degrees: Any) -> str:
    low, high = degrees.min(), degrees.max()
    return f"degree {low}" if low == high else f"degrees {low} to {high}"
