"""Run jobs on this machine's cores, within one memory budget: which goes to which worker next."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from dataclasses import replace
from itertools import groupby

from vabench.cases.plan import CheckSetting, Setting
from vabench.runner.messages import Job, Outcome, Setup
from vabench.runner.signals import held
from vabench.runner.workers.process import Wakeup
from vabench.runner.workers.worker import Worker

#: The jobs that have ended since the last time, several times a second, even if there are none.
Results = Generator[list[tuple[Job, Outcome]], None, None]
#: Hears, as often, the label of each plugin that is being checked, and how far that is.
Tell = Callable[[str, str], None]

# A worker whose jobs are this quick is sent several, so that it never waits for the runner.
_QUICK_SECONDS = 0.02
_MOST_AHEAD = 8


def run_locally(setup: Setup, jobs: list[Job], tell: Tell = lambda *_: None) -> Results:
    """Each job with its outcome, as it ends. Closing the generator kills the workers."""
    pool = _Pool(setup, jobs)
    try:
        pool.fill()
        while pool.is_busy():
            ended = pool.collect()
            pool.report(tell)
            pool.fill()
            yield ended  # Only now, so that the workers go on while rows are stored.
    finally:
        with held():
            pool.close()


class _Pool:
    """A seat for each job that may run at once. A worker takes it when there is work."""

    def __init__(self, setup: Setup, jobs: list[Job]) -> None:
        self._setup, self._wakeup = setup, Wakeup()
        self._seats = min(setup.settings.jobs, len(jobs))
        self._backlog = Backlog(jobs, self._seats)
        self._workers: dict[int, Worker] = {}

    def is_busy(self) -> bool:
        return any(worker.jobs for worker in self._workers.values())

    def fill(self) -> None:
        # Seats with a worker come first, so that none is started while another is idle.
        for seat in dict.fromkeys([*self._workers, *range(self._seats)]):
            while self._backlog and (job := self._next_job(seat)):
                if seat in self._workers and not self._workers[seat].suits(job):
                    self._workers.pop(seat).close()
                if seat not in self._workers:
                    self._workers[seat] = Worker(self._setup, self._wakeup)
                self._workers[seat].submit(job)

    def collect(self) -> list[tuple[Job, Outcome]]:
        self._wakeup.wait()
        ended = []
        for seat, worker in list(self._workers.items()):
            ended += worker.poll()
            if not worker.alive:
                self._backlog.give_back(seat, self._workers.pop(seat).jobs)
        self._make_room()
        return ended

    def report(self, tell: Tell) -> None:
        for worker in self._workers.values():
            if worker.progress:
                tell(worker.jobs[0].case.columns()["method"], worker.progress)

    def close(self) -> None:
        for worker in self._workers.values():
            worker.close()

    def _make_room(self) -> None:
        """If cases outgrow the budget together, the one most past its estimate restarts alone."""
        busy = {seat: worker for seat, worker in self._workers.items() if worker.jobs}
        budget = self._setup.settings.memory
        if len(busy) > 1 and sum(worker.grown for worker in busy.values()) > budget:
            seat = max(busy, key=lambda seat: busy[seat].grown - busy[seat].jobs[0].memory)
            self._workers.pop(seat).close()
            busy[seat].jobs[0] = replace(busy[seat].jobs[0], memory=budget)
            self._backlog.give_back(seat, busy[seat].jobs)

    def _next_job(self, seat: int) -> Job | None:
        """Its next job if that fits beside those running; else a small one that delays nothing."""
        worker, budget = self._workers.get(seat), self._setup.settings.memory
        ahead = worker is not None and bool(worker.jobs)
        if worker and ahead and not self._may_send_ahead(worker):
            return None
        if (job := self._backlog.next_of(seat)) is None:
            return None
        others = [each for each in self._workers.values() if each.jobs and each is not worker]
        used = sum(max(each.grown, *(sent.memory for sent in each.jobs)) for each in others)
        fits = not others or used + job.memory <= budget
        if worker and ahead:
            alike = worker.suits(job) and job.work <= worker.jobs[0].work
            return self._backlog.take(seat) if fits and alike else None
        if fits:
            return self._backlog.take(seat)
        room = budget - max(used, job.memory)
        return self._backlog.take_last(
            lambda small: small.memory <= room and (worker is None or worker.suits(small))
        )

    def _may_send_ahead(self, worker: Worker) -> bool:
        """Not near the end, where a job that waits behind a slow one would leave a core idle."""
        plenty = len(self._backlog) > 2 * _MOST_AHEAD * (self._seats - 1)
        return plenty and worker.last_seconds < _QUICK_SECONDS and len(worker.jobs) < _MOST_AHEAD


def in_order(jobs: Iterable[Job]) -> list[Job]:
    """The checks of plugins; then lane by lane, the largest first, so that the cores end together.

    The jobs of one problem stay adjacent.
    A job without a lane suits any worker, so it stays beside the first of its problem that has one.
    """
    problems: dict[Setting, list[Job]] = {}
    for job in jobs:
        problems.setdefault(job.case.setting, []).append(job)
    lanes: dict[str, int] = {}
    ranked = []
    for number, group in enumerate(problems.values()):
        ranks = [lanes.setdefault(job.lane, len(lanes)) if job.lane else None for job in group]
        first = min((rank for rank in ranks if rank is not None), default=0)
        for job, rank in zip(group, ranks, strict=True):
            lane, is_fit = first if rank is None else rank, job.case.method is not None
            place = not isinstance(job.case.setting, CheckSetting), lane, -job.work, number, is_fit
            ranked.append((place, job))
    return [job for _, job in sorted(ranked, key=lambda pair: pair[0])]


class Backlog:
    """The jobs that are not sent yet, for a number of seats.

    A seat claims a whole problem, whose cases share their points and what the metrics keep. It is
    split only if it is more than a fair share of all that is left.
    """

    def __init__(self, jobs: list[Job], seats: int) -> None:
        self._problems = deque(deque(run) for _, run in groupby(jobs, lambda job: job.case.setting))
        self._claimed: list[deque[Job]] = [deque() for _ in range(seats)]
        self._count, self._work = len(jobs), sum(job.work for job in jobs)

    def __len__(self) -> int:
        return self._count

    def next_of(self, seat: int) -> Job | None:
        """The job that ``take`` would give."""
        if not self._claimed[seat] and self._count:
            self._claimed[seat] = self._claim()
        return self._claimed[seat][0] if self._claimed[seat] else None

    def take(self, seat: int) -> Job:
        return self._taken(self._claimed[seat].popleft())

    def take_last(self, acceptable: Callable[[Job], bool]) -> Job | None:
        """The last job that no seat has claimed, which is a small one, if it is acceptable."""
        if not self._problems or not acceptable(self._problems[-1][-1]):
            return None
        job = self._problems[-1].pop()
        if not self._problems[-1]:
            self._problems.pop()
        return self._taken(job)

    def give_back(self, seat: int, jobs: deque[Job]) -> None:
        self._claimed[seat].extendleft(reversed(jobs))
        self._count += len(jobs)
        self._work += sum(job.work for job in jobs)

    def _taken(self, job: Job) -> Job:
        self._count -= 1
        self._work -= job.work
        return job

    def _claim(self) -> deque[Job]:
        heaviest = max(self._claimed, key=_work_in)
        if self._problems and _work_in(heaviest) * len(self._claimed) <= self._work:
            return self._problems.popleft()
        return deque(reversed([heaviest.pop() for _ in range((len(heaviest) + 1) // 2)]))


def _work_in(jobs: deque[Job]) -> int:
    return sum(job.work for job in jobs)
