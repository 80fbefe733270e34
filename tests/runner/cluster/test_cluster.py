"""A real scheduler and real workers, on loopback."""

import json
import logging
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from distributed import Client
from driving import MISBEHAVING, VABENCH, is_gone, run_small, stored_rows, wait_until

import vabench
from vabench.runner import cluster, execution

pytestmark = pytest.mark.slow

NUMBERS = ["method", "degree", "trial", "status", "max_error", "cond"]
DASK = [sys.executable, "-m", "dask"]


@contextmanager
def started(*arguments, **variables):
    Path("elsewhere").mkdir(exist_ok=True)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen(
        [*DASK, *arguments], cwd="elsewhere", env=os.environ | variables, **quiet
    )
    try:
        yield process
    finally:
        kill(process)
        process.wait()


def kill(process):
    """Kill it and its own children. What those started must end by itself."""
    if not is_gone(process.pid):
        for each in [*process.children(), process]:
            each.kill()


@pytest.fixture
def scheduler():
    flags = (
        "--host",
        "127.0.0.1",
        "--port",
        "0",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    )
    with started("scheduler", *flags, "--scheduler-file", "s.json") as process:
        file = Path("elsewhere/s.json")
        wait_until(lambda: file.exists() and file.read_text().strip().endswith("}"))
        process.address = json.loads(file.read_text())["address"]
        yield process


def worker(scheduler, **variables):
    flags = (
        "--nthreads",
        "1",
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    )
    return started("worker", scheduler.address, *flags, **variables)


def test_results_agree_when_a_worker_is_killed_mid_run(scheduler):
    flags = {
        "methods": "bad(dawdles),va-weight",
        "plugin": MISBEHAVING,
        "domains": "ellipse",
        "degrees": "2:4",
        "trials": 8,
    }
    arguments = [f"--{name}={value}" for name, value in flags.items()]
    arguments += ["--samples=40", "--repeats=1", "--no-report", "--scheduler", scheduler.address]
    arguments += ["--no-check"]
    with worker(scheduler) as doomed, worker(scheduler), Client(scheduler.address) as client:
        client.wait_for_workers(2, timeout=90)
        with subprocess.Popen([*VABENCH, "run", *arguments]) as run:
            wait_until(lambda: stored_rows() >= 3 and len(doomed.children(recursive=True)) > 3)
            descendants = doomed.children(recursive=True)
            kill(doomed)
            assert stored_rows() < 48
        assert run.returncode == 0
        wait_until(lambda: all(is_gone(each.pid) for each in descendants))
    local = run_small(**flags, jobs=2, out="local")
    assert vabench.load("vabench-results")[NUMBERS].equals(local[NUMBERS])
    assert run_small(**flags).reused.all()


def test_isolation_limits_and_files_hold_on_a_worker(scheduler, monkeypatch):
    Path("mine").mkdir()
    shutil.copy(MISBEHAVING, "mine/sibling.py")
    Path("mine/plugin.py").write_text("from sibling import vabench_methods\n")
    Path("mine/model.py").write_text("def f(x, y): return x * y\n")
    Path("sim").mkdir()
    Path("sim/model.py").write_text("from .constants import K\ndef f(x, y): return K * x\n")
    Path("sim/constants.py").write_text(
        "import importlib\nK = importlib.import_module('k' + '2').K\n"
    )
    Path("sim/__init__.py").touch()
    Path("k2.py").write_text("K = 2\n")
    Path("mine/shape.wkt").write_text("POLYGON ((0 0, 1 0, 0 1, 0 0))")

    def packed_then_gone(*arguments):
        """The worker shares our disk, so the files are taken away once they are packed."""
        setup = pack(*arguments)
        shutil.rmtree("mine")
        shutil.rmtree("sim")
        Path("k2.py").unlink()
        return setup

    pack = execution.packed
    monkeypatch.setattr(execution, "packed", packed_then_gone)
    flags = {
        "plugin": "mine/plugin.py",
        "domains": "polygon('mine/shape.wkt')",
        "timeout": 5,
        "memory": "150M",
    }
    with worker(scheduler) as host, Client(scheduler.address) as client:
        client.wait_for_workers(1, timeout=90)
        own = set(host.children(recursive=True))
        methods = "bad(segfaults),bad(hangs),bad(hogs),bad(tells)"
        sweeps = [
            vabench.Sweep(methods=methods, functions=f"python('{Path.cwd()}/mine/model.py:f')"),
            vabench.Sweep(methods="va", functions="python('sim.model:f')"),
        ]
        with pytest.warns(UserWarning, match="changed during the run"):
            frame = run_small(study=vabench.Study("far", sweeps), client=client, **flags)
        assert frame.status.tolist() == ["failed", "timeout", "memory", "ok", "ok"]
        assert frame.max_error.max() < 1e-13
        assert "MALLOC_TRIM_THRESHOLD_=None" in frame.variables[3]
        assert client.status == "running"
        wait_until(lambda: set(host.children(recursive=True)) == own)


def test_a_row_that_read_a_workers_variable_says_so_and_is_not_reused_here(scheduler, monkeypatch):
    Path("model.py").write_text("import os\ndef f(x): return 0 * x + float(os.environ['OWN_K'])\n")
    flags = {"methods": "va", "functions": "python('model.py:f')"}
    monkeypatch.setenv("OWN_K", "2")
    with worker(scheduler, OWN_K="3"), Client(scheduler.address) as client:
        client.wait_for_workers(1, timeout=90)
        assert run_small(**flags, client=client).value_scale[0] == 3
        (caveat,) = run_small(**flags, client=client).attrs["caveats"]
    assert "Dask worker's environment variables" in caveat
    assert run_small(**flags).value_scale[0] == 2


def test_other_versions_are_reported_and_a_killed_client_leaves_no_worker(scheduler):
    record = Path("site/shapely-0.1.dist-info").resolve()
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: shapely\nVersion: 0.1\n")
    Path("closed").touch()
    arguments = ["--plugin", MISBEHAVING, "--methods=bad(waits)", "--domains=ball", "--degrees=2"]
    with worker(scheduler, PYTHONPATH=str(record.parent)), Client(scheduler.address) as client:
        client.wait_for_workers(1, timeout=90)
        with pytest.warns(UserWarning, match="other package versions: shapely 0.1"):
            assert "shapely 0.1" in run_small(methods="va", client=client).versions[0]
        assert not run_small(methods="va").reused.any()
        with subprocess.Popen(
            [*VABENCH, "run", *arguments, "--scheduler", scheduler.address]
        ) as run:
            wait_until(Path("pids").exists)
            run.kill()
        wait_until(lambda: all(is_gone(int(pid)) for pid in Path("pids").read_text().split()))


def test_waiting_with_no_worker_and_a_scheduler_that_dies_are_reported(scheduler):
    Path("closed").touch()
    arguments = ["run", "--plugin", MISBEHAVING, "--methods=bad(waits)", "--domains=ball"]
    arguments += ["--degrees=2", "--scheduler", scheduler.address]
    with subprocess.Popen([*VABENCH, *arguments], stderr=subprocess.PIPE, text=True) as run:
        news = (line for line in run.stderr if not line.startswith("checking"))
        assert "no workers yet" in next(news)
        with worker(scheduler):
            wait_until(Path("pids").exists)
            time.sleep(cluster._ROLL_CALL_SECONDS + 1)
        assert "no workers left" in next(news)
        kill(scheduler)
        printed = run.stderr.read()
    assert run.returncode == 2
    assert "stopped serving" in printed
    assert "Traceback" not in printed


def test_a_scheduler_that_does_not_answer_is_reported(command, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1)
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    for logger in loggers:
        logger.setLevel(logging.WARNING)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        code, printed = command("run", "--domains", "ball", "--scheduler", address)
    assert code == 2
    assert f"No Dask scheduler answers at {address}" in printed
    assert [logger.level for logger in loggers] == [logging.WARNING] * 2
