"""A progress bar in a terminal, and plain lines anywhere else."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from vabench.base.errors import SETTLED
from vabench.cli.terminal import say
from vabench.ranking.formatting import printable

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn

PROGRESS_LINES = 5  # Off a terminal, one for each such share of the work.
_CHECK_SECONDS = 10  # And for a check, one at its start and at most one in so long.


def progress_bar(counter: "ProgressColumn") -> "Progress":
    """A bar on standard error, which is erased at the end. ``counter`` says how far it is."""
    from rich import progress as bars
    from rich.console import Console

    return bars.Progress(
        bars.BarColumn(bar_width=20),
        counter,
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
    )


class _Display:
    def __init__(self) -> None:
        self.bar: Progress | None = None
        self._done = self._total = self._failed = 0
        self._said: dict[str, tuple[str, float]] = {}  # Of each check, what and when.

    def begin(self, notes: list[str], total: int, reused: int) -> None:
        for note in notes:
            say(note)
        self._done, self._total = reused, total
        if sys.stderr.isatty() and reused < total:
            from rich.progress import MofNCompleteColumn

            self.bar = progress_bar(MofNCompleteColumn())
            self.bar.add_task("starting", total=total, completed=reused)
            self.bar.start()

    def checking(self, plugin: str, progress: str) -> None:
        text, now = printable(f"checking {plugin}: {progress}"), time.monotonic()
        said, when = self._said.get(plugin, ("", now - 2 * _CHECK_SECONDS))
        if self.bar is not None:
            self.bar.update(self.bar.task_ids[0], description=text)
        elif text != said and now - when >= _CHECK_SECONDS:
            self._said[plugin] = text, now
            _print(text)

    def advance(self, row: dict[str, Any], count: int) -> None:
        if not count and "check" in row:  # A check is no case. The answer tells how it ended.
            return
        self._done += count
        self._failed += row["status"] not in SETTLED
        if self.bar is not None:
            from vabench.kinds.known import kind_of_row  # It loads pandas.

            case = printable(f"{row['method'] or 'metrics'}: {kind_of_row(row).describe(row)}")
            text = f"{self._failed} failed; {case}" if self._failed else case
            self.bar.update(self.bar.task_ids[0], completed=self._done, description=text[:40])
            return
        before, now = (n * PROGRESS_LINES // self._total for n in (self._done - count, self._done))
        if now > before:
            failed = f", {self._failed:,} failed" if self._failed else ""
            _print(f"[{self._done}/{self._total}] cases done{failed}")


def _print(line: str) -> None:
    with suppress(OSError):  # A closed pipe must not cost the run.
        print(line, file=sys.stderr, flush=True)


@contextmanager
def showing_progress() -> Iterator[_Display]:
    display = _Display()
    try:
        yield display
    finally:
        if display.bar is not None:
            with suppress(OSError):  # The terminal may have been closed.
                display.bar.stop()
