"""Which method won, where, and at what cost."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from vabench.results.curves import ProblemResults

# Methods that find the same polynomial in different bases differ by far less than this.
_SAME_ERROR = 1.01
_SAME_TIME = 1.2
_TARGETS = (1e-3, 1e-6, 1e-9, 1e-12)
_TRUSTED_COND = 1e8  # A recommended method keeps at least half of the digits in its coefficients.


@dataclass(frozen=True)
class Standing:
    """A method at its best degree. ``point`` is that row of the curves; None if it has none."""

    method: str
    point: Any
    leads: bool
    mishaps: str

    @property
    def times_best(self) -> float:
        """The largest error over the least possible at that degree; NaN if that is not known."""
        return self.point.max_error / self.point.best_error if self.point else math.nan


@dataclass(frozen=True)
class Bargain:
    """The points of the curves that reach an error in least time, and with fewest values."""

    target: float
    fastest: list[Any]
    thriftiest: list[Any]


def standings(problem: ProblemResults) -> list[Standing]:
    """The methods, best first. All that tie within rounding or the spread of trials lead."""
    points = _answered(problem)

    def level(point: Any) -> float:
        return float(max(point.error, problem.rounding))

    best: dict[str, Any] = {}
    for point in points:  # In order of degree, so the lowest of equally good degrees is kept.
        if point.method not in best or level(point) * _SAME_ERROR < level(best[point.method]):
            best[point.method] = point
    tied = 0.0
    if best:
        leader = min(best.values(), key=level)
        reach = leader.error_high if math.isfinite(leader.error_high) else leader.error
        # Whatever is as good as a method whose band overlaps the leader's is tied too.
        tied = _SAME_ERROR * max(
            level(p) for p in best.values() if p is leader or p.error_low <= reach
        )

    rows = problem.rows[problem.rows.status != "ok"]
    counts = rows.groupby(["method", "status"]).size().to_dict() if len(rows) else {}
    found = [
        Standing(
            method,
            best.get(method),
            method in best and level(best[method]) <= tied,
            ", ".join(f"{n} {status}" for (each, status), n in counts.items() if each == method),
        )
        for method in problem.methods
    ]
    return sorted(found, key=_order)


def _order(standing: Standing) -> tuple[int, float]:
    """The leaders by their time, and then the others by their error."""
    if standing.point is None:
        return 2, 0.0
    return (0, standing.point.fit_seconds) if standing.leads else (1, standing.point.error)


def bargains(problem: ProblemResults) -> list[Bargain]:
    """The cheapest ways to each of a few errors that some method reaches."""
    points = _answered(problem)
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


def recommendation(problem: ProblemResults) -> Any:
    """For data: the lowest degree within one standard error of the least cross-validated error.

    Of the methods there, the most accurate; of equals, a well-conditioned one, then the fastest.
    """
    points = _answered(problem)
    if not points:
        return None
    # A method that drops measurements and still seems better does so by the luck of the folds.
    most = {
        point.degree: point.evaluations for point in sorted(points, key=lambda p: p.evaluations)
    }
    points = [point for point in points if point.evaluations == most[point.degree]]
    best = min(points, key=lambda point: point.error)
    enough = [p for p in points if p.error <= max(best.error_high, problem.rounding)]
    simplest = [point for point in enough if point.degree == enough[0].degree]
    least = max(min(point.error for point in simplest), problem.rounding)
    equals = [point for point in simplest if point.error <= _SAME_ERROR * least]
    return min(equals, key=lambda p: (p.cond > _TRUSTED_COND, p.cond > 1.01, p.fit_seconds))


def _answered(problem: ProblemResults) -> list[Any]:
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
