"""``vabench history``."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import click

from vabench.cli.exit_codes import ExitCode

if TYPE_CHECKING:
    from vabench.history.asv_process import Progress
    from vabench.history.verdict import Verdict

_TABLE_LINES = 19  # With the lines around the table, the verdict takes at most 25.
_WIDEST_NAME = 24


@click.command("history")
@click.argument("commits", metavar="[RANGE]", required=False)
@click.option("--bench", metavar="REGEX", help="Only the benchmarks whose names match.")
@click.option("--machine", metavar="NAME", help="File the results under this. [default: the host]")
@click.option(
    "--fail-on-regression", is_flag=True, help="Exit with 1 if one stands at the newest commit."
)
@click.option("--serve", is_flag=True, help="Then serve the pages, to this machine alone.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="[default: any free one]")
def command(
    commits: str | None,
    bench: str | None,
    machine: str | None,
    fail_on_regression: bool,
    serve: bool,
    port: int,
) -> ExitCode:
    """Measure commits with asv, and say what got worse or better, and where.

    RANGE is one commit or a git range, such as HEAD~5..HEAD. By default, the last three commits.
    Those that have results already are not measured again.
    """
    from vabench.cli.terminal import say, say_path
    from vabench.history.driver import dashboard_server, update_history
    from vabench.history.page import PAGE

    with _showing_progress() as progress:
        update = update_history(
            commits, bench, machine, with_parent=fail_on_regression, progress=progress
        )
    if update.failures:
        say_path("", update.failures + "\n")
    _print_changes(update.verdict)
    say(update.verdict.headline(), "bold")
    if update.failures:
        say_path("Some builds or benchmarks failed. asv's output", update.log)
    say_path("Page", update.folder / PAGE)
    say_path("Dashboard", update.folder / "index.html")
    if serve:
        with dashboard_server(update.folder, port) as server, suppress(KeyboardInterrupt):
            click.echo(f"Serving at http://127.0.0.1:{server.server_port}/ until Ctrl-C.")
            server.serve_forever()
    else:
        say("A browser shows the dashboard only from a server: run this again with --serve.")
    failed = update.failures or (fail_on_regression and update.verdict.standing)
    return ExitCode.FAILED if failed else ExitCode.OK


def _print_changes(verdict: Verdict) -> None:
    """Each commit with its changes, as many as fit. Every commit that is shown gets its worst."""
    from rich.text import Text

    from vabench.cli.terminal import console, spelled_out
    from vabench.history.verdict import quantity_of, show_sides, show_size
    from vabench.ranking.formatting import printable

    groups = verdict.groups()[: _TABLE_LINES // 2]
    places = [(rank, g) for g, group in enumerate(groups) for rank in range(len(group[2]))]
    # After each group's first, what still stands comes before the rest.
    places.sort(key=lambda place: (place[0] > 0, not groups[place[1]][2][0].stands, place))
    rows: dict[int, list[list[str]]] = {g: [] for g in range(len(groups))}
    for rank, g in places[: _TABLE_LINES - len(groups)]:
        change = groups[g][2][rank]
        names = change.series.subject, verdict.problem(change.series), quantity_of(change)
        short = [n if len(n) <= _WIDEST_NAME else f"...{n[3 - _WIDEST_NAME :]}" for n in names]
        rows[g].append([*short, " -> ".join(show_sides(change)), show_size(change)])
    cells = [row for group in rows.values() for row in group]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    terminal = console()

    def line(text: str, style: str = "") -> None:
        terminal.print(Text(spelled_out(printable(text.rstrip())), style), soft_wrap=True)

    for (outcome, commit, changes), shown in zip(groups, rows.values(), strict=True):
        heading = f"{outcome} in {commit}"
        if len(heading) > terminal.width:
            heading = heading[: terminal.width - 3] + "..."
        line(heading, "bold red" if changes[0].stands else "bold")
        for row in shown:
            line("  " + "  ".join(map(str.ljust, row, widths)))
    if left_out := len(verdict.changes) - len(cells):
        line(f"The page has {left_out:,} more.")


@contextmanager
def _showing_progress() -> Iterator[Progress]:
    from rich.progress import TaskProgressColumn

    from vabench.cli.progress import PROGRESS_LINES, progress_bar
    from vabench.ranking.formatting import printable

    if not sys.stderr.isatty():
        reached = 0

        def report(share: float, doing: str) -> None:
            nonlocal reached
            if int(share * PROGRESS_LINES) > reached:
                reached = int(share * PROGRESS_LINES)
                click.echo(f"[{share:.0%}] measured", err=True)

        yield report
        return
    with progress_bar(TaskProgressColumn()) as bar:
        task = bar.add_task("Reading the stored results", total=1)
        yield lambda share, doing: bar.update(
            task, completed=share, description=printable(doing)[:50]
        )
