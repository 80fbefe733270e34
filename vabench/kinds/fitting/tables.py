"""One problem's ranking as text, the same for the terminal and the report."""

from typing import Any

from vabench.kinds.fitting.contest import FitContest
from vabench.ranking.contest import TIME, VALUES, Times
from vabench.ranking.formatting import (
    listed,
    show_cond,
    show_count,
    show_number,
    show_ratio,
    show_seconds,
    winners,
)
from vabench.ranking.layout import Detail, Sentence, TextTable
from vabench.ranking.pairs import NEAR, Ranking
from vabench.ranking.scorecard import BARRED, BEST, DISTURBED

#: A basis that has drifted this far has lost half of its digits.
DRIFTED = 1e-8
_MEANINGS = {
    "won–lost": "counts the trials against the first method",
    "× possible": "is the error over the least that any polynomial of this degree has",
    "forward_error": "is the distance from the exact least-squares polynomial",
    "values": "counts the function values used",
    "cond": "is the condition number of the matrix solved with",
    "worst_cond": "is that of the worst matrix factored",
    "own best": "is a lower error at another degree",
}


def detail_of(contest: FitContest, alone: bool) -> Detail:
    """The sentences of a problem that is ``alone`` stand with the scorecard."""
    size = int(contest.ranked_rows.basis_size.iloc[0])
    heading = f"degree {contest.degree}, N = {size:,}; {contest.setting}"
    sentences = [] if alone else problem_sentences(contest)
    return Detail(contest.title, heading, _standings(contest), sentences)


def standing_order(contest: FitContest) -> list[str]:
    return list(dict.fromkeys([*contest.result.order, *contest.statuses]))


def problem_sentences(contest: FitContest) -> list[Sentence]:
    """The answer to each question that the rows can answer, if there is a choice of methods."""
    result, found = contest.result, []
    if len(contest.statuses) > 1 and result.leaders:
        met = [m for m in standing_order(contest) if contest.statuses[m] not in ("", "skipped")]
        rivals = [method for method in met if method not in result.barred]
        least = result.figures[result.leaders[0]]
        level = ", which is rounding level" if least <= contest.rounding else ""
        figure = f"The least error is {show_number(least)}{level}"
        found.append(Sentence("Most accurate", _tie(result, rivals, figure)))
        found += [_sentence(each) for each in _headlines(contest) if each.leaders]
    if found and contest.names_costs:
        among = f" within {NEAR}× of the least error"
        if Times([contest]).fastest(result.adequate) is None:
            found.append(Sentence(TIME.topic + among, "none is named, as times were disturbed."))
        else:
            found.append(_sentence(contest.cheapest(TIME), among))
        found.append(_sentence(contest.cheapest(VALUES), among))
    drifts = contest.figures("basis_drift")[result.order]
    if named := [f"{method} ({drift:.0e})" for method, drift in drifts[drifts > DRIFTED].items()]:
        text = f"{listed(named, len(named))}. The basis that is evaluated differs by that much "
        found.append(Sentence("Drifted", text + "from the matrix solved with.", warns=True))
    return found


def _headlines(contest: FitContest) -> list[Ranking]:
    return [contest.ranking(each) for each in contest.context.declared.headlines]


def _sentence(ranking: Ranking, among: str = "") -> Sentence:
    figure = f"The best figure is {ranking.shown(ranking.leaders[0])}"
    return Sentence(ranking.quantity.topic + among, _tie(ranking, ranking.order, figure))


def _tie(ranking: Ranking, rivals: list[str], figure: str) -> str:
    """The leaders by name, unless most methods tie; then the others."""
    best, worse = ranking.leaders, [name for name in rivals if name not in ranking.unbeaten]
    most = max(4, len(worse))
    text = f"{winners(best, len(rivals), 'methods', most)}. {figure}."
    if worse and len(best) > most:
        text += f" Worse: {listed(worse)}."
    if undecided := ranking.unbeaten[len(best) :]:
        text += f" The trials are too few to tell for {listed(undecided)}."
    return text


def _standings(contest: FitContest) -> TextTable:
    """A column that is empty throughout is left out."""
    methods, own_best, rows = standing_order(contest), contest.own_best(), contest.rows
    failures = rows[rows.status != "ok"].groupby(["method", "status"]).size().to_dict()
    lines = [
        _cells(contest, method, own_best.get(method))
        | {"not ok": ", ".join(f"{n} {s}" for (m, s), n in failures.items() if m == method)}
        for method in methods
    ]
    headers = dict.fromkeys(header for line in sorted(lines, key=len)[::-1] for header in line)
    kept = [header for header in headers if any(line.get(header) for line in lines)]
    cells = [[line.get(header, "") for header in kept] for line in lines]
    outcomes = ["leads" if method in contest.result.leaders else "" for method in methods]
    return TextTable(kept, cells, table_key(kept), outcomes)


def _cells(contest: FitContest, method: str, best: Any) -> dict[str, str]:
    point, result = contest.points.get(method), contest.result
    mark = BARRED if method in result.barred else BEST if method in result.leaders else " "
    cells = {"  method": f"{mark} {method}"}
    declared = contest.context.declared.of(method)
    cells["basis"] = "" if declared.purpose == "basis" else declared.basis
    if point is not None:
        paired = contest.trials > 1 and method != result.order[0]
        cells[f">{contest.quantity.name}"] = show_number(point.error)
        cells[">won–lost"] = (
            "{}–{}".format(*result.record(method, result.order[0])) if paired else ""
        )
        cells[">× possible"] = show_ratio(point.max_error / point.best_error)
        cells |= {f">{each.quantity.name}": each.shown(method) for each in _headlines(contest)}
        cells[">values"], cells[">cond"] = show_count(point.evaluations), show_cond(point.cond)
        worst = point.worst_cond
        cells[">worst_cond"] = show_cond(worst) if worst > 2 * point.cond else ""
        unsure = DISTURBED if contest.disturbed.at[0, method] else ""
        cells[">time"] = unsure + show_seconds(point.fit_seconds)
    elsewhere = best is not None and best.degree != contest.degree
    lower = elsewhere and (point is None or 2 * best.error < point.error)
    return cells | {">own best": f"{show_number(best.error)} at {best.degree}" if lower else ""}


def table_key(headers: list[str]) -> str:
    """What the mark and these columns mean."""
    meanings = [
        f"“{name}” {meaning}" for name, meaning in _MEANINGS.items() if f">{name}" in headers
    ]
    return f"{BEST} marks the least error, and those that tie with it. {'; '.join(meanings)}."
