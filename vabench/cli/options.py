"""The flags that several commands share."""

import shlex
from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def _joined(
    _context: click.Context, _option: click.Parameter, values: tuple[str, ...]
) -> str | None:
    return ",".join(values) if values else None


def axis(flag: str, text: str) -> Callable[[Command], Command]:
    """A comma-separated list. Giving the flag again adds to it."""
    return click.option(flag, multiple=True, callback=_joined, metavar="LIST", help=text)


def stack(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def plugin_files(command: Command) -> Command:
    text = "A Python file with plugins. Can be repeated."
    return click.option("--plugin", multiple=True, metavar="FILE", help=text)(command)


def execution(command: Command) -> Command:
    """How cases run."""
    return stack(
        plugin_files,
        click.option(
            "--repeats", type=int, help="Timed runs of a fit. [default: 5 if it is short]"
        ),
        click.option("--jobs", type=int, help="Worker processes. [default: the available cores]"),
        click.option("--threads", default=1, help="BLAS threads in each worker. [default: 1]"),
        click.option(
            "--timeout",
            default=3600.0,
            help="Seconds until a case is killed; 0: never. [default: 3600]",
        ),
        click.option("--memory", metavar="SIZE", help="For all running cases, such as 4G."),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler."),
        click.option("--no-report", is_flag=True, help="Do not write report.html."),
        click.option("--dry-run", is_flag=True, help="Show the cases and their sizes, and stop."),
        click.option("--force", is_flag=True, help="Measure anew; reuse no stored row."),
    )(command)


def command_line() -> str:
    """The command that is running, as it would be typed."""
    return shlex.join(["vabench", *click.get_current_context().obj])
