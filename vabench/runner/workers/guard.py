"""The parent of a worker: ``python -m vabench.runner.workers.guard RUNNER SCRATCH``.

It runs no plugin, so it can always act. When the worker ends, or the runner does, it kills all that
the worker started, and removes the scratch folder.
"""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from vabench.runner.workers.streams import EXIT_MARK

_WATCH_SECONDS = 0.2
_PR_SET_CHILD_SUBREAPER = 36


def main(runner: int, scratch: str) -> None:
    for name in "SIGINT", "SIGTERM", "SIGHUP":  # A scheduler signals every process of a job.
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: None)
    adopts = _adopt_orphans()
    os.mkdir(scratch, 0o700)
    worker = subprocess.Popen(
        [sys.executable, "-P", "-u", "-m", "vabench.runner.workers.child", scratch],
        stdin=0,
        stdout=1,
        stderr=2,
        process_group=0 if hasattr(os, "killpg") else None,
    )
    family: set[Any] = set()
    threading.Thread(target=_watch, args=(runner, worker, family, adopts), daemon=True).start()
    code = worker.wait()
    _sweep(worker.pid, family)
    shutil.rmtree(scratch, ignore_errors=True)
    with suppress(OSError):
        os.write(2, f"{EXIT_MARK}{code}".encode())
    os._exit(0)


def _adopt_orphans() -> bool:
    """On Linux, become the parent of every descendant that loses its own. Then none can hide."""
    if sys.platform != "linux":
        return False
    import ctypes

    try:
        return bool(ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) == 0)
    except (OSError, AttributeError):
        return False


def _watch(runner: int, worker: "subprocess.Popen[bytes]", family: set[Any], adopts: bool) -> None:
    """Kill the worker when the runner is gone. Until then, note those who may become orphans."""
    import psutil  # Only now, so that the worker starts first.

    with suppress(psutil.NoSuchProcess):
        watched = psutil.Process(runner)
        while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
            if not adopts:
                family -= {member for member in family if not member.is_running()}
                family.update(psutil.Process().children(recursive=True))
            time.sleep(_WATCH_SECONDS)
    family.update(psutil.Process().children(recursive=True))
    worker.kill()


def _sweep(group: int, family: set[Any]) -> None:
    import psutil

    if hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(group, signal.SIGKILL)
    killed: set[Any] = set()
    # Again and again, since one may start another before it is killed.
    while left := family.union(psutil.Process().children(recursive=True)) - killed:
        for member in left:
            with suppress(psutil.Error):
                member.kill()
        killed |= left
    psutil.wait_procs(killed & set(psutil.Process().children()), timeout=1)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
