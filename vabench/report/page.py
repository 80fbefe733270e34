"""Fill the report's template."""

from itertools import count
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from vabench.base.errors import STATUSES
from vabench.base.version import __version__
from vabench.cases import columns
from vabench.ranking.layout import Plot
from vabench.report.gallery import Gallery
from vabench.report.inline import image_address, inline_plot, inline_swatches
from vabench.results.claims import judge, tallies
from vabench.results.export import json_value

_MOST_FAULTS = 20
_NOT_IN_TABLE = {*columns.ORIGIN, *columns.DIAGNOSIS, "dim", "value_scale", "samples_requested"}
_NOT_IN_TABLE |= {"fit_cpu_seconds", "reused", "check_rule", columns.KIND}


def render_page(gallery: Gallery) -> str:
    frame = gallery.answer.frame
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
    stored = frame.attrs.get("claims", [])  # A run that was cut short, or is old, has none.
    claims = [
        claim
        for each in gallery.experiments
        for claim in [it for it in stored if it["experiment"] == each.name] or judge(each, frame)
    ]
    keys = count()

    def inline(plot: Plot) -> Markup:
        return inline_plot(plot, gallery.looks, f"p{next(keys)}")

    return templates.get_template("report.html").render(
        run=frame.attrs,
        version=__version__,
        row_count=len(frame),
        counts=[(status, counts[status]) for status in STATUSES if status in counts],
        answer=gallery.answer,
        claims=claims,
        tallies=tallies(claims),
        gallery=gallery,
        anchors={section.anchor for chapter in gallery.chapters for section in chapter.sections},
        image_address=image_address,
        inline=inline,
        swatches=inline_swatches(gallery.looks),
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
