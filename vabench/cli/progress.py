"""A progress bar in a terminal, and plain lines anywhere else."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from vabench.base.errors import SETTLED
from vabench.cli.terminal import say
from vabench.ranking.formatting import printable

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn

PROGRESS_LINES = 5  # Off a terminal, one for each such share of the work.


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

    def begin(self, notes: list[str], total: int, reused: int) -> None:
        for note in notes:
            say(note)
        self._done, self._total = reused, total
        if sys.stderr.isatty() and reused < total:
            from rich.progress import MofNCompleteColumn

            self.bar = progress_bar(MofNCompleteColumn())
            self.bar.add_task("starting", total=total, completed=reused)
            self.bar.start()

    def advance(self, row: dict[str, Any], count: int) -> None:
        self._done += count
        self._failed += row["status"] not in SETTLED
        if self.bar is not None:
            case = printable(f"{row['method'] or 'metrics'} on {row['domain'] or row['matrix']}")
            text = f"{self._failed} failed; {case}" if self._failed else case
            self.bar.update(self.bar.task_ids[0], completed=self._done, description=text[:40])
            return
        before, now = (n * PROGRESS_LINES // self._total for n in (self._done - count, self._done))
        if now > before:
            failed = f", {self._failed:,} failed" if self._failed else ""
            line = f"[{self._done}/{self._total}] cases done{failed}"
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
