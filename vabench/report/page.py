"""Fill the report's template."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from vabench.base.errors import STATUSES
from vabench.base.version import __version__
from vabench.cases import columns
from vabench.ranking.formatting import show_cond, show_count, show_seconds
from vabench.report import heat
from vabench.report.charts import profile_plots
from vabench.report.gallery import Gallery
from vabench.report.inline import image_address, inline_plot, inline_swatches
from vabench.report.kappa import kappa_plots
from vabench.report.plots import Plot
from vabench.results import ranking, tables
from vabench.results.advice import review_of
from vabench.results.answer import caveats
from vabench.results.claims import judge, tallies
from vabench.results.curves import ProblemResults
from vabench.results.export import json_value
from vabench.results.ranges import reach_by_inner

_MOST_FAULTS = 20
_NOT_IN_TABLE = {*columns.ORIGIN, *columns.DIAGNOSIS, "dim", "value_scale", "samples_requested"}
_NOT_IN_TABLE |= {"fit_cpu_seconds", "reused", "check_rule"}


def _tradeoffs(problem: ProblemResults) -> list[list[str]]:
    return [
        [
            f"{each.target:.1g}" if each.target < 1e-2 else f"{each.target:g}",
            _tied(each.fastest, show_seconds(each.fastest[0].fit_seconds)),
            _tied(each.fewest_values, show_count(each.fewest_values[0].evaluations) + " values"),
        ]
        for each in ranking.tradeoffs(problem)
    ]


def _tied(points: list[Any], cost: str) -> str:
    names = ", ".join(point.method for point in points)
    return f"{names} ({'tied, ' if points[1:] else ''}{cost})"


def _first_shown(gallery: Gallery) -> Iterator[str]:
    """Those of the first card of each kind. Later cards of that kind share their curves."""
    subjects = {card.subject: card for card in reversed(gallery.answer.cards)}
    for card in subjects.values():
        yield from heat.first_shown(card, card.focus.name if card.focus else None)


def _reach(cond: float) -> str:
    return "" if math.isnan(cond) else "never" if math.isinf(cond) else show_cond(cond)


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
    claims = {each.name: judge(each, frame) for each in gallery.experiments}
    keys = count()

    def inline(plot: Plot) -> Markup:
        return inline_plot(plot, gallery.looks, f"p{next(keys)}")

    return templates.get_template("report.html").render(
        run=frame.attrs,
        version=__version__,
        row_count=len(frame),
        counts=[(status, counts[status]) for status in STATUSES if status in counts],
        answer=gallery.answer,
        caveats=caveats(frame),
        tables=tables,
        heat=heat,
        review_of=review_of,
        tradeoffs=_tradeoffs,
        messages=ranking.messages,
        reach_by_inner=reach_by_inner,
        reach=_reach,
        claims=claims,
        tallies=tallies(claim for each in claims.values() for claim in each),
        gallery=gallery,
        image_address=image_address,
        inline=inline,
        kappa_plots=kappa_plots,
        profiles=profile_plots(gallery.problems),
        swatches=inline_swatches(gallery.looks),
        first_shown=set(_first_shown(gallery)),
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
