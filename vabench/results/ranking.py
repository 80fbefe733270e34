"""Which method is best on one problem, and at what cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vabench.cases.columns import ERRORS
from vabench.contracts.quantity import Quantity
from vabench.ranking.pairs import Trials
from vabench.results.curves import ProblemResults

# Methods that find the same polynomial in different bases differ by far less than this.
SAME_ERROR = 1.01
TIME = Quantity("fit_seconds", "Time to fit (s)", tie=1.2, topic="Fastest")
VALUES = Quantity("evaluations", "Function values used", topic="Fewest function values")
#: An error within this factor of the least is accurate enough for its cost to count.
NEAR = 10
_TARGETS = (1e-3, 1e-6, 1e-9, 1e-12)


@dataclass(frozen=True)
class Standing:
    """A method's points of the curves: at the ranked degree, and at its own best degree.

    Either is None if it has no answer, and ``status`` then says why. ``record`` is the trials that
    it won and lost against the method that stands first. ``ratio`` is its error over that one's.
    """

    method: str
    point: Any
    own_best: Any
    status: str
    leads: bool
    ratio: float
    record: tuple[int, int] | None
    failures: str
    disturbed: bool
    broken_rule: str

    @property
    def near(self) -> bool:
        return self.ratio <= NEAR and not self.broken_rule


@dataclass(frozen=True)
class Leaders:
    """The methods that are best by one quantity, or tie for best, with all the figures."""

    trials: Trials
    methods: list[str]


@dataclass(frozen=True)
class Ranking:
    """A problem's methods at one degree, in the order of their errors.

    ``by`` has the leaders in each declared quantity. The costs are ranked among those methods
    whose error is near the least.
    """

    problem: ProblemResults
    degree: int
    trials: int
    standings: dict[str, Standing]
    by: dict[str, Leaders]
    fastest: Leaders
    fewest_values: Leaders

    @property
    def most_accurate(self) -> list[str]:
        return [method for method, standing in self.standings.items() if standing.leads]


@dataclass(frozen=True)
class Tradeoff:
    """The points of the curves that reach an error in least time, and with fewest values."""

    target: float
    fastest: list[Any]
    fewest_values: list[Any]


def rank(problem: ProblemResults, quantities: Sequence[Quantity] = ()) -> Ranking:
    """Compare the methods at a degree that is common to them."""
    points, barred = answered(problem), problem.broken_rules
    degree = _common_degree(problem, points)
    here = {point.method: point for point in points if point.degree == degree}
    rows = problem.rows[problem.rows.degree == degree]
    ok = rows.status == "ok"

    def figures(name: str, methods: Any = here) -> pd.Series:
        return pd.Series({method: getattr(here[method], name) for method in methods}, dtype=float)

    def table(quantity: Quantity) -> pd.DataFrame:
        worst = -np.inf if quantity.better == "higher" else np.inf
        values = problem.numbers(quantity.name)[rows.index].where(ok, worst)
        return values.groupby([rows.seed, rows.trial, rows.method]).min().unstack()

    error = Quantity(problem.error_column, tie=SAME_ERROR)
    highs = figures("error_high") if problem.on_data else None
    accuracy = Trials(error, problem.rounding, figures("error"), table(error), highs)
    order = sorted(accuracy.order(), key=lambda method: method in barred)
    leaders, own_best = accuracy.leaders(barred), _own_best(problem, points)
    errors = accuracy.figures.clip(lower=problem.rounding)
    ratios = errors / errors[order[0]] if order else errors
    # A method that ended ok and yet has no figure has an error that is not finite.
    statuses = rows.status.where(~ok).groupby(rows.method).first().fillna("inf")
    disturbed = set(rows.method[ok & rows.disturbed.eq(True)])
    bad = problem.rows[problem.rows.status != "ok"]
    counts = bad.groupby(["method", "status"]).size().to_dict() if len(bad) else {}
    standings = {
        method: Standing(
            method,
            here.get(method),
            own_best.get(method),
            "ok" if method in here else statuses.get(method, ""),
            method in leaders,
            ratios.get(method, math.inf),
            accuracy.record(method, order[0]) if method in order[1:] else None,
            ", ".join(f"{n} {status}" for (each, status), n in counts.items() if each == method),
            method in disturbed,
            barred.get(method, ""),
        )
        for method in dict.fromkeys([*order, *problem.methods])
    }
    by = {}
    for quantity in quantities:
        values = problem.numbers(quantity.name)[rows.index].where(ok)
        if quantity.better and quantity.name not in ERRORS and values.notna().any():
            medians = values.groupby(rows.method, sort=False).median().reindex(list(here))
            trials = Trials(quantity, problem.floor(quantity), medians, table(quantity))
            by[quantity.name] = Leaders(trials, trials.leaders(barred))
    near = [method for method, standing in standings.items() if standing.near]
    costs = [Trials(cost, 0, figures(cost.name, near)) for cost in (TIME, VALUES)]
    fastest, fewest = (Leaders(each, each.leaders()) for each in costs)
    count = len(rows[["seed", "trial"]].drop_duplicates())
    return Ranking(problem, degree, count, standings, by, fastest, fewest)


def _common_degree(problem: ProblemResults, points: list[Any]) -> int:
    """The highest that at least half of the methods answer; on data, the one that fits best."""
    points = [point for point in points if point.method not in problem.broken_rules] or points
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


def tradeoffs(problem: ProblemResults) -> list[Tradeoff]:
    """The cheapest ways to each of a few errors that some method reaches."""
    points = [point for point in answered(problem) if point.method not in problem.broken_rules]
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
        found.append(Tradeoff(target, _cheapest(enough, TIME), _cheapest(enough, VALUES)))
    return found


def answered(problem: ProblemResults) -> list[Any]:
    """The points of the curves that have an error, in order of degree."""
    return list(problem.curves[np.isfinite(problem.curves.error)].itertuples(index=False))


def _cheapest(points: list[Any], cost: Quantity) -> list[Any]:
    """For each method that is as cheap as any, its cheapest point."""
    ordered = sorted(points, key=lambda point: getattr(point, cost.name))
    found: dict[str, Any] = {}
    for point in ordered:
        if getattr(point, cost.name) <= cost.tie * getattr(ordered[0], cost.name):
            found.setdefault(point.method, point)
    return list(found.values())


def messages(rows: pd.DataFrame) -> list[tuple[str, str, int, str, str]]:
    """For each method and status that has a message: the count, the degrees and the first one."""
    rows = rows[(rows.status != "ok") | rows.message.notna()]
    return [
        (method, status, len(group), _span(group), str(group.message.iloc[0]))
        for (method, status), group in rows.groupby(["method", "status"], sort=False)
    ]


def _span(rows: pd.DataFrame) -> str:
    noun = "degree" if rows.degree.notna().any() else "level"
    low, high = int(rows[noun].min()), int(rows[noun].max())
    return f"{noun} {low}" if low == high else f"{noun}s {low} to {high}"
