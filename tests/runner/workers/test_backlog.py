import random
from collections import deque

from vabench.cases.plan import Case
from vabench.kinds.matrix.cases import MatrixSetting
from vabench.runner.messages import Job
from vabench.runner.workers.pool import Backlog, in_order


def jobs_of(sizes, methods, lanes=None):
    settings = [
        MatrixSetting(matrix="m", level=k, precision="double", basis_size=100, samples=size)
        for k, size in enumerate(sizes)
    ]
    return in_order(
        Job(Case(setting, method, ()), 0, lane=(lanes or {}).get(method, ""))
        for method in methods
        for setting in settings
    )


def play(jobs, seats):
    """The seat of each job and the time at which all have ended, if a job takes its work."""
    backlog, clocks, seat_of = Backlog(jobs, seats), [0] * seats, {}
    while backlog:
        seat = clocks.index(min(clocks))
        assert backlog.next_of(seat) not in seat_of
        seat_of[job := backlog.take(seat)] = seat
        clocks[seat] += job.work
    assert seat_of.keys() == set(jobs)
    return seat_of, max(clocks)


def test_problems_stay_whole_on_one_seat_unless_that_costs_balance():
    seat_of, _ = play(jobs_of([1000] * 8, "abcdef"), 2)
    assert len({(job.case.setting, seat) for job, seat in seat_of.items()}) == 8
    rng = random.Random(0)
    for _ in range(50):
        sizes = [int(10 ** rng.uniform(2, 6)) for _ in range(rng.randint(1, 12))]
        jobs, seats = jobs_of(sizes, "abcdefgh"), rng.randint(1, 9)
        assert play(jobs, seats)[1] <= sum(job.work for job in jobs) / seats + jobs[0].work


def test_lanes_come_one_after_another_and_built_ins_join_the_first():
    jobs = jobs_of([10, 9000], "axy", {"x": "one", "y": "two"})
    order = [(job.case.method, job.case.setting.samples) for job in jobs]
    assert order == [("a", 9000), ("x", 9000), ("a", 10), ("x", 10), ("y", 9000), ("y", 10)]


def test_jobs_given_back_come_first_and_in_order():
    jobs = jobs_of([10], "abc")
    backlog = Backlog(jobs, 1)
    backlog.next_of(0)
    backlog.give_back(0, deque([backlog.take(0), backlog.take(0)]))
    assert [backlog.take(0) for _ in range(len(backlog))] == jobs
