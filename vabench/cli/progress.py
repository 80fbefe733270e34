"""A progress bar in a terminal, and plain lines anywhere else."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from vabench.base.statuses import SETTLED
from vabench.cli.terminal import say
from vabench.results.formatting import printable

if TYPE_CHECKING:
    from rich.progress import Progress

_EVERY_ROW_UP_TO = 500  # A longer run prints a line a second, and one for each case that fails.


class _Display:
    def __init__(self) -> None:
        self.bar: Progress | None = None
        self._done = self._total = self._failed = 0
        self._printed_at = 0.0

    def begin(self, notes: list[str], total: int, reused: int) -> None:
        for note in notes:
            say(note)
        self._done, self._total = reused, total
        if sys.stderr.isatty() and reused < total:
            from rich import progress as bars
            from rich.console import Console

            self.bar = bars.Progress(
                bars.BarColumn(bar_width=20),
                bars.MofNCompleteColumn(),
                bars.TimeElapsedColumn(),
                bars.TextColumn("{task.description}", markup=False),
                console=Console(stderr=True),
                transient=True,
                refresh_per_second=4,
            )
            self.bar.add_task("starting", total=total, completed=reused)
            self.bar.start()

    def advance(self, row: dict[str, Any], count: int) -> None:
        self._done += count
        failed = row["status"] not in SETTLED
        if not count and not failed:
            return
        self._failed += failed
        case = printable(f"{row['method'] or 'problem metrics'} on {row['domain']}")
        if self.bar is not None:
            text = f"{self._failed} failed; " * (self._failed > 0) + case
            self.bar.update(self.bar.task_ids[0], completed=self._done, description=text[:40])
            return
        due = time.monotonic() > self._printed_at + 1 or self._done == self._total
        if failed or due or self._total <= _EVERY_ROW_UP_TO:
            self._printed_at = time.monotonic()
            line = (
                f"[{self._done}/{self._total}] {case[:60]}, degree {row['degree']}: {row['status']}"
            )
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
