"""The cores and the memory that cases may take, within a container or a scheduler's job."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

import psutil

from vabench.cases.axes import show_bytes

_DEFAULT_SHARE = 0.8  # Of the memory that is free; the rest is for idle workers and the system.
_IDLE_WORKER_BYTES = 2**26
_SELF = Path("/proc/self")
# The files of a limit and of the usage, in versions 2 and 1 of Linux's control groups.
_MEMORY_FILES = [
    ("memory.max", "memory.current"),
    ("memory.high", "memory.current"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes"),
]


def available_cores() -> int:
    """Those that it may run on. A quota is rounded down, since a throttled fit is timed wrongly."""
    has_affinity = hasattr(os, "sched_getaffinity")
    counts = [len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1]
    for group in _groups("cpu"):
        old = _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        quota = _words(group / "cpu.max") or old
        if len(quota) == 2 and all(map(str.isdecimal, quota)):
            counts.append(int(quota[0]) // int(quota[1]))
    return max(1, min(counts))


def available_memory() -> int:
    """The bytes that are free on the machine, and under every limit that encloses this process."""
    free = [psutil.virtual_memory().available]
    for group in _groups("memory"):
        for limit_file, usage_file in _MEMORY_FILES:
            if (limit := _number(group / limit_file)) is not None:
                usage = (_number(group / usage_file) or 0) - _cached(group)
                free.append(limit - max(0, usage))
    return max(0, int(min(free)))


def default_budget() -> int:
    """Most of the memory that is available now."""
    return max(1, int(_DEFAULT_SHARE * available_memory()))


def most_workers() -> int:
    """How many idle workers fit into the memory that the default budget leaves."""
    return max(1, int((1 - _DEFAULT_SHARE) * available_memory() / _IDLE_WORKER_BYTES))


def refusal(needed: int, budget: int) -> dict[str, Any]:
    """The row of a case that is not started."""
    message = (
        f"needs about {show_bytes(needed)}, and the limit is {show_bytes(budget)}: "
        "lower --samples or the degree, or raise --memory"
    )
    return {"status": "memory", "message": message}


def outgrew(used: int, budget: int) -> dict[str, Any]:
    """The row of a case that passed the limit while it ran."""
    message = f"grew to {show_bytes(used)}, past the limit of {show_bytes(budget)}: raise --memory"
    return {"status": "memory", "message": message}


def _cached(group: Path) -> int:
    """Pages of files. They count as used, but are given up when memory is short."""
    words = _words(group / "memory.stat")
    stat = dict(zip(words[::2], words[1::2], strict=False))
    return sum(
        int(stat.get(f"total_{k}", stat.get(k, 0))) for k in ("active_file", "inactive_file")
    )


def _groups(controller: str) -> Iterator[Path]:
    """The folder of this process's control group, and of each one above it."""
    places = {}
    for line in _lines(_SELF / "cgroup"):
        _, controllers, place = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            places["cgroup" if controllers else "cgroup2"] = PurePosixPath(place)
    for line in _lines(_SELF / "mountinfo"):
        fields = line.split(" ")
        root, top, kind, options = fields[3], fields[4], fields[-3], fields[-1]
        if kind in places and (kind == "cgroup2" or controller in options.split(",")):
            inside = places[kind].is_relative_to(root)  # A container sees a part of the tree.
            own = places[kind].relative_to(root) if inside else PurePosixPath()
            yield from (Path(top.replace(r"\040", " "), each) for each in [own, *own.parents])


def _lines(path: Path) -> list[str]:
    with suppress(OSError):
        return path.read_text(errors="replace").strip().splitlines()
    return []


def _words(path: Path) -> list[str]:
    return " ".join(_lines(path)).split()


def _number(path: Path) -> int | None:
    text = "".join(_words(path))
    return int(text) if text.isdecimal() else None
