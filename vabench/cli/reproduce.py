"""``vabench reproduce``."""

from pathlib import Path
from typing import Any

import click

from vabench.cli.exit_codes import ExitCode
from vabench.cli.options import axes, axis, command_line, flags_of
from vabench.runner.options import RunOptions


@click.command("reproduce")
@click.argument("experiments", nargs=-1)
@click.option("--full", is_flag=True, help="The paper's sizes and its 25 trials.")
@axis("--methods", "+NAME adds a method to each experiment; a plain list replaces its own.")
@axes("seed")
@flags_of(RunOptions, out="vabench-reproduce")
def command(experiments: tuple[str, ...], full: bool, **flags: Any) -> ExitCode:
    """Run the paper's experiments, and give a verdict on each claim.

    With no EXPERIMENTS, all of them. `vabench list studies` shows their names.
    """
    from vabench.api.reproduce import choose_experiments, expected_hours, reproduce
    from vabench.cli.progress import showing_progress
    from vabench.cli.summary import describe_needs, print_claims, print_closing, print_plan
    from vabench.cli.terminal import say, say_path
    from vabench.results.answer import Answer

    for experiment in [] if full else choose_experiments(experiments, flags["plugin"]):
        if experiment.reduced:
            say(f"{experiment.name}: {experiment.reduced}")
    if full or flags["dry_run"]:
        plan = reproduce(*experiments, full=full, **flags | {"dry_run": True})
        if flags["dry_run"]:
            print_plan(plan)
        else:
            say(describe_needs(plan))
        say(f"Expect very roughly {expected_hours(plan):,.1f} core-hours.")
        if flags["dry_run"]:
            return ExitCode.OK
    with showing_progress() as progress:
        info = {"command": command_line()}
        frame = reproduce(*experiments, full=full, **flags, _progress=progress, _info=info)
    print_claims(frame.attrs["claims"], detail=True)
    say_path("Claims", Path(flags["out"]) / "claims.csv")
    return print_closing(Answer(frame), flags["out"], detail=True)
