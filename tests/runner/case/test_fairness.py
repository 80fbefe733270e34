"""The five rules of fairness, one section each."""

import hashlib
import platform
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import scipy
from driving import MISBEHAVING, run_small

import vabench
from vabench.kinds.fitting.evaluation_points import CAP, FLOOR, EvaluationPoints, evaluation_count
from vabench_plugins.bases import Monomials

NUMBERS = ["samples", "evaluations", "max_error", "rms_error", "cond"]


def spies():
    """Classes defined in a function, as in a notebook: they reach the workers by value."""

    @dataclass(frozen=True)
    class Spy(vabench.Method):
        name = "spy"
        tag: int = 0

        def fit(self, problem):
            seen = {"points": hashlib.md5(problem.points).hexdigest(), "draw": problem.rng.random()}
            return vabench.Fit(Monomials(problem.space.indices[:1]), np.ones(1), info=seen)

    @dataclass(frozen=True)
    class Judged(vabench.Metric):
        name = "judged"

        def measure(self, observation):
            return {"judged_at": hashlib.md5(observation.reference.evaluation_points).hexdigest()}

    return Spy, Judged


def test_1_methods_share_points_but_not_random_streams():
    spy, judged = spies()
    flags = {"domains": "ellipse", "trials": 2, "metrics": judged}
    frame = run_small(methods=[spy, spy(1)], **flags)
    assert frame.groupby("trial")[["points", "judged_at"]].nunique().eq(1).all(axis=None)
    assert (frame.points.nunique(), frame.draw.nunique()) == (2, 4)
    other = run_small(methods=spy, seed=1, **flags)
    for column in "points", "judged_at", "draw":
        assert not set(other[column]) & set(frame[column])


def test_1_results_depend_on_neither_the_company_nor_the_order_nor_the_workers():
    alone = run_small(methods="va-weight", domains="l-shape", degrees=4, samples=300, out="a")
    crowd = run_small(
        methods="all", domains="ball,l-shape", degrees="5,4,3", samples=300, trials=2, jobs=2
    )
    same = crowd.query(
        "method == 'va-weight' and domain == 'l-shape' and degree == 4 and trial == 0"
    )
    assert same[NUMBERS].to_numpy().tolist() == alone[NUMBERS].to_numpy().tolist()


def test_1_points_that_cannot_determine_the_space_are_skipped_for_every_method():
    flags = {"domains": "box(dim=4)", "samplers": "equispaced", "samples": 81, "degrees": [2, 3]}
    frame = run_small(methods="va,frame", **flags)
    assert frame.status.tolist() == ["ok", "ok", "skipped", "skipped"]
    assert frame.message[3] == "degree 3 needs 4 values of variable 1, and it takes 3"


def test_2_evaluation_points_are_dense():
    assert [evaluation_count(samples) for samples in (5, 20_000, 10**7)] == [FLOOR, 60_000, CAP]


@pytest.mark.parametrize(
    ("domain", "peak", "height"),
    [
        ("two-intervals", "-abs(x - 2)", -1),
        ("ball", "0.6*x + 0.8*y", 1),
        ("annulus", "-hypot(x, y)", -0.5),
        ("simplex(dim=8)", "x8", 1),
        ("region('abs(x) + abs(y - 0.1) <= 0.7', -1, [1, 1])", "y", 0.8),
    ],
)
def test_2_evaluation_points_reach_the_boundary(domain, peak, height):
    region = vabench.create("domain", domain)
    points = EvaluationPoints.of(region, FLOOR, np.random.default_rng(0)).points
    assert region.contains(points).all()
    assert vabench.Formula(peak).at(points).max() == pytest.approx(height, abs=1e-4)


@pytest.mark.parametrize("domain", ["interval", "l-shape"])
def test_2_evaluation_points_are_not_the_samples(domain):
    region, rng = vabench.create("domain", domain), np.random.default_rng(0)
    samples = vabench.create("sampler", "equispaced").sample(region, 341, rng)
    dense = EvaluationPoints.of(region, FLOOR, rng)
    points = dense.points[dense.apart_from(samples)]
    assert not set(map(tuple, points)) & set(map(tuple, samples))
    assert points.min() < -1 + 1e-9


def test_3_the_baseline_is_as_accurate_as_lapacks_householder_qr():
    x = np.linspace(0, 1, 2000)
    Q, R = scipy.linalg.qr(np.vander(x, 26, increasing=True), mode="economic")
    lapack = np.polynomial.polynomial.polyval(
        x, scipy.linalg.solve_triangular(R, Q.T @ np.sin(9 * x))
    )
    ours = vabench.fit(x, np.sin(9 * x), 25, "vandermonde")(x)
    assert np.abs(ours - np.sin(9 * x)).max() < 5 * np.abs(lapack - np.sin(9 * x)).max() < 1e-11


def test_4_only_the_fit_is_timed_and_the_least_time_is_kept(monkeypatch):
    """With a clock that moves only when told to, so that no real time is judged."""
    from vabench.cases.plan import Case
    from vabench.kinds.function.cases import FunctionSetting
    from vabench.runner.measure import Measuring

    now, waited, durations = [0.0], [0.0], []

    def taking(seconds, plugin, name):
        original = getattr(type(plugin), name)

        def slow(*arguments):
            now[0] += seconds()
            return original(*arguments)

        monkeypatch.setattr(type(plugin), name, slow)

    parts = {
        "domain": "interval",
        "sampler": "random",
        "function": "exp",
        "space": "total",
        "method": "va",
        "metric": "accuracy",
    }
    parts = {kind: vabench.create(kind, name) for kind, name in parts.items()}
    for kind, name in ("sampler", "sample"), ("function", "__call__"), ("metric", "measure"):
        taking(lambda: 1000, parts[kind], name)

    def duration():  # A negative one is spent waiting for the processor.
        waited[0] -= min(durations[0], 0)
        return abs(durations.pop(0))

    taking(duration, parts["method"], "fit")
    monkeypatch.setattr(time, "process_time", lambda: now[0] - waited[0])
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    names = {"domain": "interval", "sampler": "random", "function": "exp", "space": "total"}
    setting = FunctionSetting(**names, dim=1, degree=2, basis_size=3, samples=20)
    case = Case(setting, "va", ("accuracy",))
    for repeats, given, least, unused, disturbed in [
        (None, [0.004, 0.002, 0.001, 0.003, 0.002, 0], 0.001, 1, False),
        (None, [7, 0], 7, 1, False),
        (2, [7, 5, 0], 5, 1, False),
        (None, [-0.3, 0.2, 0], 0.2, 1, False),
        (None, [-0.3, -0.3, -0.3, 0], 0.3, 1, True),
        (1, [-0.3, 0], 0.3, 1, True),
    ]:
        durations[:] = given
        row = Measuring(lambda kind, _: parts[kind], repeats).measure(case)
        assert (row["fit_seconds"], len(durations)) == (pytest.approx(least), unused)
        assert row["disturbed"] == disturbed


@pytest.mark.parametrize("threads", [1, 2])
def test_4_blas_threads_are_pinned(threads, monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS")
    frame = run_small(methods="bad", plugin=MISBEHAVING, **({"threads": 2} if threads == 2 else {}))
    assert (frame.blas_threads[0], frame.threads[0]) == (threads, threads)


def test_5_a_row_can_be_traced():
    Path("copy.py").write_text(MISBEHAVING.read_text())
    before = run_small(methods="bad,va", plugin="copy.py", jobs=2)
    assert platform.node() in before.machine[0]
    assert f"numpy {np.__version__}, scipy {scipy.__version__}" in before.versions[0]
    assert before.blas[0]
    assert before.jobs[0] == 2
    Path("copy.py").write_text(MISBEHAVING.read_text() + "# changed\n")
    after = run_small(methods="bad,va", plugin="copy.py")
    assert (before.source == after.source).tolist() == [False, True]


def test_2_the_rms_error_is_the_l2_error():
    # x³ less its projection on the lines is 2/5 of a Legendre polynomial, of mean square 1/7.
    flags = {"functions": "expr('x^3')", "samplers": "equispaced", "samples": 30_000}
    frame = run_small(methods="va", degrees=1, **flags)
    assert frame.rms_error[0] == pytest.approx(0.4 / np.sqrt(7), rel=0.01)
