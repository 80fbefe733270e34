"""The peak memory of one piece of work, in a process that has done others before it.

Only Linux can start a new high-water mark. Elsewhere there is no figure.
"""

import ctypes
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

_PEAK = re.compile(rb"VmHWM:\s*(\d+) kB")
_TRIM = None
if sys.platform == "linux":
    _TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None)


@dataclass
class Peak:
    """The most resident bytes; 0 where the system does not tell."""

    bytes: int = 0


@contextmanager
def watching_peak() -> Iterator[Peak]:
    """Gives the peak since the last reset, once the block has ended."""
    found, is_reset = Peak(), _reset()
    yield found
    found.bytes = (peak() or 0) if is_reset else 0


def reset_peak(trim: bool = True) -> int | None:
    """Start a new high-water mark and return it in bytes; None where the system has no way to.

    Without ``trim``, pages that earlier work has freed are used again without being counted.
    """
    if trim and _TRIM is not None:
        _TRIM(0)
    return peak() if _reset() else None


def peak() -> int | None:
    """The most resident bytes since the last reset."""
    with suppress(OSError), _opened("status", os.O_RDONLY) as status:
        if found := _PEAK.search(os.read(status, 2**16)):
            return 1024 * int(found[1])
    return None


def _reset() -> bool:
    with suppress(OSError), _opened("clear_refs", os.O_WRONLY) as clear:
        return bool(os.write(clear, b"5"))
    return False


@contextmanager
def _opened(name: str, flags: int) -> Iterator[int]:
    descriptor = os.open(f"/proc/self/{name}", flags)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
