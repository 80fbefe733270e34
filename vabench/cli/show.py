"""``vabench show``."""

import click

from vabench.cli.options import answer_flags, table_flags


@click.command("show")
@click.argument("folder", metavar="[DIR]", default="vabench-results")
@answer_flags
@table_flags
@click.option("--run", type=int, help="The run's number, from 1. [default: the latest]")
def command(folder: str, detail: bool, run: int | None, **view: str | None) -> None:
    """Print the answer of a stored run again.

    DIR is the --out folder of that run, by default vabench-results.
    """
    from vabench.cli.answer import print_answer
    from vabench.cli.summary import print_claims, print_closing
    from vabench.cli.terminal import say
    from vabench.results.answer import Answer
    from vabench.results.frames import load

    frame = load(folder, run)
    answer = Answer(frame, **view)
    for note in frame.attrs.get("notes", []):
        say(note)
    print_answer(answer, detail)
    print_claims(frame.attrs.get("claims", []), detail)
    print_closing(answer, folder, detail, latest=run is None)
