"""Which job goes to which worker next."""

from collections import deque
from collections.abc import Callable, Iterable
from itertools import groupby

from vabench.cases.plan import CheckSetting, Setting
from vabench.runner.messages import Job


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
