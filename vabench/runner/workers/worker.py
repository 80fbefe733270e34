"""One worker, seen from outside: give it jobs, and hold it to the limits."""

import signal
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import psutil

from vabench.runner.capacity import outgrew
from vabench.runner.messages import Job, NextCall, Outcome, Ready, Setup
from vabench.runner.workers.process import POLL_SECONDS, Wakeup, WorkerProcess
from vabench.runner.workers.streams import EXIT_MARK, STACK_FILE, take_printed, trim_printed

_START_SECONDS = 300  # Imports from a cold network disk can take minutes.
_FAMILY_SECONDS = 0.5  # Finding child processes is slow, so it is done less often.
_STACK_SECONDS = 1  # The longest wait for a worker to say where it is.
_LEAK_BYTES = 2**29  # A worker that holds this much more than at its start is replaced.


class Worker:
    """Runs its ``jobs`` in order. Those that are left when it dies were not at fault."""

    def __init__(self, setup: Setup, wakeup: Wakeup | None = None) -> None:
        self._settings = setup.settings
        self._process = WorkerProcess.obtain(setup.settings.threads)
        self.wakeup = self._process.wakeup = wakeup or self._process.wakeup
        self.jobs: deque[Job] = deque()
        self.alive = True
        self.last_seconds = float("inf")  # How long its last job took.
        self.grown = 0  # The bytes that its job has taken so far.
        self.progress = ""  # How far its job is, if that is a check.
        self._lane = ""
        self._environment: dict[str, Any] = {}
        self._started = self._checked = self._family_checked = time.monotonic()
        self._first_rss = self._idle_rss = self._answers = 0
        self._process.send(setup)

    def suits(self, job: Job) -> bool:
        """Whether all of the user's code that it has run is also the job's."""
        return not job.lane or self._lane in ("", job.lane)

    def submit(self, job: Job) -> None:
        if self._environment and not self.jobs:
            self._started = time.monotonic()
        self._lane = self._lane or job.lane
        self.jobs.append(job)
        self._process.send(job)

    def poll(self) -> list[tuple[Job, Outcome]]:
        """The jobs that have ended in any way. Limits are enforced here."""
        now, ended = time.monotonic(), []
        due = now - self._checked > POLL_SECONDS / 2
        dead = due and self._process.has_ended()
        while self.alive and self._process.inbox:
            message, self._idle_rss = self._process.inbox.popleft()
            if isinstance(message, Ready):
                self._environment, self._first_rss = message.environment, self._idle_rss
                with suppress(psutil.Error):
                    self._process.worker = psutil.Process(message.pid)
            elif isinstance(message, NextCall):
                self.progress = message.progress or self.progress
            else:
                ended.append((self.jobs.popleft(), self._finished(message)))
                self.last_seconds = now - self._started
            self._started = now
        if due and self.alive and self.jobs:
            self._checked = now
            if outcome := self._died() if dead else self._enforce(now):
                ended.append((self.jobs.popleft(), outcome))
        return ended

    def close(self) -> None:
        """Kill the worker and all that it started."""
        if self.alive:
            self.alive = False
            self._process.close()

    def _finished(self, outcome: Outcome) -> Outcome:
        self._answers, self.grown, self.progress = self._answers + 1, 0, ""
        if self._idle_rss - self._first_rss > min(_LEAK_BYTES, self._settings.memory):
            self.close()
        return replace(outcome, environment=self._environment, first_of_worker=self._answers == 1)

    def _enforce(self, now: float) -> Outcome | None:
        if now - self._started > POLL_SECONDS:
            trim_printed(self._process.printed.fileno())
        limit = self._settings.timeout if self._environment else _START_SECONDS
        if limit is not None and now - self._started > limit:
            message = f"killed after {limit:g} s: raise --timeout, or lower --samples or the degree"
            if self.progress:
                message = f"one call took over {limit:g} s, in {self.progress}: raise --timeout"
            return self._killed({"status": "timeout", "message": message})
        # With an answer waiting, the memory would be that of the next job.
        self.grown = self._growth(now)
        if self.grown > self._settings.memory and not self._process.inbox:
            return self._killed(outgrew(self.grown, self._settings.memory))
        return None

    def _growth(self, now: float) -> int:
        if (worker := self._process.worker) is None:
            return 0
        children = []
        if now - max(self._family_checked, self._started) > _FAMILY_SECONDS:
            children = [member for member in self._process.family() if member != worker]
            self._family_checked = now
        # The sum counts shared pages many times, but it is quick, and mostly within the limit.
        at_most = sum(map(resident, [worker, *children])) - self._idle_rss
        if children and at_most > self._settings.memory:
            return footprint(worker, children) - self._idle_rss
        return at_most

    def _killed(self, row: dict[str, Any]) -> Outcome:
        """End the job from outside. First the worker is asked where it is."""
        stack, file = "", Path(self._process.scratch, STACK_FILE)
        with suppress(psutil.Error, OSError):
            if asks := hasattr(signal, "SIGUSR1") and self._process.worker:
                asks.send_signal(signal.SIGUSR1)
            patience = _STACK_SECONDS if self._environment and row["status"] == "timeout" else 0
            deadline = time.monotonic() + patience
            while not file.stat().st_size and time.monotonic() < deadline:
                time.sleep(POLL_SECONDS)
            time.sleep(POLL_SECONDS)
            stack = file.read_text(errors="replace")
        printed, _ = self._last_words()
        row |= {"output": printed or None, "traceback": stack or None}
        return Outcome(row, self._environment)

    def _died(self) -> Outcome:
        printed, code = self._last_words()
        row = {"status": "failed", "message": f"the worker {_cause(code)}"}
        row["traceback"] = printed or "The process ended without a word."
        return Outcome(row, self._environment)

    def _last_words(self) -> tuple[str, int | None]:
        """End it, and give what it printed, and its exit code if the guard lived to tell it."""
        self._process.kill()
        printed = take_printed(self._process.printed.fileno())
        self.close()
        before, mark, code = printed.rpartition(EXIT_MARK)
        return (before, int(code)) if mark and code.lstrip("-").isdecimal() else (printed, None)


def _cause(code: int | None) -> str:
    if code is None:
        return "lost the process that guards it"
    if code >= 0:  # Windows reports a crash as a large code, which is known in hexadecimal.
        return f"exited with code {code if code < 2**16 else hex(code)}"
    name = {number.value: number.name for number in signal.Signals}.get(-code, f"signal {-code}")
    guess = ", perhaps because the machine ran out of memory" if name == "SIGKILL" else ""
    return f"was killed by {name}{guess}"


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
