"""Commit rows in batches, and announce each once it is safe on disk."""

import time
from typing import Any, Protocol

from vabench.results.store import NewRow, Store
from vabench.runner.signals import held

# A commit waits for the disk. So that a slow one takes at most a tenth of the time, the pause
# between commits grows with their cost, within these bounds. A kill loses the rows of one pause.
_PAUSE_SECONDS = 0.1, 2.0
_PAUSE_PER_COST = 10


class Progress(Protocol):
    """Hears how a run goes."""

    def begin(self, notes: list[str], total: int, reused: int) -> None:
        """The run has ``total`` rows, of which ``reused`` are done already."""

    def checking(self, plugin: str, progress: str) -> None:
        """A plugin's check has come so far. The same may be said many times."""

    def advance(self, row: dict[str, Any], count: int) -> None:
        """A case has ended. It fills ``count`` rows, which is none for a problem's metrics."""


class RowWriter:
    """The rows on their way to the store."""

    def __init__(self, store: Store, progress: Progress | None) -> None:
        self._store, self._progress = store, progress
        self._pending: list[NewRow] = []
        self._due = 0.0

    def add(self, entry: NewRow) -> None:
        self._pending.append(entry)

    def commit(self, last: bool = False) -> None:
        """Store what is pending, if the pause is over. Only the last commit waits for readers."""
        start = time.monotonic()
        if not self._pending or (start < self._due and not last):
            return
        with held():
            batch, self._pending = self._pending, []
            if not self._store.add(batch, wait=last):
                batch, self._pending = [], batch
            least, most = _PAUSE_SECONDS
            now = time.monotonic()
            self._due = now + min(max(_PAUSE_PER_COST * (now - start), least), most)
            for entry in batch if self._progress else []:
                assert self._progress is not None
                rows = sum(place.labels is not None for place in entry.placements)
                self._progress.advance(entry.measurement.row, rows)
