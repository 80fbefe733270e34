"""Fill the report's template."""

from typing import Any

import jinja2
import pandas as pd

from vabench.base.statuses import STATUSES
from vabench.base.version import __version__
from vabench.report.gallery import Gallery, embedded
from vabench.report.overview import overview
from vabench.results import columns, ranking, tables
from vabench.results.advice import advice, review_of
from vabench.results.claims import judge, tallies
from vabench.results.curves import ProblemResults
from vabench.results.export import json_value
from vabench.results.formatting import show_count, show_seconds

_MOST_ANSWERS = 500
_MOST_FAULTS = 20
_NOT_IN_TABLE = {*columns.ORIGIN, *columns.DIAGNOSIS, "dim", "value_scale", "samples_requested"}
_NOT_IN_TABLE |= {"fit_cpu_seconds", "reused"}


def _bargains(problem: ProblemResults) -> list[tuple[str, str, str]]:
    return [
        (
            f"{bargain.target:.1g}" if bargain.target < 1e-2 else f"{bargain.target:g}",
            _tied(bargain.fastest, show_seconds(bargain.fastest[0].fit_seconds)),
            _tied(bargain.thriftiest, show_count(bargain.thriftiest[0].evaluations) + " values"),
        )
        for bargain in ranking.bargains(problem)
    ]


def _tied(points: list[Any], cost: str) -> str:
    names = ", ".join(point.method for point in points)
    return f"{names} ({'tied, ' * (len(points) > 1)}{cost})"


def render_page(frame: pd.DataFrame, gallery: Gallery) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("vabench.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    counts = frame.status.value_counts()
    origin = [name for name in columns.ORIGIN if name not in ("source", "measured_at")]
    faults = frame[frame.traceback.notna()].drop_duplicates(["method", "message"])[:_MOST_FAULTS]
    rankings = [ranking.rank(problem) for problem in gallery.problems[:_MOST_ANSWERS]]
    claims = {each.name: judge(each, frame) for each in gallery.experiments}
    return templates.get_template("report.html").render(
        run=frame.attrs,
        version=__version__,
        row_count=len(frame),
        counts=[(status, counts[status]) for status in STATUSES if status in counts],
        rankings=rankings,
        overview=overview(rankings),
        caveats=tables.caveats(frame),
        tables=tables,
        advice=advice,
        review_of=review_of,
        bargains=_bargains,
        mishaps=ranking.mishaps,
        claims=claims,
        tallies=tallies(claim for each in claims.values() for claim in each),
        gallery=gallery,
        embedded=embedded,
        origins=frame[origin].fillna("").value_counts().reset_index().to_dict("records"),
        faults=faults.to_dict("records"),
        table=_table(frame),
    )


def _table(frame: pd.DataFrame) -> dict[str, Any]:
    """The rows for the page's script, column by column. Repeated text is stored once."""
    shown = frame.drop(columns=list(_NOT_IN_TABLE)).dropna(axis=1, how="all")
    first = [name for name in ("method", "status") if name in shown]
    last = [name for name in ("message",) if name in shown]
    data = []
    for name in [*first, *(name for name in shown if name not in first + last), *last]:
        column = shown[name]
        if column.dtype.kind in "iuf":
            values = [x if x % 1 == 0 else float(f"{x:.4g}") for x in column.tolist()]
            data.append({"name": name, "values": list(map(json_value, values))})
        else:
            codes, words = pd.factorize(column.fillna("").astype(str))
            data.append({"name": name, "values": codes.tolist(), "words": list(words)})
    return {"count": len(shown), "columns": data}
