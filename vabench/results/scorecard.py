"""The scorecard of methods by problems, and the sentences that it supports."""

import math
from collections import Counter

import numpy as np
import pandas as pd

from vabench.base.rounding import ROUNDING_LEVEL
from vabench.contracts.quantity import Quantity
from vabench.ranking.formatting import show_factor, show_number
from vabench.ranking.pairs import CLEAR_LEAD, ENOUGH_TRIALS
from vabench.results.advice import advice
from vabench.results.cards import (
    BEST,
    FAILS,
    Scorecard,
    ScoreCell,
    ScoreColumn,
    ScoreLine,
    Sentence,
    barred_sentences,
    listed,
)
from vabench.results.ranking import NEAR, TIME, VALUES, Ranking, Standing
from vabench.results.tables import problem_sentences

#: A method fails on a problem if it gives no answer, or loses three digits against the best.
FAILURE = 1000
_MOST_FAILURES = 6


def method_card(rankings: list[Ranking]) -> Scorecard:
    """The methods, first by how often their error is near the least, and then by their time.

    On one problem they stand in the order of their errors.
    """
    methods = list(dict.fromkeys(name for each in rankings for name in each.problem.methods))
    barred = {k: v for each in rankings for k, v in each.problem.broken_rules.items()}
    near = Counter(m for each in rankings for m, it in each.standings.items() if it.near)
    most = max(near.values(), default=0)
    group = [method for method in methods if near[method] == most > 0]
    times = _relative_costs(rankings, TIME, group).reindex(methods)
    count = len(rankings)
    if count == 1:
        methods = list(rankings[0].standings)
    else:
        last_if_untimed = times.fillna(np.inf)
        methods.sort(key=lambda m: (m in barred, -near[m], last_if_untimed[m]))
    short = [] if rankings[0].problem.on_data else _in_short(rankings, times[group], barred)
    if methods[0] in group:
        times /= times[methods[0]]
    lines = [
        ScoreLine(
            method,
            [_cell(each.standings.get(method)) for each in rankings],
            [
                ScoreCell("" if method in barred else f"{near[method]} of {count}", near[method]),
                ScoreCell(show_factor(times[method]), times[method]),
            ],
            barred.get(method, ""),
        )
        for method in methods
    ]
    if count == 1:
        sentences = problem_sentences(rankings[0])
    else:
        group = [method for method in methods if method in group]
        sentences = _overall(rankings, group, most, len(methods) - len(barred), times)
        sentences += _by_quantities(rankings) + _failures(lines)
    return Scorecard(
        "method",
        _caption(rankings),
        [
            ScoreColumn(str(number), f"{each.problem.title}, degree {each.degree}", ranking=each)
            for number, each in enumerate(rankings, start=1)
        ],
        {"near best": "near_best", "time": "relative_time"},
        lines,
        _key(rankings),
        [it for each in rankings for it in advice(each.problem)]
        + short
        + sentences
        + _unfitted(rankings)
        + barred_sentences(barred),
    )


def _cell(standing: Standing | None) -> ScoreCell:
    if standing is None or standing.status in ("", "skipped"):
        return ScoreCell(standing.status if standing else "")
    if standing.point is None:
        return ScoreCell(standing.status, ratio=math.inf, fails=True)
    error, ratio = standing.point.error, standing.ratio
    return ScoreCell(show_number(error), error, ratio, standing.leads, ratio > FAILURE)


def _caption(rankings: list[Ranking]) -> str:
    if rankings[0].problem.on_data:
        return "Cross-validated RMS error (rms_error), at the degree that predicts best"
    return "Largest error (max_error) on each problem"


def _key(rankings: list[Ranking]) -> str:
    ties = f"Errors below {ROUNDING_LEVEL:g} times the function's size count as that much"
    if rankings[0].problem.on_data:
        ties = "Errors within one standard error tie"
    elif any(each.trials < ENOUGH_TRIALS for each in rankings):
        ties += f", and with under {ENOUGH_TRIALS} trials those within {CLEAR_LEAD}× tie"
    return (
        f"{BEST} least error, or tied for least. {FAILS} fails: no answer, or over {FAILURE:,}× "
        f"the least error. {ties}. “Near best” counts the problems where the error is within "
        f"{NEAR}× of the least. “Time” is the geometric mean time to fit, against the first method."
    )


def _relative_costs(rankings: list[Ranking], cost: Quantity, group: list[str]) -> pd.Series:
    """Each method's geometric mean cost over the problems, against the least in ``group``.

    Each problem's mean is taken out first, so that missing a costly problem is no gain.
    """
    table = pd.DataFrame(
        [
            {m: getattr(it.point, cost.name) for m, it in each.standings.items() if it.point}
            for each in rankings
        ],
        dtype=float,
    )
    logs = np.log(table.clip(lower=np.finfo(float).tiny))
    means = np.exp(logs.sub(logs[group or table.columns].mean(axis=1), axis=0).mean())
    return means / means[group or table.columns].min()


def _in_short(rankings: list[Ranking], times: pd.Series, barred: dict[str, str]) -> list[Sentence]:
    """Which to use, unless all tie; and which to avoid, if they fail more often than those.

    ``times`` are those of the most accurate. Of the fastest, those that are best most often win.
    """
    stars = Counter(method for each in rankings for method in each.most_accurate)
    fastest = list(times[times <= TIME.tie].sort_values().index)
    best = [name for name in fastest if stars[name] == max(stars[each] for each in fastest)]
    failures: Counter[str] = Counter()
    for each in rankings:
        failures.update(
            {m: int(_cell(it).fails) for m, it in each.standings.items() if m not in barred}
        )
    if not 0 < len(best) < len(failures):
        return []
    worst = [name for name, count in failures.most_common() if count > failures[best[0]]]
    like = "these" if rankings[1:] else "this one"
    text = f"on problems like {like}, use {listed(best, last='or')}."
    return [Sentence("In short", f"{text} Avoid {listed(worst)}." if worst else text)]


def _overall(
    rankings: list[Ranking], group: list[str], most: int, rivals: int, times: pd.Series
) -> list[Sentence]:
    """Who is near the least error most often, and which of those cost least."""
    if rivals < 2 or not group:
        return []
    where = f"within {NEAR}× of the least error on {_share(most, len(rankings))}"
    if len(group) == 1:
        text = f"{group[0]}, which is {where}. No other method does as well."
        return [Sentence("Most accurate overall", text)]
    everyone = "both methods" if rivals == 2 else f"all {rivals} methods"
    who = f"{everyone} tie. They" if len(group) == rivals else listed(group)
    text = f"{who} are {where}."
    stars = Counter(m for each in rankings for m in each.most_accurate if m in group)
    top = [method for method in group if stars[method] == max(stars.values(), default=0)]
    if 2 * len(top) <= len(group):
        verb = "is" if len(top) == 1 else "are"
        slower = ", but slower" if times[top].min() > TIME.tie else ""
        text += f" Of those, {listed(top)} {verb} starred most often{slower}."
    values = _relative_costs(rankings, VALUES, group)
    return [
        Sentence("Most accurate overall", text),
        _cheapest(TIME, times[group].sort_values(), "takes {} as long"),
        _cheapest(VALUES, values[group].sort_values(), "uses {} as many"),
    ]


def _cheapest(cost: Quantity, means: pd.Series, costlier: str) -> Sentence:
    best, rest = means[means <= cost.tie], means[means > cost.tie]
    if rest.empty:
        text = "both tie." if len(best) == 2 else f"all {len(best)} tie."
    else:
        lag = costlier.format(show_factor(rest.iloc[0]))
        verb = " tie" if len(best) > 1 else ""
        text = f"{listed(list(best.index))}{verb}. The next, {rest.index[0]}, {lag}."
    return Sentence(f"{cost.topic} at that accuracy", text)


def _by_quantities(rankings: list[Ranking]) -> list[Sentence]:
    """For each quantity that asks for a sentence, who is best most often."""
    found = []
    for name in dict.fromkeys(name for each in rankings for name in each.by):
        boards = [each.by[name] for each in rankings if name in each.by]
        quantity = boards[0].trials.quantity
        rivals = {method for board in boards for method in board.trials.order()}
        wins = Counter(method for board in boards for method in board.methods)
        if quantity.headline and len(rivals) > 1 and wins:
            top = [method for method, count in wins.items() if count == max(wins.values())]
            where = _share(wins[top[0]], len(boards))
            text = f"{listed(top)}, best or tied for best on {where}."
            if len(top) == len(rivals):
                text = f"all {len(top)} methods that have a {name} tie."
            found.append(Sentence(quantity.topic, text))
    return found


def _failures(lines: list[ScoreLine]) -> list[Sentence]:
    """Methods that fail on the same problems are named together, the worst first."""
    alike: dict[tuple[int, ...], list[str]] = {}
    failing = [(c.ratio, c, line.name) for line in lines for c in line.cells if c.fails]
    for line in lines:
        if places := tuple(n for n, cell in enumerate(line.cells, start=1) if cell.fails):
            alike.setdefault(places, []).append(line.name)
    if not failing:
        return [Sentence("Fails", "no method fails on these problems.")]
    groups = sorted(alike.items(), key=lambda group: -len(group[0]))
    parts = [
        f"{listed(names)} on problem{'s' if places[1:] else ''} {listed(list(map(str, places)), 8)}"
        for places, names in groups[:_MOST_FAILURES]
    ]
    if rest := sum(len(names) for _, names in groups[_MOST_FAILURES:]):
        parts.append(f"and {rest} more")
    text = "; ".join(parts) + "."
    if measured := [each for each in failing if not math.isnan(each[1].value)]:
        _, cell, name = max(measured, key=lambda each: each[0])
        text += f" The worst is {name}, with an error of {cell.text}."
    return [Sentence("Fails", text, warns=True)]


def _unfitted(rankings: list[Ranking]) -> list[Sentence]:
    """A star is no praise where the polynomial 0 would do better."""
    places = [
        str(number)
        for number, each in enumerate(rankings, start=1)
        for best in each.most_accurate[:1]
        if each.standings[best].point.error > each.problem.rows.value_scale.max() > 0
    ]
    where = f"on problem{'s' if places[1:] else ''} {listed(places, 8)}, " if rankings[1:] else ""
    text = f"{where}even the least error is larger than the function."
    return [Sentence("No method does well", text, warns=True)] if places else []


def _share(count: int, total: int) -> str:
    if total == 1:
        return "the one problem that has it"
    if count == total:
        return "both problems" if total == 2 else f"all {total} problems"
    return f"{count} of {total} problems"
