"""``vabench reproduce``."""

from pathlib import Path
from typing import Any

import click

from vabench.cli.exit_codes import ExitCode
from vabench.cli.options import axes, axis, command_line, flags_of
from vabench.runner.options import RunOptions

_STYLES = {"reproduced": "green", "not reproduced": "red", "inconclusive": "yellow"}
_FOUND = {"measured": "measured", ">verdict": "verdict"}
# For each table, its headers and the columns of claims.csv under them.
_HEADERS = {
    "paper": {"claim": "claim", "section": "section", "paper": "paper"} | _FOUND,
    "ours": {"our own claim": "claim"} | _FOUND,
}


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
    from vabench.cli.summary import describe_needs, print_closing, print_plan
    from vabench.cli.terminal import print_table, say, say_path
    from vabench.results.claims import tallies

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
    claims = frame.attrs["claims"]
    for whose, headers in _HEADERS.items():
        if chosen := [claim for claim in claims if claim["whose"] == whose]:
            say()
            print_table(
                list(headers),
                [[claim[column] for column in headers.values()] for claim in chosen],
                [_STYLES[claim["verdict"]] for claim in chosen],
                spaced=True,
            )
    say()
    for sentence in tallies(claims):
        say(sentence, "bold")
    say_path("Claims", Path(flags["out"]) / "claims.csv")
    return print_closing(frame, flags["out"], report=not flags["no_report"])
