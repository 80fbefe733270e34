"""``vabench run``."""

from typing import Any

import click

from vabench.cli.exit_codes import ExitCode
from vabench.cli.options import axis, command_line, execution


@click.command("run")
@click.argument("study", required=False)
@axis("--methods", "all, or such as 'va,va-lawson(iterations=50)'; +NAME adds to the study's.")
@axis("--domains", "Such as 'ellipse,ball(dim=3)'.")
@axis("--samplers", "Such as random or equispaced.")
@axis("--functions", "Such as \"runge,expr('sin(x*y)')\".")
@axis("--spaces", "total, max or hyperbolic-cross.")
@axis("--degrees", "Such as 5,10,20 or 5:30:5 (ends included).")
@axis("--samples", "M: a count, or a rule such as 'N^2*log(N)'.")
@click.option("--trials", type=int, help="Draws of the samples; on data, folds. [default: 1; 5]")
@click.option("--seed", type=int, help="[default: 0]")
@axis("--metrics", "More columns, such as +lebesgue,+best-error.")
@click.option("--out", default="vabench-results", metavar="DIR", show_default=True)
@execution
@click.option("--data", metavar="FILE", help="Compare on measurements: CSV, TSV, text or xlsx.")
@axis("--inputs", "The input columns. [default: the other numeric ones]")
@click.option("--target", metavar="COLUMN", help="[default: the last numeric column]")
@click.option("--weights", metavar="COLUMN", help="Multiplies residuals: 1/sigma.")
@click.option("--drop-missing", is_flag=True, help="Leave out rows with missing values.")
@click.option("--delimiter", metavar="CHAR", help="The data's separator; or tab, or space.")
@click.option("--decimal", metavar="CHAR", help="The data's decimal mark.")
@click.option("--header-line", type=click.IntRange(0), help="The line of the names; 0: none.")
@click.option("--encoding", metavar="NAME", help="The data's code page, such as cp1251.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
def command(**flags: Any) -> ExitCode:
    """Compare methods, and write the rows and a report.

    STUDY is a name (see `vabench list studies`) or a TOML file, and a flag replaces that axis in
    each of its sweeps. With no study, --domains, --functions or --data makes one sweep; otherwise
    the study `default` runs.
    """
    from vabench.cli.progress import showing_progress
    from vabench.cli.summary import print_closing, print_plan, print_standings
    from vabench.running import run

    with showing_progress() as progress:
        frame = run(**flags, _progress=progress, _info={"command": command_line()})
    if flags["dry_run"]:
        print_plan(frame)
        return ExitCode.OK
    print_standings(frame)
    return print_closing(frame, flags["out"], report=not flags["no_report"])
