"""Run jobs on this machine's cores, within one memory budget."""

import os
from collections import deque
from collections.abc import Generator
from multiprocessing.connection import wait

from vabench.runner.messages import Job, Outcome, Setup
from vabench.runner.workers.worker import POLL_SECONDS, Worker

Results = Generator[tuple[Job, Outcome], None, None]


def available_cores() -> int:
    """The cores that this process may use, which can be fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_locally(setup: Setup, jobs: list[Job]) -> Results:
    """Each job with its outcome, as it ends. Closing the generator kills the workers."""
    queue = deque(jobs)
    idle: list[Worker] = []
    busy: dict[Worker, Job] = {}
    ended: list[tuple[Job, Outcome]] = []
    try:
        while queue or busy or ended:
            while queue and len(busy) < setup.settings.jobs:
                job = _next_job(queue, list(busy.values()), setup.settings.memory)
                if job is None:
                    break
                worker = idle.pop() if idle else Worker(setup)
                busy[worker] = job
                worker.submit(job)
            yield from ended  # Only now, so that the workers go on while rows are stored.
            ended = []
            if busy:
                wait([handle for worker in busy for handle in worker.handles()], POLL_SECONDS)
            for worker in list(busy):
                if (outcome := worker.poll()) is not None:
                    ended.append((busy.pop(worker), outcome))
                    if worker.alive:
                        idle.append(worker)
    finally:
        for worker in [*idle, *busy]:
            worker.close()


def _next_job(queue: deque[Job], running: list[Job], budget: int) -> Job | None:
    """The first job if it fits beside those running; else the last, if that delays nothing."""
    used = sum(job.memory for job in running)
    if not running or used + queue[0].memory <= budget:
        return queue.popleft()
    if max(used, queue[0].memory) + queue[-1].memory <= budget:
        return queue.pop()
    return None
