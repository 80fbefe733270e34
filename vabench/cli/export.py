"""``vabench export``."""

from pathlib import Path

import click

from vabench.cli.options import table_flags

_FORMATS = ["csv", "json", "parquet", "latex", "markdown"]


@click.command("export")
@click.argument("folder", metavar="DIR")
@click.option("--format", "kind", type=click.Choice(_FORMATS), default="csv", show_default=True)
@click.option(
    "--table",
    type=click.Choice(["rows", "scorecard"]),
    help="Every case, or the table of methods by problems. [default: rows]",
)
@table_flags
@click.option("--out", metavar="FILE", help="[default: standard output; DIR/results.parquet]")
@click.option("--run", type=int, help="The run's number, from 1. [default: the latest]")
def command(
    folder: str, kind: str, table: str | None, out: str | None, run: int | None, **view: str | None
) -> None:
    """Write the rows or the scorecard of a run, for a program or for a paper."""
    from vabench.base.errors import InputError
    from vabench.base.writing import write_file
    from vabench.cli.terminal import say_path
    from vabench.results.answer import Answer
    from vabench.results.export import exported
    from vabench.results.frames import load
    from vabench.results.store import FILE_NAME

    if out is not None and Path(out).name == FILE_NAME:
        raise InputError(f"That would overwrite a store. Give --out another name than {FILE_NAME}.")
    if view["quantity"] is not None and table == "rows":
        raise InputError("--quantity chooses the figures of the scorecard. Leave out --table rows.")
    table = table or ("rows" if view["quantity"] is None else "scorecard")
    content = exported(Answer(load(folder, run), **view), kind, table)
    if out is None and kind != "parquet":
        click.echo(content, nl=False)
        return
    path = Path(out) if out else Path(folder) / f"{'results' if table == 'rows' else table}.parquet"
    write_file(path, content)
    say_path("", path)
