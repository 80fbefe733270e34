"""Rankings as rows of text, for the terminal and the report."""

from vabench.results.curves import ProblemResults
from vabench.results.formatting import show_cond, show_count, show_number, show_ratio, show_seconds
from vabench.results.ranking import Standing, recommendation


def standings_table(
    problem: ProblemResults, found: list[Standing]
) -> tuple[list[str], list[list[str]]]:
    """The headers (> marks numbers) and rows. A column that is empty throughout is left out."""
    headers = ["method", f">{problem.error_name}", ">× best", ">degree", ">N", ">values", ">cond"]
    headers += [">fit time", "not ok"]
    rows = []
    for standing in found:
        point, cells = standing.point, [""] * (len(headers) - 2)
        if point is not None:
            cells = [
                show_number(point.error),
                show_ratio(standing.times_best),
                *map(show_count, (point.degree, point.basis_size, point.evaluations)),
                show_cond(point.cond),
                show_seconds(point.fit_seconds),
            ]
        rows.append([standing.method, *cells, standing.mishaps])
    kept = [place for place in range(len(headers)) if any(row[place] for row in rows)]
    return [headers[place] for place in kept], [[row[place] for place in kept] for row in rows]


def advice(problem: ProblemResults) -> str:
    """On data, the sentence that recommends a method and a degree."""
    point = recommendation(problem) if problem.on_data else None
    if point is None:
        return ""
    answered = problem.rows.degree[problem.rows.status == "ok"]
    at_the_end = point.degree == answered.max() == problem.rows.degree.max()
    return (
        f"Recommended: {point.method} at degree {point.degree}, with a cross-validated RMS "
        f"error of {show_number(point.error)}. That is the lowest degree within one standard error "
        "of the best."
        + " It is also the highest tried, so try higher --degrees."
        * bool(at_the_end)
    )
