"""The command line. Each command imports the library only when it runs, so that help is quick."""

import gc
import sys
import warnings
from contextlib import suppress
from functools import cache, partial
from typing import NoReturn

import click

from vabench.base.errors import Breakdown, InputError, Unsupported, VabenchWarning
from vabench.base.version import __version__
from vabench.cli import (
    check,
    compare,
    export,
    fit,
    history,
    listing,
    new,
    points,
    report,
    reproduce,
    run,
    show,
)
from vabench.cli.exit_codes import ExitCode
from vabench.runner.signals import interruptible

# Imports make many objects and no garbage. At Python's own 700, searching them takes a tenth of a
# short command.
_OBJECTS_PER_COLLECTION = 100_000
_NO_HEAD_START = {"-h", "--help", "--dry-run", "--scheduler", "--threads"}


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="vabench")
@click.pass_context
def commands(context: click.Context) -> None:
    """Compare methods for polynomial fitting on irregular domains.

    Start with `vabench run --methods all`.
    """
    flags = {argument.partition("=")[0] for argument in context.obj or []}
    if context.invoked_subcommand in ("run", "reproduce"):
        from vabench.runner.workers.process import head_start

        if not flags & _NO_HEAD_START:
            context.with_resource(head_start())
    elif "--plugin" in flags:  # It runs in this process, and may start a pool.
        from tempfile import TemporaryDirectory

        from vabench.files.modules import stubs_in

        context.with_resource(stubs_in(context.with_resource(TemporaryDirectory())))


for _module in run, show, report, export, compare, fit, points, reproduce:
    commands.add_command(_module.command)
for _module in listing, new, check, history:
    commands.add_command(_module.command)


def main(arguments: list[str] | None = None) -> NoReturn:
    """Run a command and exit. Bad input ends in one message, never in a traceback."""
    if is_program := arguments is None:
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
    code = _exit_code(sys.argv[1:] if arguments is None else arguments)
    if is_program:
        gc.freeze()  # Or they are all searched again on the way out.
    sys.exit(code)


def _exit_code(arguments: list[str]) -> int:
    try:
        with interruptible(), warnings.catch_warnings():
            warnings.simplefilter("always", VabenchWarning)
            show_once = cache(partial(_complain, "Warning"))
            warnings.showwarning = lambda message, *_, **__: show_once(str(message))
            code = commands.main(arguments, "vabench", standalone_mode=False, obj=arguments)
    except click.ClickException as error:
        error.show()
        code = ExitCode.BAD_INPUT
    except (InputError, Unsupported, Breakdown) as error:
        _complain("Error", error)
        code = ExitCode.BAD_INPUT
    except OSError as error:  # Such as no room for temporary files, or too many processes.
        if isinstance(error.__context__, KeyboardInterrupt):  # Click wrote to a closed terminal.
            return ExitCode.INTERRUPTED
        _complain("Error", f"{error}. Stored rows are safe: mend that, and run the command again.")
        code = ExitCode.BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        with suppress(OSError):  # The terminal may have been closed.
            click.echo(
                "Interrupted. What had finished is kept; the same command does the rest.", err=True
            )
        code = ExitCode.INTERRUPTED
    return int(code or ExitCode.OK)


def _complain(kind: str, message: object) -> None:
    from vabench.ranking.formatting import printable

    with suppress(OSError):  # The terminal may have been closed.
        click.echo(f"{kind}: {printable(message)}", err=True)
