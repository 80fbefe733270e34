"""``history.html``: the verdict and a graph of each series. It loads nothing and has no script."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlencode

import jinja2

from vabench.base.writing import write_file
from vabench.history import verdict as wording
from vabench.history.series import Series
from vabench.history.verdict import HASH_LENGTH, Verdict, show_reading, show_value
from vabench.ranking.formatting import printable

PAGE = "history.html"
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 250, 24, 92  # The frame, in a picture of 260 × 112.
_NO_ANSWER = 9  # The height of the crosses, above the frame.
_MOST_COMMITS = 60  # With more, points would overlap.
_MOST_TICKS = 4


def write_page(verdict: Verdict, folder: Path, branch: str) -> None:
    """Write the page beside asv's dashboard, in which ``branch`` has the verdict's commits."""
    index = json.loads((folder / "index.json").read_text())
    varying = [name for name, values in index["params"].items() if len(values) > 1]

    def link(series: Series, commit: str | None = None) -> str:
        setting = {**series.readings[-1].setting, "branch": branch}
        query = {name: setting.get(name, "[none]") or "" for name in varying}
        query |= {f"p-{name}": value for name, value in series.choices.items()}
        query |= {"y-axis-scale": "log", "x-axis-scale": "even"}
        if commit:
            query["commits"] = commit
        return f"index.html#{quote(series.benchmark['name'])}?{urlencode(query, quote_via=quote)}"

    templates = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader("vabench.history"), jinja2.PackageLoader("vabench.report")]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    benchmarks: dict[str, list[Series]] = {}
    for series in verdict.series:
        benchmarks.setdefault(series.benchmark["name"], []).append(series)
    page = templates.get_template(PAGE).render(
        project=index["project"],
        verdict=verdict,
        changed=list(dict.fromkeys(change.series for change in verdict.changes)),
        benchmarks=benchmarks.values(),
        graph_of=lambda series: _graph_of(series, verdict),
        link=link,
        wording=wording,
    )
    write_file(folder / PAGE, printable(page).encode())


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


def _graph_of(series: Series, verdict: Verdict) -> Graph:
    """The latest commits of a series on a logarithmic scale, with its changes marked."""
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
