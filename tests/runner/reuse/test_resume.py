import os
import re
import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from driving import MISBEHAVING, ROOT, VABENCH, is_gone, run_small, shell, stored_rows, wait_until

import vabench

GATED = ["run", "--plugin", str(MISBEHAVING), "--methods", "bad(waits)", "--domains", "ball"]
GATED += ["--degrees", "1:6", "--samples", "200", "--jobs", "1", "--repeats", "1", "--no-report"]
GATED += ["--no-check"]  # The check would wait at the gate too.
STORE = Path("vabench-results/results.sqlite")


@pytest.fixture
def stuck_run():
    """A run that has finished four cases, and hangs in the fifth. Gives it and its descendants."""
    Path("closed").touch()
    STORE.parent.mkdir()
    for earlier in "results.csv", "report.html":
        (STORE.parent / earlier).write_text("of the run before")
    with subprocess.Popen(
        [*VABENCH, *GATED],
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        # A shell starts background jobs with SIGINT (2) ignored, and nohup ignores SIGHUP (1).
        preexec_fn=lambda: [signal.signal(number, signal.SIG_DFL) for number in (1, 2)],
    ) as run:
        try:
            wait_until(lambda: Path("pids").exists() and stored_rows() == 4)
            yield run, [int(pid) for pid in Path("pids").read_text().split()]
        finally:
            run.kill()


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_after_a_signal_the_same_command_does_what_is_missing(command, stuck_run, name):
    if not hasattr(signal, name):
        pytest.skip(f"this system has no {name}")
    run, descendants = stuck_run
    if name == "SIGTERM":  # As a scheduler does: to every process of the job.
        for process in [run, *psutil.Process(run.pid).children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.terminate()
    elif name == "SIGKILL" and not hasattr(os, "killpg"):
        run.kill()
    else:
        os.kill(-run.pid, getattr(signal, name))  # As a terminal does: to the group.
    assert "Traceback" not in run.communicate()[1]
    assert run.returncode == (-9 if name == "SIGKILL" else 130)
    wait_until(lambda: all(map(is_gone, descendants)))
    assert stored_rows() == 4
    left = {path.name for path in STORE.parent.glob("re*")}
    assert left == {STORE.name} | (set() if name == "SIGKILL" else {"results.csv"})
    if name != "SIGKILL":
        assert len(pd.read_csv("vabench-results/results.csv")) == 4
    Path("closed").unlink()
    Path("calls").unlink()
    code, printed = command(*GATED)
    assert (code, Path("calls").read_text().split()) == (0, ["2", "1"])
    assert "4 reused" in printed
    if name != "SIGKILL":
        return
    assert command(*GATED, "--out", "whole", "--jobs", 2)[0] == 0
    resumed, whole = (
        vabench.load(out)[["degree", "max_error", "cond"]] for out in ("vabench-results", "whole")
    )
    assert resumed.equals(whole)


def test_a_second_run_into_the_folder_is_refused(command, stuck_run):
    code, printed = command(*GATED)
    assert code == 2
    assert "Another run is writing" in printed
    assert stored_rows() == 4


def test_rows_are_reused_whatever_the_order_and_force_measures_anew():
    first = run_small(
        methods="va,va-lawson(iterations=2,basis=block)",
        degrees="2,3",
        metrics="+lebesgue,+best-error",
    )
    again = {
        "methods": "va-lawson(basis=block, iterations=2), frame, va",
        "metrics": "best-error,lebesgue",
        "jobs": 2,
    }
    second = run_small(degrees=[3, 2], **again)
    assert second.reused.tolist() == (second.method != "frame").tolist()
    assert set(first.fit_seconds) < set(second.fit_seconds)
    assert second.best_error.notna().all()
    assert second.attrs["caveats"] == []
    assert not run_small(degrees=[3, 2], force=True, **again).reused.any()
    assert vabench.load("vabench-results", run=1).equals(first)


@pytest.mark.parametrize(
    "change",
    [{"seed": 1}, {"samples": 41}, {"threads": 2}, {"repeats": 2}, {"metrics": "lebesgue"}],
)
@pytest.mark.slow
def test_another_case_is_not_reused(change):
    run_small(methods="va")
    assert not run_small(methods="va", **change).reused.any()


@pytest.mark.slow
def test_only_settled_rows_are_reused():
    flags = {"methods": "bad(flickers),bad(waits),bad(megabytes=500),va", "plugin": MISBEHAVING}
    Path("closed").touch()
    first = run_small(**flags, degrees=2, timeout=4, memory="300M")
    assert first.status.tolist() == ["failed", "timeout", "memory", "ok"]
    Path("closed").unlink()
    second = run_small(**flags, degrees=2)
    assert set(second.status) == {"ok"}
    assert second.reused.tolist() == [False, False, False, True]


def test_a_change_of_library_is_not_reused(monkeypatch):
    run_small(methods="va")
    monkeypatch.setattr(np, "__version__", "9.9")
    with pytest.warns(UserWarning, match="other package versions: numpy"):
        assert not run_small(methods="va").reused.any()


SCALED = """
from dataclasses import dataclass
from pathlib import Path
import vabench

EARLY = float(Path(__file__).with_name("early.txt").read_text())

@dataclass(frozen=True)
class Scaled(vabench.Method):
    name = "scaled"
    def fit(self, problem):
        from kernels.outer import factor
        fit = vabench.create("method", "va").fit(problem)
        product = 1 * factor * EARLY * float(open("late.txt").read())
        return vabench.Fit(fit.basis, fit.coefficients, info={"product": product})

vabench_methods = vabench.hookimpl(lambda: [Scaled])
"""


@pytest.mark.slow
def test_a_change_to_source_kernel_or_file_is_not_reused():
    Path("kernels").mkdir()
    files = {
        "scaled.py": SCALED,
        "kernels/outer.py": "from inner_kernel import factor\n",
        "inner_kernel.py": "factor = 1\n",
        "early.txt": "1",
        "late.txt": "1",
        "shape.wkt": "POLYGON ((0 0, 1 0, 0 1, 0 0))",
    }
    for name, text in files.items():
        Path(name).write_text(text)

    def run():
        frame = run_small(methods="scaled,va", plugin="scaled.py", domains="polygon('shape.wkt')")
        return frame["product"][0], frame.reused.tolist()

    assert run() == (1, [False, False])
    Path("unrelated.py").write_text("factor = 5\n")
    assert run() == (1, [True, True])
    for power, name in enumerate(
        ["scaled.py", "inner_kernel.py", "early.txt", "late.txt"], start=1
    ):
        Path(name).write_text(files[name].replace("1", "2"))
        assert run() == (2**power, [False, True]), name
    Path("shape.wkt").write_text(files["shape.wkt"].replace("1", "2"))
    assert run() == (16, [False, False])


@pytest.mark.slow
def test_a_script_with_no_main_guard_resumes_until_its_class_or_its_file_changes():
    script = (
        "import dataclasses, vabench\n"
        "FACTOR = 1.0\n"
        "@dataclasses.dataclass(frozen=True)\n"
        "class Own(vabench.Method):\n"
        "    name = 'own'\n"
        "    def fit(self, problem):\n"
        "        fit = vabench.create('method', 'va').fit(problem)\n"
        "        return vabench.Fit(fit.basis, FACTOR * fit.coefficients * int(open('k').read()))\n"
        "frame = vabench.run(methods=[Own], functions=lambda x: x, degrees=2, no_report=True)\n"
        "print(frame.reused[0], round(frame.max_error[0], 9))\n"
    )
    printed = []
    for factor, k in ("1.0", "1"), ("1.0", "1"), ("3.0", "1"), ("3.0", "2"):
        Path("script.py").write_text(script.replace("1.0", factor))
        Path("k").write_text(k)
        printed.append(shell("python script.py").strip())
    assert printed == ["False 0.0", "True 0.0", "False 2.0", "False 5.0"]


def test_a_full_disk_ends_in_a_message_and_loses_no_row(command):
    resource = pytest.importorskip("resource")
    flags = ["run", "--methods", "va", "--domains", "interval", "--degrees", "2", "--no-report"]
    flags += ["--trials", "200", "--repeats", "1"]
    done = subprocess.run(
        [*VABENCH, *flags],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    assert "disk full" in done.stderr
    assert "Traceback" not in done.stderr
    announced, stored = max(map(int, re.findall(r"\[(\d+)/200\]", done.stderr))), stored_rows()
    assert 0 < announced <= stored < 200
    assert f"200 ok. {stored} reused" in command(*flags)[1]


def newer(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 2")


def foreign(path):
    path.unlink()
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE accounts (id)")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (newer, "newer vabench"),
        (foreign, "not a vabench store"),
        (lambda path: path.write_text("some notes " * 100), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (
            lambda path: path.write_bytes(
                path.read_bytes()[:16_384].ljust(path.stat().st_size, b"x")
            ),
            "damaged",
        ),
    ],
)
def test_a_store_that_cannot_be_read_is_left_alone(command, spoil, message):
    shutil.copytree(ROOT / "tests" / "fixtures" / "store-v1", STORE.parent)
    spoil(STORE)
    before = STORE.read_bytes()
    for arguments in (
        ["run", "--domains", "ball"],
        ["export", STORE.parent],
        ["report", STORE.parent],
    ):
        code, printed = command(*arguments)
        assert (code, message in printed) == (2, True), printed
    assert STORE.read_bytes() == before


def test_a_version_1_store_opens_whole_and_takes_new_runs(command):
    shutil.copytree(ROOT / "tests" / "fixtures" / "store-v1", STORE.parent)
    expected = pd.read_csv(STORE.parent / "results.csv", dtype={"size_rule": str})
    assert command("report", STORE.parent)[0] == 0
    run_small(methods="va")
    frame = vabench.load(STORE.parent, run=2)
    assert set(frame.status) == {"ok", "skipped", "breakdown"}
    assert len(vabench.load(STORE.parent, run=1)) == 1
    for name, column in expected.dropna(axis=1, how="all").items():
        pd.testing.assert_series_equal(frame[name], column, check_dtype=False, rtol=1e-12, atol=0)
