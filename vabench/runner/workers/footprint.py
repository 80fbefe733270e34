"""The memory that a worker and its children hold together."""

from collections.abc import Sequence
from contextlib import suppress

import psutil


def resident(process: psutil.Process) -> int:
    """Its resident bytes; 0 once it has ended."""
    with suppress(psutil.Error):
        return int(process.memory_info().rss)
    return 0


def footprint(worker: psutil.Process, children: Sequence[psutil.Process]) -> int:
    """Resident bytes, with a page that several of them share counted once. This is slow."""
    shares, private = 0, 0
    for member in [worker, *children]:
        with suppress(psutil.Error):
            info = member.memory_full_info()
            shares += getattr(info, "pss", 0)  # Only Linux divides a page among its users.
            private += info.uss * (member is not worker)
    return max(shares, resident(worker) + private)
