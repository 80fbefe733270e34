"""Run jobs on a dask.distributed cluster: what happens on a Dask worker.

Dask cannot stop a running task, so each task hands its job to a process of our own, and watches it
as the local pool does.
"""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from vabench.runner.case.memory import default_budget, refusal
from vabench.runner.messages import Job, Outcome, Setup
from vabench.runner.reuse.environment import describe_environment
from vabench.runner.workers.worker import Worker

_IDLE_SECONDS = 3  # Then an idle process is closed, so that none outlives a client that was killed.

_state = threading.Condition()
_idle: dict[Worker, tuple[str, threading.Timer]] = {}  # Each with the token of its run.
_reserved: list[int] = []


def survey(dask_worker: Any) -> dict[str, Any]:
    """What the client wants to know of a Dask worker."""
    return describe_environment() | {"threads": dask_worker.state.nthreads}


def run_job(token: str, setup: Setup, parcel: Callable[[], Job]) -> Outcome | None:
    """The job's outcome; None if the client gave it up."""
    from distributed import get_worker

    host, job = get_worker(), parcel()
    key = host.get_current_task()
    budget = setup.settings.memory or host.memory_manager.memory_limit or default_budget()
    if job.memory > budget:
        return Outcome(refusal(job.memory, budget))
    with _state:
        _state.wait_for(lambda: sum(_reserved) + job.memory <= budget)
        _reserved.append(job.memory)
        worker = next((w for w, (run, _) in _idle.items() if run == token and w.suits(job)), None)
        if worker is not None:
            _idle.pop(worker)[1].cancel()
    try:
        worker = worker or Worker(replace(setup, settings=replace(setup.settings, memory=budget)))
        worker.submit(job)
        while not (ended := worker.poll()):
            if getattr(host.state.tasks.get(key), "state", "cancelled") == "cancelled":
                worker.close()
                return None
            worker.wakeup.wait()
        if worker.alive:
            _rest(worker, token)
        return ended[0][1]
    finally:
        with _state:
            _reserved.remove(job.memory)
            _state.notify_all()


def _rest(worker: Worker, token: str) -> None:
    def retire() -> None:
        with _state:
            if _idle.pop(worker, None):
                worker.close()

    timer = threading.Timer(_IDLE_SECONDS, retire)
    timer.daemon = True
    with _state:
        _idle[worker] = token, timer
    timer.start()
