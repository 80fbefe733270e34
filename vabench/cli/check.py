"""``vabench check``."""

import faulthandler
import sys
from contextlib import suppress

import click

from vabench.cli.exit_codes import ExitCode
from vabench.cli.options import plugin_files

_STYLES = {"pass": "green", "FAIL": "red", "skip": "yellow"}


@click.command("check")
@click.argument("name")
@click.option("--kind", help="Needed only if plugins of two kinds have this name.")
@plugin_files
def command(name: str, kind: str | None, plugin: tuple[str, ...]) -> ExitCode:
    """Test a plugin against the rules for its kind. NAME may have options."""
    from vabench.cli.terminal import say
    from vabench.conformance import each_result

    with suppress(OSError, ValueError):  # The plugin runs in this process, and may crash it.
        faulthandler.enable(sys.stderr)
    results = []
    for result in each_result(name, kind, plugin):
        results.append(result)
        mark = {"passed": "pass", "failed": "FAIL", "skipped": "skip"}[result.status]
        say(f"{mark}  {result.rule}: {result.summary}", _STYLES[mark])
        if result.message:
            say(result.message, indent=6)
    failed = sum(result.status == "failed" for result in results)
    say(
        f"{name} breaks {failed} of {len(results)} rules." if failed else f"{name} conforms.",
        "bold",
    )
    return ExitCode.FAILED if failed else ExitCode.OK
