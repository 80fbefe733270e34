"""The geometry of a small graph of one series over commits, on a logarithmic scale."""

import math
from dataclasses import dataclass

from vabench.history.series import Series
from vabench.history.verdict import HASH_LENGTH, Verdict, show_reading, show_value

_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 250, 24, 92  # The frame, in a picture of 260 × 112.
_NO_ANSWER = 9  # The height of the crosses, above the frame.
_MOST_COMMITS = 60  # With more, points would overlap.
_MOST_TICKS = 4


@dataclass(frozen=True)
class Dot:
    """A reading. ``step`` is "worse" or "better" where the series changed, and otherwise empty."""

    x: float
    y: float
    text: str
    failed: bool
    step: str


@dataclass(frozen=True)
class Graph:
    """``line`` is an SVG path, ``ticks`` has heights with labels, and ``ends`` two hashes."""

    line: str
    dots: list[Dot]
    ticks: list[tuple[float, str]]
    ends: tuple[str, str]


def graph_of(series: Series, verdict: Verdict) -> Graph:
    """The latest commits of a series, with its changes marked."""
    commits = verdict.commits[-_MOST_COMMITS:]
    gap = (_RIGHT - _LEFT) / max(len(commits) - 1, 1)
    across = {commit: round(_LEFT + gap * place, 1) for place, commit in enumerate(commits)}
    readings = [reading for reading in series.readings if reading.commit in across]
    exponents = [math.log10(r.value) for r in readings if 0 < r.value < math.inf] or [0]
    low = math.floor(min(exponents) + 1e-9)
    # At least one decade, or noise would look like a change.
    stride = max(1, math.ceil((max(exponents) - low) / (_MOST_TICKS - 1)))
    high = low + stride * max(1, math.ceil((max(exponents) - low) / stride))

    def height(exponent: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (min(exponent, high) - low) / (high - low), 1)

    changes = [change for change in verdict.steps if change.series is series]
    steps = {change.after.commit: "worse" if change.worse else "better" for change in changes}
    dots, line, move = [], [], "M"
    for reading in readings:
        x, failed = across[reading.commit], reading.status != "ok"
        y = height(math.log10(reading.value) if reading.value > 0 else low)
        text = f"{show_reading(series, reading)} at {verdict.commit(reading.commit)}"
        dots.append(
            Dot(x, _NO_ANSWER if failed else y, text, failed, steps.get(reading.commit, ""))
        )
        if not failed:
            line.append(f"{move}{x} {y}")
        move = "M" if failed else "L"
    ticks = [(height(e), show_value(series, 10.0**e)) for e in range(low, high + 1, stride)]
    ticks = [(y, label.replace("1.0e", "1e").replace(".00 ", " ")) for y, label in ticks]
    return Graph("".join(line), dots, ticks, (commits[0][:HASH_LENGTH], commits[-1][:HASH_LENGTH]))
