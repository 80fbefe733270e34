import math
import sys
import threading
import urllib.request
from pathlib import Path
from types import SimpleNamespace

import pytest
from driving import ROOT, shell

import vabench
from vabench.history import driver, suite
from vabench.history.driver import dashboard_server


@pytest.mark.parametrize(
    ("row", "column", "value"),
    [
        ({"max_error": 0.0}, "max_error", 1e-12),
        ({"max_error": 2e-15}, "max_error", 1e-12),
        ({"max_error": 3e-7}, "max_error", 3e-7),
        ({"cond": math.inf}, "cond", 1e15),
        ({"status": "breakdown"}, "cond", 1e20),
    ],
)
def test_tracked_values_are_finite_positive_floats(row, column, value):
    found = suite.tracked({"status": "ok"} | row, column)
    assert (found, type(found)) == (value, float)


def test_a_failure_is_never_a_nan():
    with pytest.raises(RuntimeError, match="failed: why"):
        suite.tracked({"status": "failed", "message": "why", "traceback": ""}, "cond")


def test_methods_keep_their_positions_across_commits(monkeypatch):
    monkeypatch.setenv("ASV_CONF_DIR", str(Path.cwd()))

    def at_commit(step, names):
        monkeypatch.setattr(sys, "argv", ["benchmark.py", step])
        monkeypatch.setattr(vabench, "names", lambda kind: names)
        return suite.known("method")

    assert at_commit("discover", ["frame", "va"]) == ["frame", "va"]
    assert at_commit("run", ["va"]) == ["frame", "va"]
    assert at_commit("discover", ["va-block", "va"]) == ["frame", "va", "va-block"]


def test_a_commit_that_lacks_a_method_skips_it():
    cost, _ = suite.method_benchmarks(["later"])
    with pytest.raises(NotImplementedError):
        cost().setup("later", "2D ellipse")


def test_a_commit_from_before_orthogonalizers_and_forward_errors_has_gaps(monkeypatch):
    def unknown(kind, *_):
        raise vabench.InputError(f"Unknown kind {kind!r}.")

    monkeypatch.setattr(vabench, "names", unknown)
    monkeypatch.setattr(vabench, "create", unknown)
    cost, quality = suite.orthogonalizer_benchmarks()
    for benchmark in cost, quality:
        with pytest.raises(NotImplementedError):
            benchmark().setup(*(values[0] for values in benchmark.params))
    assert math.isnan(suite.tracked({"status": "ok"}, "forward_error"))


def test_each_orthogonalizers_loss_is_tracked(monkeypatch):
    monkeypatch.setattr(suite, "MATRIX_SHAPE", (300, 20))
    cost, quality = suite.orthogonalizer_benchmarks()
    assert cost.params == [vabench.names("orthogonalizer")]

    def losses(name):
        benchmark = quality()
        benchmark.setup(name, None)
        return [benchmark.track_loss(name, cond) for cond in suite.CONDS]

    assert losses("householder") == [1e-12] * 3
    assert 1e-7 < losses("cholqr")[1] < 1e-2
    assert losses("cholqr")[2] == suite.BREAKDOWN


def test_history_says_what_is_missing(command):
    code, printed = command("history")
    assert (code, "vabench new method" in printed) == (2, True)
    shell("vabench new method fresh && mv fresh/asv.conf.json .")
    code, printed = command("history")
    assert (code, "git init" in printed) == (2, True)


def test_the_dashboard_is_served_on_loopback_alone():
    Path("index.html").write_text("dashboard")
    with dashboard_server(Path.cwd(), 0) as server:
        threading.Thread(target=server.handle_request).start()
        assert server.server_address[0] == "127.0.0.1"
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert direct.open(f"http://127.0.0.1:{server.server_port}/").read() == b"dashboard"


@pytest.mark.parametrize("lack", ["nothing", "linux", "groups"])
def test_benchmarks_are_forked_only_on_linux_with_process_groups(lack, monkeypatch):
    Path("asv.conf.json").write_text((ROOT / "asv.conf.json").read_text())
    calls = []
    monkeypatch.setattr(driver, "_commits", lambda *_: ["abc"])
    monkeypatch.setattr(driver, "_register", lambda _: None)
    monkeypatch.setattr(driver, "_for_publishing", lambda *_: {})
    monkeypatch.setattr(driver, "os", SimpleNamespace(**{"setpgid": 0} if lack != "groups" else {}))
    system = "darwin" if lack == "linux" else "linux"
    monkeypatch.setattr(driver, "sys", SimpleNamespace(platform=system, executable="python"))

    def run(command, cwd):
        calls.append(command)
        return SimpleNamespace(returncode=0)

    monkeypatch.setattr(driver, "subprocess", SimpleNamespace(run=run))
    driver.update_dashboard(machine="here")
    assert ("--launch-method=spawn" in calls[0]) == (lack != "nothing")
