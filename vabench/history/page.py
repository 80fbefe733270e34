"""``history.html``: the verdict and a graph of each series. It loads nothing and has no script."""

import json
from pathlib import Path
from urllib.parse import quote, urlencode

import jinja2

from vabench.base.writing import write_file
from vabench.history import verdict as wording
from vabench.history.graphs import graph_of
from vabench.history.series import Series
from vabench.history.verdict import Verdict
from vabench.ranking.formatting import printable

PAGE = "history.html"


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
        graph_of=lambda series: graph_of(series, verdict),
        link=link,
        wording=wording,
    )
    write_file(folder / PAGE, printable(page).encode())
