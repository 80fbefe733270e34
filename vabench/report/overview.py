"""One table of method by problem, coloured by the distance from the exact polynomial."""

import math
from dataclasses import dataclass

from vabench.results.formatting import show_number
from vabench.results.ranking import Ranking, Standing

_MOST_METHODS = 20
_DIGITS_IN_A_SHADE = 3
_DARKEST = 4


@dataclass(frozen=True)
class Cell:
    """A forward error and an error, or what went wrong. ``shade`` is 0 at rounding level."""

    text: str
    error: str = ""
    shade: int | None = None


@dataclass(frozen=True)
class Overview:
    methods: list[str]
    rows: list[tuple[int, Ranking, list[Cell]]]


def overview(rankings: list[Ranking]) -> Overview | None:
    """For a run in which several problems have forward errors, if their methods fit on a page."""
    numbered = [(number, each) for number, each in enumerate(rankings, 1) if each.most_exact]
    methods = list(dict.fromkeys(name for _, each in numbered for name in each.problem.methods))
    if len(numbered) < 2 or len(methods) > _MOST_METHODS:
        return None
    rows = []
    for number, ranking in numbered:
        cells = {each.method: _cell(ranking, each) for each in ranking.standings}
        rows.append((number, ranking, [cells.get(method, Cell("")) for method in methods]))
    return Overview(methods, rows)


def _cell(ranking: Ranking, standing: Standing) -> Cell:
    if standing.point is None:
        rows = ranking.problem.rows
        own = rows.status[(rows.method == standing.method) & (rows.degree == ranking.degree)]
        return Cell(", ".join(own[own != "ok"].unique()))
    distance, error = standing.point.forward_error, show_number(standing.point.error)
    if math.isnan(distance):
        return Cell("–", error)
    lost = math.log10(max(1, distance / ranking.problem.rounding))
    return Cell(show_number(distance), error, int(min(lost / _DIGITS_IN_A_SHADE + 0.67, _DARKEST)))
