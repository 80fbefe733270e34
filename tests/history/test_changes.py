from dataclasses import dataclass

import numpy as np
import pytest
from fixtures.stored_history import ABSENT, benchmark, stored

import vabench
from vabench import registry
from vabench.history import changes
from vabench.history.changes import find_changes, worst_first
from vabench.history.series import read_series
from vabench.history.suite import BREAKDOWN

GOOD, BAD, FAILED = 1e-9, 1e-4, None


def changes_in(cpus=None, subject="method", **columns):
    """For each change of `mine`: its commit, the one compared with, and how it went."""
    described = {name: benchmark(name, ["mine", "other"], subject) for name in columns}
    count = len(next(iter(columns.values())))
    results = [
        stored(
            str(k),
            [(described[name], [values[k], 1.0]) for name, values in columns.items()],
            cpus[k] if cpus else "one",
        )
        for k in range(count)
    ]
    benchmarks = {each["name"]: each for each in described.values()}
    series = read_series(results, benchmarks, [str(k) for k in reversed(range(count))])
    return [
        (
            int(c.after.commit),
            int(c.before.commit),
            ["better", "mended", "stands"][c.worse + c.stands],
        )
        for c in worst_first(find_changes(series))
    ]


@pytest.mark.parametrize(
    ("values", "wanted"),
    [
        ([BREAKDOWN, GOOD, GOOD, BAD], [(3, 2, "stands"), (1, 0, "better")]),
        ([BREAKDOWN, GOOD, BAD], [(2, 1, "stands"), (1, 0, "better")]),
        ([GOOD, BREAKDOWN, GOOD], [(1, 0, "mended"), (2, 1, "better")]),
        ([GOOD, BREAKDOWN, BAD], [(2, 0, "stands"), (1, 0, "mended")]),
        ([GOOD, BAD, GOOD, BAD], [(3, 2, "stands"), (1, 0, "mended"), (2, 1, "better")]),
        ([GOOD, BAD, BREAKDOWN], [(2, 1, "stands"), (1, 0, "stands")]),
        ([GOOD, 1.0, BAD], [(1, 0, "stands"), (2, 1, "better")]),
        ([GOOD, FAILED, FAILED], [(1, 0, "stands")]),
        ([ABSENT, GOOD, ABSENT, BAD], [(3, 1, "stands")]),
        ([BAD * 1.03**k for k in range(3)], [(2, 0, "stands")]),
        ([1e-12, 1.1e-12, 1e-12], []),
    ],
)
def test_the_right_commit_is_blamed(values, wanted):
    assert changes_in(track_error=values) == wanted


def test_an_error_that_rounding_decides_may_move_further():
    assert changes_in(track_error=[BAD, 3 * BAD], track_cond=[10.0] * 2) == [(1, 0, "stands")]
    assert changes_in(track_error=[BAD, 3 * BAD], track_cond=[1e14] * 2) == []


def test_a_loss_of_orthogonality_must_move_tenfold():
    assert changes_in(subject="orthogonalizer", track_loss=[1e-9, 5e-9, 2e-9]) == []
    assert changes_in(subject="orthogonalizer", track_loss=[1e-9, 2e-8]) == [(1, 0, "stands")]


def test_one_fault_is_listed_once():
    both = [GOOD, BAD, BREAKDOWN]
    found = changes_in(
        track_error=both, track_error_with_samples=both, track_drift=[1, 1, BREAKDOWN]
    )
    assert found == [(2, 1, "stands"), (1, 0, "stands")]


def test_a_time_counts_only_beyond_noise_and_on_one_kind_of_processor():
    noisy = (0.1 * np.random.default_rng(0).uniform(1, 2.5, (10, 5))).tolist()
    assert changes_in(time_fit=noisy) == []
    slower = [[0.1] * 3, [0.3] * 3]
    assert changes_in(time_fit=slower) == [(1, 0, "stands")]
    assert changes_in(time_fit=slower, cpus=["one", "another"]) == []
    assert changes_in(time_fit=[[0.001] * 3, [0.003] * 3]) == []


@pytest.mark.parametrize("declared", [vabench.Quantity("spread"), property(lambda self: ())])
def test_an_installed_metric_may_declare_its_quantities_as_a_run_allows(declared, monkeypatch):
    @dataclass(frozen=True)
    class Spread(vabench.Metric):
        name, quantities = "spread", declared

        def measure(self, observation):
            return {"spread": 1.0}

    installed = registry.load_registry()
    installed.add([("metric", Spread)], "spread 1.0")
    monkeypatch.setattr(registry, "_installed", lambda: installed)
    monkeypatch.setattr(changes, "_declared", changes._declared.__wrapped__)
    assert changes_in(track_error=[GOOD, BAD]) == [(1, 0, "stands")]


def test_a_time_of_ones_own_counts_at_twofold_however_short():
    assert changes_in(time_mine=[[0.001] * 3, [0.003] * 3]) == [(1, 0, "stands")]
    assert changes_in(time_mine=[[0.001] * 3, [0.0019] * 3]) == []
    assert changes_in(time_mine=[[0.001, 0.001, 0.004], [0.003] * 3]) == []
    assert changes_in(time_mine=[[0.001] * 3, [0.003] * 3], cpus=["one", "another"]) == []
