"""What a run on data recommends."""

from typing import Any

import numpy as np

from vabench.ranking.formatting import show_number
from vabench.regression.cross_validation import first_adequate
from vabench.results.cards import Sentence
from vabench.results.curves import ProblemResults
from vabench.results.ranking import SAME_ERROR, answered

_TRUSTED_COND = 1e8  # A recommended method keeps at least half of the digits in its coefficients.


def recommendation(problem: ProblemResults) -> Any:
    """The lowest degree within one standard error of the least cross-validated error, or None.

    Of the methods there, the most accurate; of equals, a well-conditioned one, then the fastest.
    """
    points = answered(problem) if problem.on_data else []
    points = [point for point in points if point.method not in problem.broken_rules]
    if not points:
        return None
    # A method that drops measurements and still seems better does so by the luck of the folds.
    most = {
        point.degree: point.evaluations for point in sorted(points, key=lambda p: p.evaluations)
    }
    points = [point for point in points if point.evaluations == most[point.degree]]
    errors, highs = np.array([(point.error, point.error_high) for point in points]).T
    degree = points[first_adequate(errors, highs, problem.rounding)].degree
    simplest = [point for point in points if point.degree == degree]
    least = max(min(point.error for point in simplest), problem.rounding)
    equals = [point for point in simplest if point.error <= SAME_ERROR * least]
    return min(equals, key=lambda p: (p.cond > _TRUSTED_COND, p.cond > 1.01, p.fit_seconds))


def advice(problem: ProblemResults) -> list[Sentence]:
    """The sentence that recommends a method and a degree, if there is one."""
    point = recommendation(problem)
    if point is None:
        return []
    rows, outlook = problem.rows, ""
    if point.error > problem.rounding and point.degree == rows.degree.max():
        outlook = " It is also the highest tried, so try higher --degrees."
    elif point.error > problem.rounding and point.degree == answered(problem)[-1].degree:
        outlook = " No higher degree ended ok in every fold, so one might still be better."
    text = (
        f"{point.method} at degree {point.degree}, with a cross-validated RMS "
        f"error of {show_number(point.error)}. That is the lowest degree within one standard error "
        f"of the best.{outlook}"
    )
    return [Sentence("Recommended", text)]


def review_of(run: dict[str, Any], problem: ProblemResults) -> dict[str, Any]:
    """What the run stored on its recommendation: ``warnings``, a ``command`` and a ``picture``."""
    stored = run.get("reviews", {}).get(problem.space, {})
    return {"warnings": [], "command": "", "picture": ""} | stored
