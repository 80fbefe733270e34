import importlib
import math
import sys
from pathlib import Path

import pytest
from driving import ROOT

import vabench
from vabench.history import suite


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


def test_the_loss_is_tracked_on_test_matrices():
    benchmark = suite.orthogonalizer_benchmarks(["mgs"])[1]()
    assert benchmark.track_matrix_loss.params == [["mgs"], list(suite.LEVELS)]
    for family in suite.LEVELS:
        benchmark.setup("householder", family)
        assert benchmark.track_matrix_loss("householder", family) == 1e-12
        benchmark.setup("cholqr", family)
        assert 1e-8 < benchmark.track_matrix_loss("cholqr", family) < 1


def test_a_package_that_cannot_be_imported_fails_its_benchmarks(monkeypatch):
    monkeypatch.setattr(suite, "_load_plugins", lambda: "The plugin is not loaded.")
    cost, quality = suite.method_benchmarks(["mine"])
    with pytest.raises(RuntimeError, match="not loaded"):
        cost().setup("mine", "2D ellipse")
    with pytest.raises(RuntimeError, match="not loaded"):
        quality().setup({}, "mine", "2D ellipse")


def test_only_the_newer_benchmark_sees_an_error_at_the_samples():
    benchmark = suite.method_benchmarks(["va"])[1]()
    row = {"status": "ok", "max_error": 1e-6, "error_off_samples": 1e-6, "error_at_samples": 1e-2}
    arguments = {("va", "p"): row}, "va", "p"
    assert benchmark.track_error(*arguments) == 1e-6
    assert benchmark.track_error_with_samples(*arguments) == 1e-2


def test_va_block_is_right_on_the_problem_that_needs_more_bits(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    benchmark = importlib.import_module("tracked.more_bits").MoreBits()
    case = [benchmark.setup_cache(), *(values[0] for values in benchmark.params)]
    assert benchmark.track_forward_error(*case) < 1e-10
    assert benchmark.track_bits(*case) > 53
