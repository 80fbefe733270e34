"""The gate, with real asv on a project that is quick to measure."""

import json
import os
import platform
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from asv.config import Config
from driving import COMMIT, shell

from vabench.history.coverage import Coverage

pytestmark = pytest.mark.slow

BENCHMARKS = """
import os, pathlib, sys, time

def track_cost(size):
    if "HANG" in os.environ:
        pathlib.Path(os.environ["HANG"]).write_text(str(os.getpid()))
        time.sleep(100)
    if size == "skipped":
        return float("nan")
    return float(pathlib.Path(sys.prefix, "cost").read_text()) if size == "large" else 1.0

track_cost.params = ["small", "large", "skipped"]
"""
COPY = "import shutil, sys; shutil.copy(*sys.argv[1:])"


@pytest.fixture(autouse=True)
def project(monkeypatch):
    """Two commits, of which the second costs ten times as much for the large size."""
    monkeypatch.setenv("HOME", os.getcwd())
    settings = {"version": 1, "project": "p", "repo": ".", "environment_type": "virtualenv"}
    settings |= {"branches": ["master"], "build_command": [], "uninstall_command": []}
    settings["install_command"] = [f"python -c '{COPY}' {{build_dir}}/cost {{env_dir}}"]
    Path("asv.conf.json").write_text(json.dumps(settings))
    Path("benchmarks").mkdir()
    Path("benchmarks/__init__.py").touch()
    Path("benchmarks/own.py").write_text(BENCHMARKS)
    commits = [f"echo {cost} > cost && git add cost && {COMMIT} -m {cost}" for cost in (1, 10)]
    shell(" && ".join(["git init -qb master", *commits]))


def test_sigterm_leaves_no_process_and_what_bench_left_out_is_measured_later(command):
    """They are one test, since making asv's environment takes most of the time."""
    mark = Path("hanging").resolve()
    arguments = [sys.executable, "-m", "vabench", "history"]
    with subprocess.Popen(arguments, env=os.environ | {"HANG": str(mark)}) as history:
        while history.poll() is None and not mark.exists():
            time.sleep(0.1)
        family = psutil.Process(history.pid).children(recursive=True)
        history.terminate()
    assert (history.returncode, len(family) > 1) == (130, True)
    left = psutil.wait_procs(family, timeout=5)[1]
    assert [each for each in left if each.status() != psutil.STATUS_ZOMBIE] == []

    assert command("history", "--bench=small", "--fail-on-regression")[0] == 0
    code, printed = command("history", "--fail-on-regression")
    assert (code, "1 regression stands" in printed) == (1, True)
    # The true skip is remembered, so that nothing is left to measure.
    hashes = shell("git rev-list HEAD").split()
    stored = Coverage(Config.load("asv.conf.json"), platform.node(), None)
    assert (len(stored.benchmarks), stored.lacking(hashes)) == (1, [])
