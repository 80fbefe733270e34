"""``vabench report``."""

from pathlib import Path

import click

from vabench.cli.options import axis, plugin_files


@click.command("report")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@axis("--figures", "Also write each figure to DIR/figures, as any of pdf, svg and png.")
@click.option("--run", type=int, help="The run's number, from 1. [default: the latest]")
@click.option(
    "--most-problems",
    type=click.IntRange(0),
    help="How many problems get figures. [default: 60]",
)
@plugin_files
def command(
    folder: Path,
    figures: str | None,
    run: int | None,
    most_problems: int | None,
    plugin: tuple[str, ...],
) -> None:
    """Build DIR/report.html again from the stored rows."""
    from vabench.cli.terminal import say_path
    from vabench.report import rebuild

    formats = [name.strip().lower() for name in figures.split(",")] if figures else []
    page = rebuild(folder, formats, run, most_problems, plugin)
    if formats:
        say_path("Figures", folder / "figures")
    say_path("Report", page)
