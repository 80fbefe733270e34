"""κ-plots: each orthogonalizer's errors against the condition number, in small multiples.

The page draws them as inline SVG, which can be clicked and reflows on a phone. The files of
``vabench report --figures`` show the same curves through Matplotlib.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vabench.base.arrays import Array
from vabench.report.charts import power_of_ten
from vabench.report.style import plain
from vabench.results.contests import MEASURES, RULES, Contest

_MOST_DECADES = 18  # A computed κ says nothing more beyond this.
_TOP = 3  # A loss of orthogonality is at most N, which is seldom above 1e3.
_PANELS_IN_A_ROW = 5
_BREAKDOWN = "#000000"


@dataclass(frozen=True)
class Quantity:
    """What is plotted, and how."""

    column: str
    name: str
    colour: str


_QUANTITIES = [
    Quantity(MEASURES[0], "loss of orthogonality", "#0072B2"),
    Quantity(MEASURES[1], "residual", "#009E73"),
    Quantity(MEASURES[2], "forward error", "#D55E00"),
]


@dataclass(frozen=True, eq=False)
class KappaPlots:
    """The curves of a contest. Coordinates are powers of ten, held within the axes' limits."""

    contest: Contest
    rules = RULES

    @cached_property
    def names(self) -> list[str]:
        tried = set(self.contest.points.orthogonalizer)
        return [name for name in self.contest.rows.orthogonalizer.unique() if name in tried]

    @cached_property
    def quantities(self) -> list[Quantity]:
        return [each for each in _QUANTITIES if self.contest.points[each.column].notna().any()]

    @cached_property
    def right(self) -> float:
        decades = np.log10(self.contest.points.input_cond.fillna(1).max())
        return float(np.clip(np.ceil(decades + 0.2), 2, _MOST_DECADES))

    @property
    def limits(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top."""
        return -0.03 * self.right, self.right, float(np.log10(self.contest.unit)) - 1.5, _TOP

    @property
    def ticks(self) -> tuple[range, range]:
        _, right, bottom, _ = self.limits
        across, up = int(np.ceil(right / 4.5)), 4 if bottom < -10 else 2
        return range(0, int(right) + 1, across), range(0, int(np.ceil(bottom)) - 1, -up)

    def guides(self) -> list[tuple[str, Array]]:
        """The name and the two ends of u, uκ and uκ²."""
        u, found = np.log10(self.contest.unit), []
        for power, name in enumerate(["u", "uκ", "uκ²"]):
            end = min(self.right, (_TOP - 1 - u) / power) if power else self.right
            found.append((name, np.array([[0, u], [end, u + power * end]])))
        return found

    def curve(self, name: str, quantity: Quantity) -> Array:
        """The (K, 2) points in the order of degree, with NaN where a case gave no value."""
        points = self.contest.points
        pairs = points.loc[points.orthogonalizer == name, ["input_cond", quantity.column]]
        return self._held(pairs.to_numpy(float))

    def mishaps(self, name: str) -> list[tuple[Array, str]]:
        """For each case that did not end ok and has a κ: a point on the top edge, and the cause."""
        points = self.contest.points
        bad = points[(points.orthogonalizer == name) & (points.status != "ok")]
        return [
            (self._held(np.array([case.input_cond, np.inf])), f"{case.status}: {case.message}")
            for case in bad[bad.input_cond.notna()].itertuples()
        ]

    def causes(self, name: str) -> list[str]:
        """Each cause once, with the degrees at which it struck."""
        points = self.contest.points
        bad = points[(points.orthogonalizer == name) & (points.status != "ok")]
        return [
            f"{status} at degree {', '.join(map(str, cases.degree))}: {message}"
            for (status, message), cases in bad.groupby(["status", "message"], sort=False)
        ]

    def canvas(self, width: int, height: int) -> "Canvas":
        return Canvas(self, width, height)

    def _held(self, values: Array) -> Array:
        _, right, bottom, top = self.limits
        with np.errstate(divide="ignore"):
            return np.clip(np.log10(values), [0, bottom], [right, top])


@dataclass(frozen=True)
class Canvas:
    """The axes of κ-plots, in the pixels of an SVG element."""

    plots: KappaPlots
    width: int
    height: int
    left = 34
    top = 8

    @property
    def right(self) -> int:
        return self.width - 14

    @property
    def bottom(self) -> int:
        return self.height - 18

    def at(self, point: Any) -> tuple[float, float]:
        x0, x1, y0, y1 = self.plots.limits
        x = self.left + (point[0] - x0) / (x1 - x0) * (self.right - self.left)
        y = self.bottom + (point[1] - y0) / (y1 - y0) * (self.top - self.bottom)
        return round(float(x), 1), round(float(y), 1)

    def line(self, points: Array) -> str:
        """A path through the points, broken at each NaN."""
        steps, pen = [], "M"
        for point in points:
            known = np.isfinite(point).all()
            steps += ["{}{} {}".format(pen, *self.at(point))] if known else []
            pen = "L" if known else "M"
        return "".join(steps)

    def dots(self, points: Array) -> str:
        """A path of strokes of no length, which round caps turn into dots."""
        return "".join("M{} {}h0".format(*self.at(p)) for p in points if np.isfinite(p).all())

    @staticmethod
    def label(power: int) -> str:
        return power_of_ten(10.0**power, None)


def kappa_figure(plots: KappaPlots) -> Figure:
    """A panel for each orthogonalizer."""
    across = min(len(plots.names), _PANELS_IN_A_ROW)
    down = -(-len(plots.names) // across)
    figure = Figure(figsize=(max(7, 2 * across), 1.1 + 1.7 * down), layout="constrained")
    (left, right, bottom, top), (x_ticks, y_ticks) = plots.limits, plots.ticks
    for place, name in enumerate(plots.names):
        axes = figure.add_subplot(down, across, place + 1)
        axes.set(title=plain(name, 24), xlim=(left, right), ylim=(bottom, top))
        axes.set_xticks(x_ticks, map(Canvas.label, x_ticks))
        axes.set_yticks(y_ticks, map(Canvas.label, y_ticks))
        axes.tick_params(labelleft=place % across == 0, labelsize=8)
        axes.grid(False)
        for guide, ends in plots.guides():
            axes.plot(*ends.T, color="grey", linewidth=0.7, linestyle=":")
            axes.annotate(guide, tuple(ends[1]), color="grey", fontsize=7, ha="right", va="bottom")
        for quantity in reversed(plots.quantities):
            axes.plot(*plots.curve(name, quantity).T, **_look(quantity))
        for point, _ in plots.mishaps(name):
            axes.plot(*point, "x", color=_BREAKDOWN, markersize=5, clip_on=False)
    handles = [Line2D([], [], label=each.name, **_look(each)) for each in plots.quantities]
    handles.append(Line2D([], [], label="breakdown", marker="x", color=_BREAKDOWN, linestyle=""))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    figure.suptitle(plain(f"{plots.contest.title}: errors against κ", 100), fontsize=10)
    return figure


def _look(quantity: Quantity) -> dict[str, Any]:
    marker = "os^"[_QUANTITIES.index(quantity)]  # For print without colour.
    return {"color": quantity.colour, "marker": marker, "markersize": 2.5, "linewidth": 1.1}
