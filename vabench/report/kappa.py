"""κ-plots: the errors of orthogonalizers against the condition number of their matrix."""

import numpy as np

from vabench.ranking.formatting import show_cond, show_number
from vabench.report.plots import Axis, Guide, Plot, Point
from vabench.results.contests import MEASURES, Contest

_LARGEST_COND = 1e18  # A computed κ says nothing more beyond this.
_TOP = 1e3  # A loss of orthogonality is at most N, which is seldom above this.
_LABELS = [
    "Loss of orthogonality",
    "Residual of the factors",
    "Cholesky residual",
    "Distance from the exact polynomial, over |f|",
]


def kappa_plots(contest: Contest) -> list[Plot]:
    """A plot for each error that was measured. The first has the lines uκ and uκ²."""
    points, u = contest.points.dropna(subset="input_cond"), contest.unit
    across = Axis("condition number κ", least=1, most=_LARGEST_COND)
    ends = np.clip([points.input_cond.min(), points.input_cond.max()], 1, _LARGEST_COND)
    guides = [Guide("uκ", list(ends), list(u * ends)), Guide("uκ²", list(ends), list(u * ends**2))]
    plots: list[Plot] = []
    for column, label in zip(MEASURES, _LABELS, strict=True):
        curves: dict[str, list[Point]] = {}
        for row in points.sort_values("shared_cond", kind="stable").to_dict("records"):
            place = f"{contest.step} {row['step']}, κ = {show_cond(row['shared_cond'])}"
            failed = row["status"] != "ok"
            text = row["status"] if failed else show_number(row[column])
            point = Point(row["input_cond"], row[column], place, text, failed=failed)
            curves.setdefault(row["orthogonalizer"], []).append(point)
        if not plots or points[column].notna().any():
            up = Axis(label, least=u / 30, most=_TOP)
            plots.append(
                Plot(column.replace("_", "-"), across, up, curves, [] if plots else guides)
            )
    return plots
