"""The curves of a problem, and the performance profile of a run."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from vabench.base.rounding import ROUNDING_LEVEL, SINGULAR_COND
from vabench.report.pictures import draw_samples
from vabench.report.style import Looks, plain
from vabench.results.curves import ProblemResults

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_MARKERS = 25
_LARGEST_FACTOR = 1e6
_PROFILE_SHARE = 0.1


@dataclass(frozen=True)
class Panel:
    """One column of the curves against another."""

    name: str
    x: str
    y: str


PANELS = [
    Panel("error", "basis_size", "error"),
    Panel("cond", "basis_size", "cond"),
    Panel("drift", "basis_size", "basis_drift"),
    Panel("time", "basis_size", "fit_seconds"),
    Panel("error-time", "fit_seconds", "error"),
    Panel("error-evaluations", "evaluations", "error"),
]
_FORWARD = Panel("forward-error", "basis_size", "forward_error")
_AXIS_NAMES = {
    "basis_size": "N, the size of the basis",
    "cond": "condition number",
    "basis_drift": "drift of the basis",
    "forward_error": "distance from the exact fit, p*",
    "fit_seconds": "time to fit (s)",
    "evaluations": "function values used",
}


def panels_of(problem: ProblemResults) -> list[Panel]:
    """The six that every problem has, and then the forward error if it was measured."""
    return PANELS + [_FORWARD] * bool(problem.curves.forward_error.notna().any())


def log_axis(axes: Axes, which: str) -> None:
    """A logarithmic axis over whole decades, with plain-text labels, which draw far faster."""
    axes.set(**{f"{which}scale": "log"})
    low, high = np.log10(getattr(axes, f"get_{which}lim")())
    if high - low < 2:
        # At least one decade, or a condition number of 1 + ε would seem to vary wildly.
        first = np.floor(low + 0.1)
        last = max(np.ceil(high - 0.1), first + 1)
        axes.set(**{f"{which}lim": (10 ** min(low, first - 0.05), 10 ** max(high, last + 0.05))})
    axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(LogLocator(numticks=7))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(power_of_ten))


def power_of_ten(value: float, _: Any) -> str:
    power = np.log10(value)
    if abs(power - round(power)) > 1e-6 or 0 <= round(power) <= 2:
        return f"{value:g}"
    return "10" + str(round(power)).translate(_SUPERSCRIPTS)


def draw_panel(axes: Axes, problem: ProblemResults, panel: Panel, looks: Looks) -> None:
    """Medians with their bands. Values off the scale are drawn at its edge."""
    scale = problem.rounding / ROUNDING_LEVEL
    low, high = {
        "error": (1e-17 * scale, 1e6 * scale),
        "forward_error": (1e-17 * scale, 1e6 * scale),
        "cond": (1, 1e20),
        "basis_drift": (1e-17, 1e6),
    }.get(panel.y, (1e-7, np.inf))
    axes.set(xlabel=_AXIS_NAMES[panel.x], ylabel=_AXIS_NAMES.get(panel.y, problem.error_name))
    drawn = False
    for method, curve in problem.curves.groupby("method", sort=False):
        answered = np.isfinite(curve.error.to_numpy())
        y, below, above = (
            np.where(answered, curve[panel.y + end].to_numpy().clip(low, high), np.nan)
            for end in ("", "_low", "_high")
        )
        if np.isnan(y).all():
            continue
        x, look, drawn = curve[panel.x].to_numpy(), looks(method), True
        axes.plot(x, y, markevery=1 + len(x) // _MOST_MARKERS, **look)
        if (below < above).any():
            axes.fill_between(x, below, above, color=look["color"], alpha=0.15, linewidth=0)
    if panel.name == "error":
        _mark_mishaps(axes, problem, looks)
    if not drawn:
        axes.text(0.5, 0.5, "no values", transform=axes.transAxes, ha="center", color="grey")
        axes.set(yticks=[], **({} if panel.name == "error" else {"xticks": []}))
        return
    log_axis(axes, "y")
    if panel.x == "basis_size":
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    else:
        log_axis(axes, "x")
    _shade(axes, panel, problem)


def _shade(axes: Axes, panel: Panel, problem: ProblemResults) -> None:
    """Grey out where differences mean nothing, and draw the best possible error."""
    if panel.name == "error":
        best = problem.curves.groupby("basis_size").best_error.median().dropna()
        if len(best) and not problem.on_data:
            axes.plot(best.index, best, "_-", color="grey", linewidth=3, mew=3, alpha=0.5, zorder=1)
    bottom, top = axes.get_ylim()
    if panel.y.endswith("error") and bottom < problem.rounding:
        axes.axhspan(bottom, min(problem.rounding, top), color="#f0f0f0", zorder=0)
    if panel.y == "cond" and top > SINGULAR_COND:
        axes.axhspan(max(SINGULAR_COND, bottom), top, color="#f0f0f0", zorder=0)
    axes.set_ylim(bottom, top)


def _mark_mishaps(axes: Axes, problem: ProblemResults, looks: Looks) -> None:
    """Above the plot, a method's marker at each N where one of its cases did not end ok."""
    bad = problem.rows[problem.rows.status != "ok"]
    if bad.empty:
        return
    for place, (method, rows) in enumerate(bad.groupby("method", sort=False)):
        sizes = rows.basis_size.unique()
        axes.plot(
            sizes,
            np.full(len(sizes), 1.03 + 0.012 * (place % 6)),
            transform=axes.get_xaxis_transform(),
            clip_on=False,
            **looks(method),
        )[0].set_linestyle("none")
    axes.text(-0.02, 1.04, "not ok", transform=axes.transAxes, ha="right", color="#a00000")


def add_legend(
    figure: Figure, methods: list[str], looks: Looks, columns: int, best: bool = False
) -> None:
    handles = [Line2D([], [], **looks(method)) for method in methods]
    labels = [plain(method, 48) for method in methods]
    if best:
        handles.append(Line2D([], [], color="grey", linewidth=3, alpha=0.5))
        labels.append("best possible")
    place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
    # About how many inches an entry takes.
    widest = 0.7 + 0.07 * max(len(line) for text in labels for line in text.split("\n"))
    fitting = max(1, int(figure.get_figwidth() / widest))
    figure.legend(handles, labels, loc=place, ncols=min(columns, fitting))


def _has_best(problem: ProblemResults) -> bool:
    return bool(problem.curves.best_error.notna().any()) and not problem.on_data


def problem_figure(problem: ProblemResults, preview: Any, looks: Looks) -> Figure:
    """All panels of a problem, and its samples. The layout is fixed, since fitting it is slow."""
    legend = 0.2 + 0.22 * ((len(problem.methods) + 3) // 3)
    height = 5.4 + legend
    figure = Figure(figsize=(12, height))
    margins: Any = {"left": 0.06, "right": 0.99, "top": 0.94, "bottom": (0.4 + legend) / height}
    panels = panels_of(problem)
    full = len(panels) > len(PANELS)
    ratios = [1, 1, 1, 1 if full else 0.75]
    gap = 0.5 if full else 0.3  # Then the samples' title stands between the rows.
    grid = figure.add_gridspec(2, 4, width_ratios=ratios, wspace=0.32, hspace=gap, **margins)
    places = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3)]
    for place, panel in zip(places, panels, strict=False):
        draw_panel(figure.add_subplot(grid[place]), problem, panel, looks)
    if preview:
        draw_samples(figure.add_subplot(grid[1, 3] if full else grid[:, 3]), preview, problem.dim)
    add_legend(figure, problem.methods, looks, 5, _has_best(problem))
    return figure


def panel_figure(problem: ProblemResults, panel: Panel, looks: Looks) -> Figure:
    """One panel, at the width of a journal's text."""
    figure = Figure(figsize=(5.2, 4.2), layout="constrained")
    draw_panel(figure.add_subplot(), problem, panel, looks)
    add_legend(figure, problem.methods, looks, 3, panel.name == "error" and _has_best(problem))
    return figure


def profile_ratios(problems: list[ProblemResults], column: str) -> pd.DataFrame:
    """For each problem and degree, each method's value over the least; infinite with no answer."""
    parts = []
    for number, problem in enumerate(problems):
        curves = problem.curves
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


def profile_figure(problems: list[ProblemResults], looks: Looks) -> Figure:
    """The share of its contests in which each method is within a factor of the best."""
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    methods: list[str] = []
    for axes, column in zip(
        figure.subplots(1, 2, sharey=True), ["error", "fit_seconds"], strict=True
    ):
        table = profile_ratios(problems, column)
        largest = np.clip(1.5 * table.ratio[np.isfinite(table.ratio)].max(), 10, _LARGEST_FACTOR)
        factors = np.geomspace(1.01, largest, 200)
        methods = list(table.method.unique())
        for place, method in enumerate(methods):
            ratios = np.sort(table.ratio[table.method == method])
            shares = np.searchsorted(ratios, factors, side="right") / len(ratios)
            axes.step(
                factors, shares, where="post", markevery=(3 * place % 30, 30), **looks(method)
            )
        log_axis(axes, "x")
        what = "error" if column == "error" else "time"
        axes.set(xlabel=f"factor over the least {what}", xlim=(0.95, largest), ylim=(-0.03, 1.03))
    figure.axes[0].set_ylabel("share of problems within the factor")
    add_legend(figure, methods, looks, 5)
    return figure
