"""Run jobs on a dask.distributed cluster.

``survey`` and ``run_job`` run on a Dask worker. Dask cannot stop a running task, so each task hands
its job to a process of our own, and watches it as the local pool does.
"""

import logging
import queue
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from vabench.base.errors import InputError, VabenchWarning, describe
from vabench.runner.capacity import default_budget, refusal
from vabench.runner.messages import Job, Outcome, Setup
from vabench.runner.reuse.environment import describe_environment
from vabench.runner.workers.pool import Results
from vabench.runner.workers.worker import Worker

_CONNECT_SECONDS = 10
_TICK_SECONDS = 0.1
_ROLL_CALL_SECONDS = 3
_IN_FLIGHT = 1000  # Enough to keep a large cluster busy, and few enough for its scheduler.
_IDLE_SECONDS = 3  # Then an idle process is closed, so that none outlives a client that was killed.

_state = threading.Condition()
_idle: dict[Worker, tuple[str, threading.Timer]] = {}  # Each with the token of its run.
_reserved: list[int] = []


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A client for an address or a cluster. One that is passed in is left open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In the checkout: pip install ".[dask]"') from None
    if isinstance(scheduler, Client):
        yield scheduler
        return
    with _silenced("distributed"), _silenced("distributed.client"):
        try:
            with warnings.catch_warnings(action="ignore"):  # We report differences of version.
                client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {scheduler} ({describe(error)}). Start one with "
                "`dask scheduler`, and give the address that it prints."
            ) from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close()


@contextmanager
def _silenced(name: str) -> Iterator[None]:
    """Meanwhile that logger says nothing, since its faults are reported as ours."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


def survey_workers(client: Any) -> dict[str, dict[str, Any]]:
    """For each worker now connected, its environment and its number of threads."""
    try:
        return client.run(survey)
    except Exception as error:
        raise InputError(
            f"The Dask workers cannot run vabench: {describe(error)}. Install the same version on "
            "the scheduler and on every worker."
        ) from None


def run_on_cluster(client: Any, setup: Setup, jobs: list[Job]) -> Results:
    """Each job with its outcome, as it ends. Dask runs again those of a worker that dies."""
    token = uuid.uuid4().hex
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    waiting = enumerate(jobs)
    flying: dict[Any, Job] = {}
    roll_call = _RollCall(client)
    if jobs:
        roll_call.take()
    # A task, and not scattered data, so that it can be made again when its worker dies.
    with warnings.catch_warnings(action="ignore"):
        shared = client.submit(_Parcel(setup), key=f"vabench-setup-{token}")
    try:
        while True:
            for number, job in islice(waiting, _IN_FLIGHT - len(flying)):
                key = f"vabench-{token}-{number}"
                future = client.submit(run_job, token, shared, _Parcel(job), key=key)
                flying[future] = job
                future.add_done_callback(ended.put)
            if not flying:
                return
            if client.status != "running":
                raise _lost("the scheduler does not answer")
            try:
                future = ended.get(timeout=_TICK_SECONDS)
            except queue.Empty:
                roll_call.take()
                yield []
            else:
                yield [(flying.pop(future), _outcome(future))]
                future.release()
    finally:
        if client.status == "running":
            with suppress(OSError):
                client.cancel([*flying, shared])


class _Parcel:
    """Wraps a value, so that Dask does not search it for futures."""

    def __init__(self, value: Any) -> None:
        self._value = value

    def __call__(self) -> Any:
        return self._value


class _RollCall:
    """Says so when the run starts to wait with no worker."""

    def __init__(self, client: Any) -> None:
        self._client, self._due = client, 0.0
        self._had_workers: bool | None = None

    def take(self) -> None:
        if time.monotonic() < self._due:
            return
        with suppress(OSError, AttributeError):  # A lost scheduler is reported in its turn.
            ask = self._client.scheduler.ncores
            present = bool(self._client.sync(ask, callback_timeout=_CONNECT_SECONDS))
            if not present and self._had_workers is not False:
                when = "yet" if self._had_workers is None else "left"
                message = f"The scheduler has no workers {when}. Waiting for some."
                warnings.warn(message, VabenchWarning, 2)
            self._had_workers = present
        self._due = time.monotonic() + _ROLL_CALL_SECONDS


def _outcome(future: Any) -> Outcome:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker as error:
        row = {"status": "failed", "message": "its Dask workers kept dying"}
        return Outcome(row | {"traceback": str(error)})
    except Exception as error:
        raise _lost(describe(error)) from None


def _lost(cause: str) -> InputError:
    return InputError(
        f"The Dask cluster stopped serving this run: {cause}. The finished rows are stored, and "
        "the same command does the rest."
    )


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
