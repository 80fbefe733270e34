"""``vabench run``."""

from typing import Any

import click

from vabench.cli.exit_codes import ExitCode
from vabench.cli.options import answer_flags, axes, command_line, flags_of
from vabench.data.source import DataSource
from vabench.files.dialect import Dialect
from vabench.runner.options import RunOptions


@click.command("run")
@click.argument("study", required=False)
@axes()
@answer_flags
@flags_of(RunOptions)
@flags_of(DataSource)
@flags_of(Dialect)
def command(detail: bool, **flags: Any) -> ExitCode:
    """Compare methods, say which is best, and write the rows and a report.

    STUDY is a name (see `vabench list studies`) or a TOML file, and a flag replaces that axis in
    each of its sweeps. With no study, --domains, --functions, --matrices or --data makes one
    sweep; otherwise the study `default` runs.
    """
    from vabench.api.run import execute
    from vabench.cli.answer import print_answer
    from vabench.cli.progress import showing_progress
    from vabench.cli.summary import print_claims, print_closing, print_plan

    with showing_progress() as progress:
        answer = execute(flags.pop("study"), flags, progress, {"command": command_line()})
    if flags["dry_run"]:
        print_plan(answer.frame)
        return ExitCode.OK
    print_answer(answer, detail)
    print_claims(answer.frame.attrs.get("claims", []), detail)
    return print_closing(answer, flags["out"], detail)
