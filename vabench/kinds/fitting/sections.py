"""What the report shows of a problem, and the performance profiles of a run."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from vabench.base.rounding import SINGULAR_COND
from vabench.contracts.quantity import Quantity
from vabench.kinds.fitting.contest import FitContest, with_bands
from vabench.kinds.fitting.tables import detail_of
from vabench.ranking.contest import TIME, VALUES, WORST_COND, messages, numbers
from vabench.ranking.formatting import file_name, show_count, show_number, show_seconds, shown_as
from vabench.ranking.layout import Axis, Guide, Picture, Plot, Point, Section, TextTable, Zone
from vabench.ranking.scorecard import Previews
from vabench.toolkit import draw_points

_DEGREE = Axis("degree", log=False)
_LARGEST_FACTOR = 1e6
_PROFILE_SHARE = 0.1
_FILE_NAMES = {"basis_drift": "drift"}  # Scripts know the file by this name.


def problem_section(problem: FitContest, number: int, previews: Previews, alone: bool) -> Section:
    detail, first = detail_of(problem, alone), problem.first
    main, others = problem_plots(problem)
    samples = []
    if preview := previews.get((first.domain, first.sampler)):
        make = partial(_samples_figure, preview, int(first.dim))
        samples.append(Picture("samples", "One draw of the samples", make))
    study = f", in {first.study}" if problem.context.facts.get("experiments") else ""
    return Section(
        f"problem-{number}",
        f"{number}. {problem.title}{study}",
        f"{number:02}-{file_name(problem.full_name)}",
        main,
        [f"{problem.full_name}. The table is at {detail.heading}."],
        detail,
        more_figures=[*samples, *others],
        more_table=_tradeoffs(problem),
        messages=[
            (status, f"{method}: {len(rows)} {status}", f"at {_span(rows)}: {rows.message.iloc[0]}")
            for method, status, rows in messages(problem.rows)
        ],
    )


def _span(rows: pd.DataFrame) -> str:
    low, high = rows.degree.min(), rows.degree.max()
    return f"degree {low}" if low == high else f"degrees {low} to {high}"


def _tradeoffs(problem: FitContest) -> TextTable:
    def tied(points: list[Any], cost: str) -> str:
        names = ", ".join(point.method for point in points)
        return f"{names} ({'tied, ' if points[1:] else ''}{cost})"

    rows = [
        [
            f"{each.target:.1g}" if each.target < 1e-2 else f"{each.target:g}",
            tied(each.fastest, show_seconds(each.fastest[0].fit_seconds)),
            tied(each.fewest_values, show_count(each.fewest_values[0].evaluations) + " values"),
        ]
        for each in problem.tradeoffs()
    ]
    return TextTable([">to reach the error", "fastest", "fewest function values"], rows)


def _samples_figure(preview: dict[str, Any], dim: int) -> Any:
    """The picture that a worker took of one draw by this sampler on this domain."""
    from matplotlib.figure import Figure  # It is slow to load.

    figure = Figure(figsize=(3.9, 2.9))
    axes = figure.add_axes((0.15, 0.145, 0.8, 0.76))
    shown, count = len(preview["samples"]), preview["count"]
    draw_points(axes, preview["samples"], preview["outline"] if dim <= 2 else [])
    title = f"{count:,} samples" if shown == count else f"{shown:,} of {count:,} samples"
    axes.set_title(f"{title}, first two coordinates" if dim > 2 else title)
    return figure


def problem_plots(problem: FitContest) -> tuple[list[Plot], list[Plot]]:
    """The plots that matter most, and the others: one for each quantity, and two of tradeoffs."""
    errors, rounding = problem.main_axis, [Zone("rounding level", 0, problem.rounding)]
    best = problem.least_possible()
    guides = [Guide("least possible", list(best.index), list(best))] if len(best) else []
    main = [Plot("error", _DEGREE, errors, _curves(problem, "degree", "error"), guides, rounding)]
    if problem.rows.worst_cond.notna().any():
        solved = replace(WORST_COND, label="Condition number of the matrix solved with")
        main.append(_quantity_plot(problem, WORST_COND if problem.knows_worst_cond else solved))
    main.append(Plot("time", _DEGREE, Axis(TIME.label), _curves(problem, "degree", TIME.name)))
    others: list[Plot] = []
    for quantity in problem.context.declared.quantities:
        shown = quantity.name not in (problem.quantity.name, "best_error")
        if shown and numbers(problem.rows, quantity.name).notna().any():
            headline = quantity.headline and quantity.better
            (main if headline else others).append(_quantity_plot(problem, quantity))
    for name, cost in ("error-time", TIME), ("error-evaluations", VALUES):
        curves = _curves(problem, cost.name, "error")
        others.append(Plot(name, Axis(cost.label), errors, curves, zones=rounding))
    return main, others


def _curves(problem: FitContest, x: str, y: str) -> dict[str, list[Point]]:
    """One column of the problem's curves against another."""
    bad = problem.rows[problem.rows.status != "ok"]
    statuses = dict(zip(zip(bad.method, bad.degree, strict=True), bad.status, strict=True))
    curves: dict[str, list[Point]] = {}
    for row in problem.curves.to_dict("records"):
        place, status = f"degree {row['degree']}", statuses.get((row["method"], row["degree"]))
        if math.isfinite(row["error"]):
            text = ", ".join(shown_as(name)(row[name]) for name in (y, x) if name != "degree")
            point = Point(row[x], row[y], place, text, (row[f"{y}_low"], row[f"{y}_high"]))
        else:
            failed = x == "degree" and status != "skipped"
            point = Point(
                row[x] if x == "degree" else np.nan, np.nan, place, status or "", failed=failed
            )
        curves.setdefault(row["method"], []).append(point)
    return curves


def _quantity_plot(problem: FitContest, quantity: Quantity) -> Plot:
    rows, floor = problem.rows, problem.floor(quantity)
    values = numbers(rows, quantity.name).where(rows.status == "ok")
    bands = with_bands(values.to_frame().groupby([rows.method, rows.degree]))
    curves: dict[str, list[Point]] = {method: [] for method in rows.method[values.notna()].unique()}
    for (method, degree), value, low, high in bands.itertuples():
        if method in curves:
            point = Point(degree, value, f"degree {degree}", show_number(value), (low, high))
            curves[method].append(point)
    axis = Axis(quantity.label, log=bool(values.min() > 0 or (floor and values.min() == 0)))
    zones = [Zone("rounding level", 0, floor)] if floor and axis.log else []
    if quantity.relative and axis.log:
        axis = problem.error_axis(quantity.label)
    elif axis.log and values.max() > SINGULAR_COND and quantity.name.endswith("cond"):
        axis = Axis(quantity.label, most=1e20)
        zones = [Zone("numerically singular", SINGULAR_COND, np.inf)]
    name = _FILE_NAMES.get(quantity.name, quantity.name.replace("_", "-"))
    return Plot(name, _DEGREE, axis, curves, zones=zones, note=quantity.description)


def profile_ratios(problems: Sequence[FitContest], column: str) -> pd.DataFrame:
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


def profile_section(problems: Sequence[FitContest]) -> Section | None:
    """The share of its cases in which each method is within a factor of the best."""
    plots = []
    for name, column, what in ("profile", "error", "error"), ("profile-time", TIME.name, "time"):
        if (table := profile_ratios(problems, column)).empty:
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
    note = (
        "These are performance profiles, over every problem and degree at which a method met a "
        "rival. Higher is better. A curve that stays below 1 has cases with no answer, or off the "
        "scale."
    )
    title = "All problems and degrees together"
    return Section("profiles", title, "", plots, [note]) if plots else None
