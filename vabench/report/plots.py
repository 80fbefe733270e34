"""How Matplotlib draws a ``Plot``, for the page (through ``inline.py``) and for a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from vabench.base.arrays import Array
from vabench.ranking.formatting import plain
from vabench.ranking.layout import Axis, Guide, Plot, Point, Zone
from vabench.report.style import Looks

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_MARKERS = 25
_MOST_TICKS = 6
_MARGIN = 0.05  # Of an axis's length, at each end.
_GREY = "#666666"
_FAILURE_ROWS = 4  # Marks of failure stand above the plot, in this many rows.


@dataclass(frozen=True, eq=False)
class DrawnCurve:
    """The artists of one curve, and where its points came to lie in the axes' coordinates."""

    artists: list[Any]
    positions: Array


class Scale:
    """Maps the values on one axis to coordinates, which are exponents if it is logarithmic."""

    def __init__(self, axis: Axis, values: Sequence[float]) -> None:
        held = np.clip(np.array(values, float), axis.least, axis.most)
        held = held[np.isfinite(held) & ((held > 0) | (not axis.log))]
        self._log = axis.log
        self._least = float(held.min()) if len(held) else 1.0
        self._most = float(held.max()) if len(held) else 1.0
        low, high = self([self._least, self._most])
        if axis.log and high - low < 2:
            # At least one decade, or a condition number of 1 + ε would seem to vary wildly.
            first = np.floor(low + 0.1)
            low, high = min(low, first), max(high, np.ceil(high - 0.1), first + 1)
        margin = _MARGIN * (high - low) or max(1.0, _MARGIN * abs(low))
        self.limits = low - margin, high + margin
        self._whole = bool((held % 1 == 0).all())

    def __call__(self, values: Any) -> Array:
        held = np.clip(np.array(values, float), self._least, self._most)
        return np.log10(held) if self._log else held

    def beyond(self, values: Array) -> tuple[Array, Array]:
        """Which values are too small for the axis, and which too large."""
        return values < self._least, values > self._most

    def unclipped(self, values: Any) -> Array:
        with np.errstate(divide="ignore"):
            return np.log10(values) if self._log else np.array(values, float)

    def ticks(self) -> tuple[list[float], list[str]]:
        low, high = self.limits
        steps = [1, 2, 3, 4, 5, 10] if self._log else [1, 2, 5, 10]
        locator = MaxNLocator(_MOST_TICKS, steps=steps, integer=self._log or self._whole)
        locator.set_params(min_n_ticks=1)
        places = [float(x) for x in locator.tick_values(low, high) if low <= x <= high]
        return places, [power_of_ten(round(x)) if self._log else f"{x:g}" for x in places]


def power_of_ten(exponent: int) -> str:
    """As plain text, which draws far faster than Matplotlib's mathematics."""
    if 0 <= exponent <= 2:
        return str(10**exponent)
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def draw_plot(axes: Axes, plot: Plot, looks: Looks) -> dict[str, DrawnCurve]:
    """Draw the plot, without a legend or the name of its y axis."""
    points = [point for curve in plot.curves.values() for point in curve]
    # A band may reach down to 0, and must not squash the curves.
    heights = [y for p in points for y in (p.y, *p.band) if not (plot.y.log and y < p.y / 10)]
    across = Scale(plot.x, [point.x for point in points])
    up = Scale(plot.y, heights + [min(guide.y) for guide in plot.guides])
    axes.set(xlim=across.limits, ylim=up.limits, xlabel=plain(plot.x.label, 60))
    axes.set_xticks(*across.ticks())
    axes.set_yticks(*up.ticks())
    for zone in plot.zones:
        _draw_zone(axes, zone, up)
    for guide in plot.guides:
        _draw_guide(axes, guide, across, up)
    failing = [name for name, curve in plot.curves.items() if any(p.failed for p in curve)]
    if failing:
        axes.text(-0.01, 1.04, "no answer", transform=axes.transAxes, ha="right", size=7)
    drawn = {}
    for name, curve in plot.curves.items():
        row = failing.index(name) % _FAILURE_ROWS if name in failing else 0
        drawn[name] = _draw_curve(axes, curve, looks(name), across, up, row, plot.steps)
    return drawn


def _draw_curve(
    axes: Axes,
    curve: list[Point],
    look: dict[str, Any],
    across: Scale,
    up: Scale,
    failure_row: int,
    steps: bool,
) -> DrawnCurve:
    values = np.array([(point.x, point.y, *point.band) for point in curve], float).reshape(-1, 4)
    x, (y, low, high) = across(values[:, 0]), up(values[:, 1:]).T
    color, every = look["color"], 1 + len(x) // (_MOST_MARKERS if not steps else 5)
    # Solid lines lie lowest, so that a curve which coincides with one still shows.
    layer = 2 if look["linestyle"] in ("solid", "-") else 2.1
    shape = "steps-post" if steps else "default"
    artists: list[Any] = list(axes.plot(x, y, markevery=every, zorder=layer, ds=shape, **look))
    if (low < high).any():
        artists.append(axes.fill_between(x, low, high, color=color, alpha=0.12, linewidth=0))
    marks: dict[str, Any] = {"color": color, "linestyle": "none", "clip_on": False, "zorder": 3}
    nudge = 0.035 * np.ptp(up.limits)
    for beyond, arrow, shift in zip(up.beyond(values[:, 1]), "v^", (-nudge, nudge), strict=True):
        if beyond.any():
            artists += axes.plot(x[beyond], y[beyond] + shift, marker=arrow, ms=4, **marks)
    failed = np.array([point.failed for point in curve], bool)
    top = np.full(len(x), up.limits[1] + (1 + 0.7 * failure_row) * nudge)
    if failed.any():
        artists += axes.plot(x[failed], top[failed], marker="x", ms=4.5, mew=1.4, **marks)
    return DrawnCurve(artists, np.column_stack([x, np.where(failed & np.isnan(y), top, y)]))


def _draw_zone(axes: Axes, zone: Zone, up: Scale) -> None:
    low, high = np.clip(up.unclipped([zone.low, zone.high]), *up.limits)
    if low < high:
        axes.axhspan(low, high, color="#efefef", linewidth=0, zorder=0)
        height, edge = (low, "bottom") if low == up.limits[0] else (high, "top")
        where = axes.get_yaxis_transform()
        axes.text(0.01, height, zone.label, transform=where, va=edge, size=7, color=_GREY)


def _draw_guide(axes: Axes, guide: Guide, across: Scale, up: Scale) -> None:
    x, y = across.unclipped(guide.x), up.unclipped(guide.y)
    if len(x) > 1:  # Enough points that the line ends close to where it leaves the plot.
        fine = np.union1d(np.linspace(x[0], x[-1], 200), x)
        x, y = fine, np.interp(fine, x, y)
    inside = (x >= across.limits[0]) & (x <= across.limits[1]) & (y <= up.limits[1])
    if inside.any():
        x, y = x[inside], y[inside]
        axes.plot(x, y, color="#b5b5b5", linewidth=1, marker="_" if len(x) == 1 else "", zorder=1)
        side = "right" if len(guide.label) > 3 else "left"
        axes.text(x[-1], y[-1], guide.label, ha=side, va="top", size=8, color=_GREY, style="italic")


def plot_figure(plot: Plot, looks: Looks) -> Figure:
    """The plot with all its curves and a legend, at the width of a journal's text."""
    labels = [plain(name, 48) for name in plot.curves]
    # About how many inches an entry of the legend takes.
    widest = 0.7 + 0.07 * max((len(s) for text in labels for s in text.split("\n")), default=0)
    columns = int(np.clip(5.2 / widest, 1, 3))
    lines = sum(text.count("\n") + 1 for text in labels)
    figure = Figure(figsize=(5.2, 3.5 + 0.19 * -(-lines // columns)), layout="constrained")
    axes = figure.add_subplot(ylabel=plain(plot.y.label))
    draw_plot(axes, plot, looks)
    handles = [Line2D([], [], **looks(name)) for name in plot.curves]
    figure.legend(handles, labels, loc="outside lower center", ncols=columns)
    return figure
