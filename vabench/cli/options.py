"""The flags that several commands share."""

import dataclasses
import shlex
from collections.abc import Callable
from typing import Any, TypeVar

import click

from vabench.base.flags import Flag, defaults, spelled
from vabench.contracts.study import Sweep
from vabench.runner.options import RunOptions

Command = TypeVar("Command", bound=Callable[..., Any])


def _joined(
    _context: click.Context, _option: click.Parameter, values: tuple[str, ...]
) -> str | None:
    return ", ".join(values) if values else None


def axis(flag: str, text: str) -> Callable[[Command], Command]:
    """A comma-separated list. Giving the flag again adds to it."""
    return click.option(flag, multiple=True, callback=_joined, metavar="LIST", help=text)


def flags_of(group: Any, *only: str, **new_defaults: Any) -> Callable[[Command], Command]:
    """The options that a dataclass declares with ``flag``: all of them, or ``only`` these."""

    def apply(command: Command) -> Command:
        for field in reversed(dataclasses.fields(group)):
            if "flag" in field.metadata and (field.name in only or not only):
                default = new_defaults.get(field.name, field.default)
                command = _option(field.name, field.metadata["flag"], default)(command)
        return command

    return apply


def axes(*only: str) -> Callable[[Command], Command]:
    """The axes of a sweep. One that is not given keeps the study's value."""
    return flags_of(Sweep, *only, **dict.fromkeys(defaults(Sweep)))


def answer_flags(command: Command) -> Command:
    """The flags that shape what is printed of a run."""
    text = "Say where this method wins and loses. [default: the only one from outside vabench]"
    command = click.option("--focus", metavar="NAME", help=text)(command)
    return click.option("--detail", is_flag=True, help="Print every problem's table.")(command)


def table_flags(command: Command) -> Command:
    """The flags that choose what a stored run's table shows."""
    command = axis("--methods", "Only these, such as va,va-block. [default: all]")(command)
    text = "Rank by this column, such as cond or fit_seconds. [default: the error]"
    return click.option("--quantity", metavar="NAME", help=text)(command)


def _option(name: str, flag: Flag, default: Any) -> Callable[[Command], Command]:
    text = flag.help.replace("{default}", str(default))
    if flag.kind is list:
        return axis(spelled(name), text)
    if flag.kind is bool:
        return click.option(spelled(name), is_flag=True, help=text)
    if flag.kind is tuple:
        return click.option(spelled(name), multiple=True, metavar=flag.metavar, help=text)
    kind = flag.kind if flag.least is None else click.IntRange(flag.least)
    return click.option(spelled(name), type=kind, default=default, metavar=flag.metavar, help=text)


def plugin_files(command: Command) -> Command:
    return flags_of(RunOptions, "plugin")(command)


def command_line() -> str:
    """The command that is running, as it would be typed."""
    return shlex.join(["vabench", *click.get_current_context().obj])
