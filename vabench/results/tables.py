"""One problem's ranking as text, the same for the terminal and the report."""

from collections.abc import Callable

from vabench.ranking.formatting import show_cond, show_count, show_number, show_ratio, show_seconds
from vabench.results.cards import BARRED, BEST, Sentence, listed
from vabench.results.ranking import NEAR, Leaders, Ranking, Standing

#: A basis that has drifted this far has lost half of its digits.
DRIFTED = 1e-8
_MEANINGS = {
    "won–lost": "counts the trials against the first method",
    "× possible": "is the error over the least that any polynomial of this degree has",
    "forward_error": "is the distance from the exact least-squares polynomial",
    "values": "counts the function values used",
    "cond": "is the condition number of the matrix solved with",
    "own best": "is a lower error at another degree",
}


def heading(ranking: Ranking) -> str:
    """The problem's details, and the degree at which it is ranked."""
    rows = ranking.problem.rows
    size = int(rows.basis_size[rows.degree == ranking.degree].iloc[0])
    return f"degree {ranking.degree}, N = {size:,}; {ranking.problem.details}"


def problem_sentences(ranking: Ranking) -> list[Sentence]:
    """The answer to each question that the rows can answer, if there is a choice of methods."""
    standings = ranking.standings
    rivals = [method for method, each in standings.items() if each.status and not each.broken_rule]
    found = []
    if len(standings) > 1 and ranking.most_accurate:
        least = standings[ranking.most_accurate[0]].point.error
        level = ", which is rounding level" if least <= ranking.problem.rounding else ""
        figure = f"The least error is {show_number(least)}{level}"
        found.append(Sentence("Most accurate", _tie(ranking.most_accurate, rivals, figure)))
        for leaders in ranking.by.values():
            if leaders.trials.quantity.headline and leaders.methods:
                found.append(_sentence(leaders, "", show_number))
    if found and not ranking.problem.on_data:  # On data, the recommendation weighs the costs.
        # A disturbed rival might have been the fastest.
        disturbed = any(each.disturbed for each in standings.values())
        unsure = ", but some times were disturbed" if disturbed else ""
        among = f" within {NEAR}× of the least error"
        found.append(_sentence(ranking.fastest, among, lambda time: show_seconds(time) + unsure))
        found.append(_sentence(ranking.fewest_values, among, show_count))
    if drifts := [
        f"{method} ({each.point.basis_drift:.0e})"
        for method, each in standings.items()
        if each.point is not None and each.point.basis_drift > DRIFTED
    ]:
        text = f"{listed(drifts, len(drifts))}. The basis that is evaluated differs by that much "
        found.append(Sentence("Drifted", text + "from the matrix solved with.", warns=True))
    return found


def _sentence(leaders: Leaders, among: str, show: Callable[[float], str]) -> Sentence:
    trials = leaders.trials
    figure = f"The best figure is {show(trials.figures[leaders.methods[0]])}"
    return Sentence(trials.quantity.topic + among, _tie(leaders.methods, trials.order(), figure))


def _tie(best: list[str], rivals: list[str], figure: str) -> str:
    """The leaders by name, unless most methods tie."""
    worse = [method for method in rivals if method not in best]
    if len(best) > 1 and not worse:
        return f"{'both' if len(best) == 2 else f'all {len(best)}'} methods tie. {figure}."
    if len(best) > max(4, len(worse)):
        return f"{len(best)} methods tie. {figure}. Worse: {listed(worse)}."
    return f"{listed(best, len(best))}{' tie' if len(best) > 1 else ''}. {figure}."


def standings_table(ranking: Ranking) -> tuple[list[str], list[list[str]]]:
    """The headers (> marks numbers) and rows. A column that is empty throughout is left out."""
    rows = [_cells(ranking, standing) for standing in ranking.standings.values()]
    headers = dict.fromkeys(header for row in sorted(rows, key=len)[::-1] for header in row)
    kept = [header for header in headers if any(row.get(header) for row in rows)]
    return kept, [[row.get(header, "") for header in kept] for row in rows]


def _cells(ranking: Ranking, standing: Standing) -> dict[str, str]:
    point, best, method = standing.point, standing.own_best, standing.method
    mark = BARRED if standing.broken_rule else BEST if standing.leads else " "
    cells = {"  method": f"{mark} {method}"}
    if point is not None:
        record = standing.record if ranking.trials > 1 else None
        cells[f">{ranking.problem.error_column}"] = show_number(point.error)
        cells[">won–lost"] = "{}–{}".format(*record) if record else ""
        cells[">× possible"] = show_ratio(point.max_error / point.best_error)
        for name, leaders in ranking.by.items():
            if leaders.trials.quantity.headline:
                cells[f">{name}"] = show_number(leaders.trials.figures[method])
        cells[">values"], cells[">cond"] = show_count(point.evaluations), show_cond(point.cond)
        cells[">time"] = ("~" if standing.disturbed else "") + show_seconds(point.fit_seconds)
    elsewhere = best is not None and best.degree != ranking.degree
    lower = elsewhere and (point is None or 2 * best.error < point.error)
    cells[">own best"] = f"{show_number(best.error)} at {best.degree}" if lower else ""
    return cells | {"not ok": standing.failures}


def table_key(rankings: list[Ranking]) -> str:
    """What the mark and the columns of these problems' tables mean."""
    shown = {header.lstrip(">") for each in rankings for header in standings_table(each)[0]}
    meanings = [f"“{name}” {meaning}" for name, meaning in _MEANINGS.items() if name in shown]
    return f"{BEST} marks the least error, and those that tie with it. {'; '.join(meanings)}."
