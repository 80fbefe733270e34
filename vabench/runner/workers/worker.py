"""One worker process, seen from outside: start it, watch it, kill it.

A library pool is not used, because none does all of this: start from inside a daemonic Dask worker,
leave the user's script unimported, watch memory, and die with a runner that is killed outright.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from multiprocessing.connection import Pipe
from typing import Any

import psutil

from vabench.runner.case.memory import outgrew
from vabench.runner.messages import Job, Outcome, Setup
from vabench.runner.workers.shipping import SCRATCH_VARIABLE

POLL_SECONDS = 0.05
_START_SECONDS = 300  # Imports from a cold network disk can take minutes.
_FAMILY_SECONDS = 0.5  # Finding child processes is slow, so it is done less often.
_OUTPUT_BYTES = 8192
_LEAK_BYTES = 2**29  # A worker that holds this much more than at its start is replaced.
_THREAD_VARIABLES = [
    f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
] + ["VECLIB_MAXIMUM_THREADS"]
# The guard waits for its input to close, which happens however the runner ends, and then kills its
# process group: the worker, even one that is stuck in C code, and whatever that has started.
_GUARD = 'read line; rm -rf -- "$1"; kill -s KILL 0'


class Worker:
    """Runs one job at a time. Call ``poll`` until it gives the outcome."""

    def __init__(self, setup: Setup) -> None:
        self._settings = setup.settings
        scratch = tempfile.mkdtemp(prefix="vabench-worker-")
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "vabench-guard", scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        self._connection, theirs = Pipe()
        self._printed, printer = os.pipe()
        os.set_blocking(self._printed, False)
        variables = dict.fromkeys(_THREAD_VARIABLES, str(setup.settings.threads))
        variables["VABENCH_OUTER_PYTHONPATH"] = os.environ.get("PYTHONPATH", "")
        variables["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-u",
                "-m",
                "vabench.runner.workers.child",
                str(theirs.fileno()),
            ],
            env=os.environ | variables | {SCRATCH_VARIABLE: scratch},
            stdin=subprocess.DEVNULL,
            stdout=printer,
            stderr=printer,
            pass_fds=[theirs.fileno()],
            process_group=self._guard.pid,
        )
        theirs.close()
        os.close(printer)
        self._watched = psutil.Process(self._process.pid)
        self._environment: dict[str, Any] = {}
        self._output = b""
        self._started = self._checked = self._family_checked = time.monotonic()
        self._first_rss = self._idle_rss = self._answers = 0
        self.alive = True
        self._send(setup)

    def handles(self) -> list[Any]:
        """What to wait on: ``poll`` has something to do when one of them can be read."""
        return [self._connection, self._printed]

    def submit(self, job: Job) -> None:
        if self._environment:
            self._started = time.monotonic()
        self._send(job)

    def poll(self) -> Outcome | None:
        """The outcome, if the job has ended in any way. Limits are enforced here."""
        try:
            while self._connection.poll():
                message, self._idle_rss = self._connection.recv()
                if isinstance(message, Outcome):
                    return self._finished(message)
                self._environment, self._first_rss = message, self._idle_rss
                self._started = time.monotonic()
        except (EOFError, OSError):
            return self._died()
        self._drain()
        now = time.monotonic()
        if now - self._checked < POLL_SECONDS / 2:
            return None
        self._checked = now
        if self._process.poll() is not None:
            return self._died()
        limit = self._settings.timeout if self._environment else _START_SECONDS
        if limit is not None and now - self._started > limit:
            message = f"killed after {limit:g} s: raise --timeout, or lower --samples or the degree"
            return self._killed({"status": "timeout", "message": message})
        if self._environment and (used := self._growth(now)) > self._settings.memory:
            return self._killed(outgrew(used, self._settings.memory))
        return None

    def close(self) -> None:
        """Kill the worker and all that it started."""
        if self.alive:
            self.alive = False
            self._process.kill()
            self._process.wait()
            self._guard.communicate(b"\n")
            self._drain()
            self._connection.close()
            os.close(self._printed)

    def _send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # It has died, which poll will report.
            self._connection.send_bytes(pickle.dumps(message))

    def _drain(self) -> None:
        """Keep the end of what it prints. A plugin may print for ever, so reading is bounded."""
        with contextlib.suppress(BlockingIOError):
            for _ in range(16):
                self._output = (self._output + os.read(self._printed, 2**16))[-_OUTPUT_BYTES:]

    def _take_output(self) -> str | None:
        text, self._output = self._output.decode(errors="replace").replace("\0", ""), b""
        return text or None

    def _growth(self, now: float) -> int:
        family = [self._watched]
        used = 0
        with contextlib.suppress(psutil.Error):
            if now - max(self._family_checked, self._started) > _FAMILY_SECONDS:
                family += self._watched.children(recursive=True)
                self._family_checked = now
            used = sum(member.memory_info().rss for member in family)
        return used - self._idle_rss

    def _finished(self, outcome: Outcome) -> Outcome:
        self._drain()
        self._answers += 1
        if self._idle_rss - self._first_rss > min(_LEAK_BYTES, self._settings.memory):
            self.close()
        return replace(
            outcome,
            row=outcome.row | {"output": self._take_output()},
            environment=self._environment,
            first_of_worker=self._answers == 1,
        )

    def _killed(self, row: dict[str, Any]) -> Outcome:
        """End the job from outside. First the worker is asked where it is."""
        self._drain()
        output = self._take_output()
        self._process.send_signal(signal.SIGUSR1)
        time.sleep(POLL_SECONDS)
        self.close()
        return Outcome(
            row | {"output": output, "traceback": self._take_output()}, self._environment
        )

    def _died(self) -> Outcome:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=1)
        self.close()
        code = self._process.returncode
        if code >= 0:
            cause = f"exited with code {code}"
        else:
            names = {number.value: number.name for number in signal.Signals}
            cause = f"was killed by {names.get(-code, f'signal {-code}')}"
            cause += ", perhaps because the machine ran out of memory" * (-code == signal.SIGKILL)
        row = {"status": "failed", "message": f"the worker {cause}"}
        last_words = self._take_output() or "The process ended without a word."
        return Outcome(row | {"traceback": last_words}, self._environment)
