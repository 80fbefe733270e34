"""The report: one HTML file, and its figures as files of their own."""

from collections.abc import Sequence
from pathlib import Path

from vabench.base.writing import write_file
from vabench.ranking.scorecard import Previews
from vabench.registry import PluginFiles, Registry, load_registry
from vabench.report.gallery import Gallery
from vabench.report.page import render_page
from vabench.report.style import require_format
from vabench.results.answer import Answer
from vabench.results.frames import frame_of
from vabench.results.store import reading


def write_report(
    answer: Answer,
    previews: Previews,
    folder: Path,
    registry: Registry,
    formats: Sequence[str] = (),
    most_problems: int | None = None,
) -> Path:
    """Write ``report.html``, and into ``figures/`` each figure in each of the formats."""
    gallery = Gallery(answer, previews, most_problems, registry)
    write_file(folder / "report.html", render_page(gallery).encode(errors="replace"))
    for name, content in gallery.files(formats):
        write_file(folder / "figures" / name, content)
    return folder / "report.html"


def rebuild(
    folder: Path,
    formats: Sequence[str] = (),
    run: int | None = None,
    most_problems: int | None = None,
    plugin: PluginFiles = (),
) -> Path:
    """Write the report of a stored run. An experiment from a file needs that ``plugin`` again."""
    for each in formats:
        require_format(each)
    with reading(folder) as store:
        answer, previews = Answer(frame_of(store, run)), store.previews()
    return write_report(answer, previews, folder, load_registry(plugin), formats, most_problems)
