"""A worker process and its guard: start them, pass messages, end them.

A library pool is not used, because none does all of this: start from inside a daemonic Dask worker,
leave the user's script unimported, watch memory, and die with a runner that is killed outright.
This module loads nothing heavy, so that a worker can start before the runner has its own imports.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

import psutil

from vabench.runner.workers.streams import GREETING

POLL_SECONDS = 0.05
_THREADS = [
    f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
] + ["VECLIB_MAXIMUM_THREADS"]
# These tune or trace the allocator. Dask sets MALLOC_TRIM_THRESHOLD_, under which every large
# temporary array is mapped and faulted in anew.
_ALLOCATOR = ("MALLOC_", "Malloc", "PYTHONMALLOC", "PYTHONTRACEMALLOC", "PYTHONDEVMODE")
_OUTER_PATH = "VABENCH_OUTER_PYTHONPATH"

_spares: dict[int, "WorkerProcess"] = {}  # By their number of threads.


class Wakeup:
    """Wakes whoever waits for any of several processes."""

    def __init__(self) -> None:
        self._calls: SimpleQueue[None] = SimpleQueue()

    def wake(self) -> None:
        if self._calls.empty():
            self._calls.put(None)

    def wait(self) -> None:
        with suppress(Empty):
            self._calls.get(timeout=POLL_SECONDS)


class WorkerProcess:
    """Messages arrive in ``inbox``. Threads move them, since Windows cannot wait on a pipe."""

    def __init__(self, threads: int) -> None:
        self.inbox: deque[Any] = deque()
        self.wakeup = Wakeup()
        self.worker: psutil.Process | None = None  # Known once it has spoken.
        self.scratch = os.path.join(tempfile.gettempdir(), f"vabench-worker-{os.urandom(8).hex()}")
        self.printed = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115  Closed by close().
        self._outbox: SimpleQueue[bytes] = SimpleQueue()
        guard = "vabench.runner.workers.guard", str(os.getpid()), self.scratch
        self._guard = subprocess.Popen(
            [sys.executable, "-P", "-m", *guard],
            env=worker_variables(threads),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.printed,
            process_group=0 if hasattr(os, "killpg") else None,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._reader = threading.Thread(target=self._read, args=[self._guard.stdout], daemon=True)
        self._reader.start()
        threading.Thread(target=self._write, args=[self._guard.stdin], daemon=True).start()

    @classmethod
    def obtain(cls, threads: int) -> "WorkerProcess":
        """The one that was given a head start, or a new one."""
        return _spares.pop(threads, None) or cls(threads)

    def send(self, message: object) -> None:
        self._outbox.put(pickle.dumps(message))

    def has_ended(self) -> bool:
        """Once this is true, all that it sent is in the inbox."""
        if self._guard.poll() is not None:
            self._reader.join(1)  # Not for ever: a stray child may hold the pipe open.
            return True
        return not self._reader.is_alive()

    def family(self) -> list[psutil.Process]:
        """The worker, and all that it has started."""
        with suppress(psutil.Error):
            if self._guard.poll() is None:
                return list(psutil.Process(self._guard.pid).children(recursive=True))
        return []

    def kill(self) -> None:
        """Kill the worker and its children, and wait until the guard has killed the orphans."""
        self._outbox.put(b"")
        while True:
            members = [self.worker] if self.worker else self.family()
            with suppress(psutil.Error):  # Those that a guard who cannot adopt has not seen yet.
                members += self.worker.children(recursive=True) if self.worker else []
            for member in members:
                with suppress(psutil.Error):
                    member.kill()
            with suppress(subprocess.TimeoutExpired):
                self._guard.wait(POLL_SECONDS)
                return

    def close(self) -> None:
        self.kill()
        self.printed.close()

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:  # If it has died, the reader finds that out.
            while message := self._outbox.get():
                pipe.write(message)
                if self._outbox.empty():
                    pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
            if any(line.endswith(GREETING) for line in pipe):
                while True:
                    self.inbox.append(pickle.load(pipe))
                    self.wakeup.wake()
        self.wakeup.wake()


@contextmanager
def head_start(threads: int = 1) -> Iterator[None]:
    """Start a worker now, so that it imports NumPy and SciPy while this process does."""
    if "scipy.linalg" in sys.modules or _spares:
        yield
        return
    _spares[threads] = WorkerProcess(threads)
    try:
        yield
    finally:
        if unused := _spares.pop(threads, None):
            unused.close()


def worker_variables(threads: int) -> dict[str, str]:
    """This process's variables, apart from those that change a timing, which are always alike."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(_ALLOCATOR)}
    tunables = kept.pop("GLIBC_TUNABLES", "").split(":")
    if others := ":".join(each for each in tunables if not each.startswith("glibc.malloc.")):
        kept["GLIBC_TUNABLES"] = others
    return {
        **kept,
        **dict.fromkeys(_THREADS, str(threads)),
        "PYTHONHASHSEED": "0",
        "PYTHONIOENCODING": "utf-8:backslashreplace",
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        _OUTER_PATH: os.environ.get("PYTHONPATH", ""),
    }


def restore_search_path() -> None:
    """The runner's search path was for the worker, not for the programs that a plugin starts."""
    os.environ["PYTHONPATH"] = os.environ.pop(_OUTER_PATH)
