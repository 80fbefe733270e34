"""Run asv with its output in a log, and read progress and failures from that output."""

import re
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from textwrap import dedent

import psutil

from vabench.runner.signals import held

#: Called with the share of the work that is done, and what is going on.
Progress = Callable[[float, str], None]

_ENTRY = re.compile(r"(?:\[ *([\d.]+)%\] )?(·+) (.*)")
_TROUBLE = re.compile(r"Traceback|Error|error:|[Ff]ail(?:ed|ure)|timed out")
_MOST_FAILURES, _MOST_LINES = 3, 20
_SECONDS_TO_TIDY_UP = 3


def run_asv(arguments: list[str], root: Path, log: Path, progress: Progress) -> tuple[int, str]:
    """asv's exit code, and what it printed, which is also added to the log."""
    lines, share, doing = [], 0.0, ""
    with (
        log.open("a", encoding="utf-8", buffering=1) as file,
        subprocess.Popen(
            [sys.executable, "-u", "-X", "utf8", "-m", "asv", *arguments],
            cwd=root,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process,
        _ending(process),
    ):
        for line in process.stdout or ():
            file.write(line)
            lines.append(line)
            if entry := _ENTRY.match(line):
                share = float(entry[1]) / 100 if entry[1] else share
                doing = entry[3].rstrip(":. ") if entry[2] == "·" else doing
                progress(share, doing)
    return process.returncode, "".join(lines)


@contextmanager
def _ending(process: subprocess.Popen[str]) -> Iterator[None]:
    """On an interruption, end asv and all that it started, which are in groups of their own."""
    try:
        yield
    except BaseException:
        with held():
            family = []
            with suppress(psutil.NoSuchProcess):
                family = psutil.Process(process.pid).children(recursive=True)
            with suppress(ValueError, subprocess.TimeoutExpired):  # Windows has no such signal.
                process.send_signal(signal.SIGINT)  # On this one alone, asv tidies up.
                process.wait(_SECONDS_TO_TIDY_UP)
            process.kill()
            for member in family:
                with suppress(psutil.Error):
                    member.kill()
        raise


def failures_in(output: str) -> str:
    """The ends of the first few distinct entries that tell of a failure; or else the last lines."""
    entries = re.split(r"(?m)^(?=(?:\[ *[\d.]+%\] )?·+ )", output)
    distinct: dict[str, list[str]] = {}
    for entry in entries:
        lines = [line for line in entry.splitlines() if line.strip()]
        # A table of results only repeats the word "failed".
        if _TROUBLE.search(entry) and "====" not in lines[0] and len(lines) > 1:
            # asv ends a traceback with a line of its own, which is the same for every cause.
            distinct.setdefault("".join(lines[-2:]), lines)
    chosen = list(distinct.values())[:_MOST_FAILURES] or [output.splitlines()]
    return "\n\n".join(dedent("\n".join(lines[-_MOST_LINES:])) for lines in chosen)
