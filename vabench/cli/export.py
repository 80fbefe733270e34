"""``vabench export``."""

from pathlib import Path

import click


@click.command("export")
@click.argument("folder", metavar="DIR")
@click.option(
    "--format", "kind", type=click.Choice(["csv", "json", "parquet", "latex"]), default="csv"
)
@click.option("--out", metavar="FILE", help="[default: standard output; DIR/results.parquet]")
@click.option("--run", type=int, help="The run's number, from 1. [default: the latest]")
def command(folder: str, kind: str, out: str | None, run: int | None) -> None:
    """Write the rows of a run as CSV, JSON, Parquet or LaTeX."""
    from vabench.base.errors import InputError
    from vabench.base.writing import write_file
    from vabench.results.export import FORMATS
    from vabench.results.frames import load
    from vabench.results.store import FILE_NAME

    if out is not None and Path(out).name == FILE_NAME:
        raise InputError(f"That would overwrite a store. Give --out another name than {FILE_NAME}.")
    content = FORMATS[kind](load(folder, run))
    if out is None and kind != "parquet":
        click.echo(content, nl=False)
        return
    path = Path(out) if out else Path(folder) / "results.parquet"
    write_file(path, content)
    click.echo(path)
