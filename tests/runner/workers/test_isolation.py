import os
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from driving import MISBEHAVING, is_gone, one_line, run_small, shell

import vabench
from vabench.cases.peak_memory import reset_peak

needs_peaks = pytest.mark.skipif(reset_peak() is None, reason="only Linux gives a case's peak")

FATES = {
    "raises": ("failed", "ZeroDivisionError", "1 / 0"),
    "segfaults": ("failed", "SIGSEGV", "misbehaving.py"),
    "exits": ("failed", "exited with code 3", ""),
    "quits": ("failed", "SystemExit", "sys.exit"),
    "hangs": ("timeout", "--timeout", "hang_in_c"),
    "hogs": ("memory", "--memory", ""),
    "spikes": ("memory", "--memory", ""),
    "asks": ("memory", "MemoryError", "np.ones"),
    "reads": ("failed", "EOFError", "misbehaving.py"),
    "writes": ("failed", "read-only", "fill"),
}


@pytest.mark.slow
def test_each_misdeed_is_one_row_and_disturbs_no_other(capfd):
    clean = run_small(methods="bad", plugin=MISBEHAVING, out="clean").iloc[0]
    deeds = [*FATES, "prints", "vandalizes"]
    # After each, on the same worker and the same problem, comes a sound case.
    methods = [m for k, how in enumerate(deeds) for m in (f"bad({how})", f"bad(megabytes={k + 1})")]
    frame = run_small(methods=methods, plugin=MISBEHAVING, timeout=5, memory="150M").fillna(
        {"traceback": ""}
    )
    rows = dict(zip(deeds, frame[::2].itertuples(), strict=True))
    for how, (status, message, traceback) in FATES.items():
        assert (how, rows[how].status) == (how, status)
        assert message in rows[how].message
        assert traceback in rows[how].traceback
    assert rows["prints"].status == "ok"
    assert rows["prints"].output.endswith("from C\n")
    assert "chatter" not in "".join(capfd.readouterr())
    sound = frame[1::2]
    assert sound.max_error.tolist() == [clean.max_error] * len(deeds)
    assert set(sound.blas_threads) == {1}
    assert sound.output.isna().all()
    assert all(is_gone(int(pid)) for pid in frame.pid.dropna())


@pytest.mark.slow
def test_pools_work_shared_pages_count_once_and_no_child_outlives_the_run():
    deeds = "spawns", "serves", "forks", "breeds", "flees", "escapes"
    methods = [f"bad({how})" for how in deeds]
    frame = run_small(methods=methods, plugin=MISBEHAVING, timeout=60, memory="200M")
    assert frame.status.tolist() == ["ok", "ok", "ok", "memory", "failed", "ok"]
    assert frame.squares[:2].tolist() == [14, 14]
    orphans = Path("orphans").read_text().split()
    assert [is_gone(int(pid)) for pid in orphans] == [True, True]


def test_a_pool_works_where_the_plugin_runs_in_the_command_itself():
    flags = f"--plugin '{MISBEHAVING}' --methods 'bad(spawns)' --domains interval --degrees 2"
    printed = shell(f"timeout 60 vabench points {flags} --out p.csv", code=2)
    assert "uses every sample" in printed  # Which is known only after the fit.


def test_what_changes_a_timing_is_not_inherited(monkeypatch):
    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "65536")  # As a LocalCluster leaves it.
    monkeypatch.setenv("GLIBC_TUNABLES", "glibc.malloc.trim_threshold=1:glibc.pthread.rseq=1")
    monkeypatch.setenv("PYTHONHASHSEED", "6640")
    monkeypatch.setenv("OMP_NUM_THREADS", "7")
    assert run_small(methods="bad(tells)", plugin=MISBEHAVING).variables[0].split() == [
        "MALLOC_TRIM_THRESHOLD_=None",
        "GLIBC_TUNABLES=glibc.pthread.rseq=1",
        "PYTHONHASHSEED=0",
        "OMP_NUM_THREADS=1",
    ]


def test_quick_cases_sent_ahead_do_not_share_the_fate_of_a_crash():
    methods = [f"bad(megabytes={k})" for k in range(1, 25)]
    methods[12] = "bad(exits)"
    frame = run_small(methods=methods, plugin=MISBEHAVING)
    assert frame.status.tolist() == ["ok"] * 12 + ["failed"] + ["ok"] * 11


@needs_peaks
def test_workers_are_reused_and_peaks_are_each_cases_own():
    frame = run_small(methods="bad(spikes),bad,bad(spikes, megabytes=1)", plugin=MISBEHAVING)
    assert frame.pid.nunique() == 1
    np.testing.assert_allclose(frame.peak_mb, [256, 0, 256], atol=10)


@pytest.mark.parametrize(("megabytes", "company"), [(100, 2), (600, 1)])
@pytest.mark.slow
def test_large_cases_do_not_run_side_by_side(megabytes, company):
    frame = run_small(
        methods=f"bad(meets, {megabytes})", plugin=MISBEHAVING, trials=3, jobs=2, memory="1G"
    )
    assert frame.company.max() == company


@dataclass(frozen=True)
class Outgrows(vabench.Method):
    """Takes far more than it foresaw. It waits for a second fit, and then for the end of one."""

    name = "outgrows"

    def fit(self, problem):
        if len(problem.points) == 321:  # Not in the check of the plugin.
            with Path("arrivals").open("a") as file:
                file.write(f"{os.getpid()} ")
            while len(pids := Path("arrivals").read_text().split()) < 2:
                time.sleep(0.02)
            held = np.ones(2**24)
            while held[0] and not any(map(is_gone, map(int, pids))):
                time.sleep(0.02)
        return vabench.create("method", "va").fit(problem)


@pytest.mark.slow
def test_a_case_that_outgrows_its_share_starts_again_alone():
    flags = {"samples": 321, "trials": 2, "jobs": 2, "repeats": 1, "memory": "200M", "timeout": 60}
    assert run_small(methods=Outgrows(), **flags).status.tolist() == ["ok", "ok"]
    assert len(Path("arrivals").read_text().split()) == 3


def test_va_block_is_not_refused_for_bits_that_it_does_not_need():
    flags = {"domains": "ellipse", "degrees": 15, "samples": 30_000, "memory": "128M"}
    assert run_small(methods="va-block", **flags).status.tolist() == ["ok"]


def test_a_case_that_cannot_fit_is_refused_with_its_size(command):
    flags = "--methods", "va", "--domains", "ellipse", "--degrees", "2,33", "--memory", "4G"
    code, printed = command("run", *flags, "--dry-run")
    assert code == 0
    assert "1 would be refused" in one_line(printed)
    code, printed = command("run", *flags, "--no-report")
    assert code == 1
    frame = vabench.load("vabench-results")
    assert frame.status.tolist() == ["ok", "memory"]
    assert "needs about 10." in frame.message[1]


@needs_peaks
@pytest.mark.slow
@pytest.mark.parametrize("domain", ["ellipse", "complex(ball)"])
def test_estimates_cover_the_real_peaks(domain):
    flags = {
        "methods": "all",
        "domains": domain,
        "degrees": 12 if domain == "ellipse" else 40,
        "samples": 40_000,
    }
    peaks, estimates = (
        run_small(**flags).peak_mb.fillna(0),
        run_small(**flags, dry_run=True).estimated_mb,
    )
    assert (peaks <= estimates).all()
    assert peaks.max() > estimates.max() / 3


@pytest.mark.parametrize(
    ("made", "status", "message"),
    [
        (lambda good: (good.basis, good.coefficients), "failed", "must return vabench.Fit"),
        (lambda good: vabench.Fit(good.matrix, good.coefficients), "failed", "not its values"),
        (lambda good: vabench.Fit(good.basis, good.coefficients[:, None]), "failed", "shape (N,)"),
        (lambda good: vabench.Fit(good.basis, good.coefficients[1:]), "failed", "each coefficient"),
        (lambda good: vabench.Fit(good.basis, good.coefficients, rows=[99]), "failed", "Fit.rows"),
        (lambda good: vabench.Fit(good.basis, good.coefficients, info={"a": [1]}), "failed", "'a'"),
        (lambda good: vabench.Fit(good.basis, np.nan * good.coefficients), "breakdown", "finite"),
    ],
)
@pytest.mark.slow
def test_a_wrong_result_is_explained(made, status, message):
    @dataclass(frozen=True)
    class Wrong(vabench.Method):
        name = "wrong"

        def fit(self, problem):
            return made(vabench.create("method", "va").fit(problem))

    (row,) = run_small(methods=Wrong).itertuples()
    assert row.status == status
    assert message in row.message


def test_info_cannot_overwrite_a_measurement():
    @dataclass(frozen=True)
    class Boastful(vabench.Method):
        name = "boastful"

        def fit(self, problem):
            return vabench.Fit(
                lambda p: p**0, np.ones(1), info={"max_error": 0, "steps": np.int8(3)}
            )

    (row,) = run_small(methods=Boastful).itertuples()
    assert (row.info_max_error, row.steps, row.evaluations) == (0, 3, 0)
    assert row.max_error == pytest.approx(1)


def test_a_problems_metric_is_measured_once_and_its_failure_is_visible(command):
    with open("metric.py", "w") as file:
        file.write(
            "import dataclasses, vabench\n"
            "@dataclasses.dataclass(frozen=True)\n"
            "class Once(vabench.ProblemMetric):\n"
            "    name = 'once'\n"
            "    def measure_problem(self, reference):\n"
            "        print(reference.space.degree, file=open('calls', 'a'), flush=True)\n"
            "        return {'once': 1 / (reference.space.degree - 1)}\n"
            "vabench_metrics = vabench.hookimpl(lambda: [Once])\n"
        )
    flags = "--plugin", "metric.py", "--metrics", "+once", "--no-report", "--jobs", 1
    code, printed = command("run", "--domains", "ball", "--degrees", "1,3", *flags)
    with open("calls") as calls:
        assert sorted(calls) == ["1\n", "3\n"]
    assert set(vabench.load("vabench-results").query("degree == 3").once) == {0.5}
    assert code == 1
    assert "ZeroDivisionError" in printed
