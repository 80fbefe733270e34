"""Time a piece of work: the least of a few repeats."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Without --repeats, work is repeated until it has taken this long, at most this often.
_ENOUGH_SECONDS = 0.1
_MOST_REPEATS = 5
# A time is disturbed past this margin. It is then taken once more, or for this long if it is short.
_WALL_OVER_CPU = 1.2
_RETRY_SECONDS = 1.0
_SHARE_OF_TIMEOUT = 1 / 4  # Past this, another try might get the case killed.
_CPU_CLOCK_TICK = 1 / 64 if sys.platform == "win32" else 1e-4


class Stopwatch:
    """Holds the times of the repeats so far, and says whether to make another."""

    def __init__(
        self,
        repeats: int | None,
        timeout: float | None = None,
        enough_seconds: float = _ENOUGH_SECONDS,
    ) -> None:
        self._repeats, self._enough, self._retried = repeats, enough_seconds, False
        self._longest = _SHARE_OF_TIMEOUT * (timeout or float("inf"))
        self.wall: list[float] = []
        self._cpu: list[float] = []

    @contextmanager
    def timing(self) -> Iterator[None]:
        cpu_start, start = time.process_time(), time.perf_counter()
        yield
        self.wall.append(time.perf_counter() - start)
        self._cpu.append(time.process_time() - cpu_start)

    def wants_more(self) -> bool:
        if self._repeats is not None:
            return len(self.wall) < self._repeats
        return len(self.wall) < _MOST_REPEATS and sum(self.wall) < self._enough

    def wants_retry(self) -> bool:
        """Whether the time is disturbed, and has not been taken again, or that is cheap."""
        wall = self.wall
        cheap = len(wall) < 2 * _MOST_REPEATS and sum(wall) + min(wall) < _RETRY_SECONDS
        worthwhile = cheap or (not self._retried and sum(wall) < self._longest)
        self._retried = True
        return self._repeats is None and worthwhile and self._disturbed()

    def columns(self) -> dict[str, Any]:
        return {
            "fit_seconds": min(self.wall),
            "fit_cpu_seconds": min(self._cpu),
            "disturbed": self._disturbed(),
        }

    def _disturbed(self) -> bool:
        """Whether even the quickest repeat spent a good part of its time off the processor."""
        least, used = min(zip(self.wall, self._cpu, strict=True))
        return least > _WALL_OVER_CPU * used + _CPU_CLOCK_TICK
