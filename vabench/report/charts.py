"""The plots of a problem, and the performance profiles of a run."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from vabench.base.rounding import ROUNDING_LEVEL, SINGULAR_COND
from vabench.contracts.quantity import Quantity
from vabench.ranking.formatting import show_count, show_number, show_seconds
from vabench.report.plots import Axis, Guide, Plot, Point, Zone
from vabench.results.curves import BAND, ProblemResults
from vabench.results.ranking import TIME, VALUES

_DEGREE = Axis("degree", log=False)
_LARGEST_ERROR = 1e4  # Times the function's size. Larger errors would squash all the others.
_LARGEST_FACTOR = 1e6
_PROFILE_SHARE = 0.1
_FILE_NAMES = {"basis_drift": "drift"}  # Scripts know the file by this name.


def problem_plots(problem: ProblemResults, quantities: Sequence[Quantity]) -> list[list[Plot]]:
    """The plots that matter most, and the others: one for each quantity, and two of tradeoffs."""
    scale = problem.rounding / ROUNDING_LEVEL
    label = "Cross-validated RMS error" if problem.on_data else "Largest error"
    errors = Axis(
        label, least=1e-17 * scale, most=scale * (1 if problem.on_data else _LARGEST_ERROR)
    )
    rounding = [Zone("rounding level", 0, problem.rounding)]
    best = problem.curves.groupby("degree").best_error.median().dropna()
    guides = [Guide("least possible", list(best.index), list(best))] if len(best) else []
    by_degree = _curves(problem, "degree", "error")
    main = [Plot("error", _DEGREE, errors, by_degree, [] if problem.on_data else guides, rounding)]
    others: list[Plot] = []
    for quantity in quantities:
        shown = quantity.name not in (problem.error_column, "best_error")
        if shown and quantity.name in problem.rows and problem.numbers(quantity.name).notna().any():
            headline = quantity.headline and quantity.better
            (main if headline else others).append(_quantity_plot(problem, quantity))
    main.append(Plot("time", _DEGREE, Axis(TIME.label), _curves(problem, "degree", TIME.name)))
    for name, cost in ("error-time", TIME), ("error-evaluations", VALUES):
        curves = _curves(problem, cost.name, "error")
        others.append(Plot(name, Axis(cost.label), errors, curves, zones=rounding))
    return [main, others]


def _curves(problem: ProblemResults, x: str, y: str) -> dict[str, list[Point]]:
    """One column of the problem's curves against another."""
    shows = {"error": show_number, TIME.name: show_seconds, VALUES.name: show_count}
    bad = problem.rows[problem.rows.status != "ok"]
    statuses = dict(zip(zip(bad.method, bad.degree, strict=True), bad.status, strict=True))
    curves: dict[str, list[Point]] = {}
    for row in problem.curves.to_dict("records"):
        place, status = f"degree {row['degree']}", statuses.get((row["method"], row["degree"]))
        if math.isfinite(row["error"]):
            text = ", ".join(shows[name](row[name]) for name in (y, x) if name in shows)
            point = Point(row[x], row[y], place, text, (row[f"{y}_low"], row[f"{y}_high"]))
        else:
            failed = x == "degree" and status != "skipped"
            point = Point(
                row[x] if x == "degree" else np.nan, np.nan, place, status or "", failed=failed
            )
        curves.setdefault(row["method"], []).append(point)
    return curves


def _quantity_plot(problem: ProblemResults, quantity: Quantity) -> Plot:
    rows, floor = problem.rows, problem.floor(quantity)
    values = problem.numbers(quantity.name).where(rows.status == "ok")
    groups = values.groupby([rows.method, rows.degree])
    low = groups.quantile(BAND[0], interpolation="lower")
    high = groups.quantile(BAND[1], interpolation="higher")
    curves: dict[str, list[Point]] = {method: [] for method in rows.method[values.notna()].unique()}
    for ((method, degree), value), *band in zip(groups.median().items(), low, high, strict=True):
        if method in curves:
            point = Point(degree, value, f"degree {degree}", show_number(value), (band[0], band[1]))
            curves[method].append(point)
    axis = Axis(quantity.label, log=bool(values.min() > 0 or (floor and values.min() == 0)))
    zones = [Zone("rounding level", 0, floor)] if floor and axis.log else []
    if quantity.relative and axis.log:
        scale = problem.rounding / ROUNDING_LEVEL
        axis = Axis(quantity.label, least=1e-17 * scale, most=_LARGEST_ERROR * scale)
    elif axis.log and values.max() > SINGULAR_COND and quantity.name.endswith("cond"):
        axis = Axis(quantity.label, most=1e20)
        zones = [Zone("numerically singular", SINGULAR_COND, np.inf)]
    name = _FILE_NAMES.get(quantity.name, quantity.name.replace("_", "-"))
    return Plot(name, _DEGREE, axis, curves, zones=zones, note=quantity.description)


def profile_ratios(problems: list[ProblemResults], column: str) -> pd.DataFrame:
    """For each problem and degree, each method's value over the least; infinite with no answer."""
    parts = []
    for number, problem in enumerate(problems):
        curves = problem.curves[~problem.curves.method.isin(list(problem.broken_rules))]
        value = curves[column].clip(lower=problem.rounding if column == "error" else 0)
        value = value.where(np.isfinite(curves.error), np.inf)
        parts.append(curves[["method", "degree"]].assign(problem=number, value=value))
    table = pd.concat(parts)
    # A method that ran on a few of the problems cannot be set beside those that ran on many.
    entries = table.groupby("method").method.transform("size")
    table = table[entries >= _PROFILE_SHARE * entries.max()].copy()
    contest = table.groupby(["problem", "degree"]).value
    table["ratio"] = table.value / (least := contest.transform("min"))
    # A method that ran alone has beaten nobody.
    return table[np.isfinite(least) & (contest.transform("size") > 1)]


def profile_plots(problems: list[ProblemResults]) -> list[Plot]:
    """The share of its cases in which each method is within a factor of the best."""
    plots = []
    for name, column, what in ("profile", "error", "error"), ("profile-time", TIME.name, "time"):
        if not problems or (table := profile_ratios(problems, column)).empty:
            break
        largest = np.clip(1.5 * table.ratio[np.isfinite(table.ratio)].max(), 10, _LARGEST_FACTOR)
        factors, curves = np.geomspace(1.01, largest, 40), {}
        for method, ratios in table.groupby("method", sort=False).ratio:
            shares = np.searchsorted(np.sort(ratios), factors, side="right") / len(ratios)
            curves[str(method)] = [
                Point(factor, share, f"within {factor:.3g}×", f"{share:.0%}")
                for factor, share in zip(factors, shares, strict=True)
            ]
        up = Axis("Share of the cases within that factor", log=False)
        plots.append(Plot(name, Axis(f"factor over the least {what}"), up, curves, steps=True))
    return plots
