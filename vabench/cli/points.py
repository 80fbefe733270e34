"""``vabench points``."""

from pathlib import Path
from typing import Any

import click

from vabench.cli.options import plugin_files


@click.command("points")
@click.option("--domains", required=True, metavar="DOMAIN")
@click.option("--degrees", required=True, metavar="DEGREE")
@click.option(
    "--methods",
    metavar="METHOD",
    help="va-weight (the default), va-greedy, va-compress or va-fekete.",
)
@click.option("--spaces", metavar="SPACE", help="[default: total]")
@click.option("--samplers", metavar="SAMPLER", help="Places the candidates. [default: random]")
@click.option("--samples", metavar="SIZE", help="How many candidates: a count, or a rule in N.")
@click.option("--seed", type=int, help="[default: 0]")
@plugin_files
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), help="The CSV file to write."
)
@click.option("--plot", type=click.Path(path_type=Path), help="A .png, .svg or .pdf file to draw.")
@click.option("--force", is_flag=True, help="Overwrite the CSV file.")
def command(out: Path, plot: Path | None, force: bool, **flags: Any) -> None:
    """Write near-optimal sample points for a domain and a degree, with their weights.

    Evaluate your function at them, add its values as a column, and bring the file back with
    `vabench run --data FILE --weights weight` or vabench.fit.
    """
    from vabench.api.points import points
    from vabench.base.errors import InputError
    from vabench.base.writing import write_file
    from vabench.cli.terminal import say, say_path
    from vabench.results.export import to_csv

    if out.is_file() and not force:  # It may hold the results of a week of simulation by now.
        raise InputError(f"{out} exists. Give another --out, or --force to overwrite it.")
    frame = points(**{name: value for name, value in flags.items() if value is not None})
    if plot is not None:
        from vabench.report.pictures import design_figure
        from vabench.report.style import rendered

        write_file(plot, rendered(lambda: design_figure(frame), plot.suffix.lower().lstrip(".")))
        say_path("Plot", plot)
    write_file(out, to_csv(frame))
    say(f"{len(frame):,} points for a space of size {frame.attrs['basis_size']:,}.")
    say_path("Points", out)
