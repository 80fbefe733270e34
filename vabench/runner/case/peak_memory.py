"""The peak memory of one piece of work, in a process that has done others before it."""

import ctypes
import re
from pathlib import Path

_STATUS, _CLEAR = Path("/proc/self/status"), Path("/proc/self/clear_refs")
_PEAK = re.compile(rb"VmHWM:\s*(\d+) kB")
_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None)


def reset_peak(trim: bool = True) -> int | None:
    """Start a new high-water mark and return it in bytes; None where the system has no way to."""
    if trim and _TRIM is not None:
        _TRIM(0)  # Or pages that earlier cases freed would be used again without being counted.
    try:
        _CLEAR.write_bytes(b"5")
    except OSError:
        return None
    return peak()


def peak() -> int | None:
    """The most resident bytes since the last reset."""
    try:
        found = _PEAK.search(_STATUS.read_bytes())
    except OSError:
        return None
    return 1024 * int(found[1]) if found else None
