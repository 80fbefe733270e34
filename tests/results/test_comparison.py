import pytest
from driving import one_line, run_small
from fixtures.made_rows import stored

import vabench


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ({}, {"max_error": 1.01e-3, "cond": 10.1, "fit_seconds": 1.7}, []),
        ({"max_error": 1e-15, "rms_error": 1e-16}, {"max_error": 3e-14, "rms_error": 1e-15}, []),
        ({"cond": 1e16}, {"cond": 1e25, "max_error": 4e-3}, []),
        ({"fit_seconds": 1e-4}, {"fit_seconds": 1e-2}, []),
        ({}, {"max_error": 1.3e-3}, [("max_error", "regression")]),
        ({}, {"rms_error": 2e-4}, [("rms_error", "regression")]),
        ({"max_error": 1e-15}, {"max_error": 1e-11}, [("max_error", "regression")]),
        ({"cond": 1e16}, {"cond": 1e16, "max_error": 1}, [("max_error", "regression")]),
        ({"cond": 1e12}, {"cond": float("inf")}, [("cond", "regression")]),
        (
            {},
            {"cond": 2, "fit_seconds": 3},
            [("cond", "improvement"), ("fit_seconds", "regression")],
        ),
        ({"forward_error": 1e-9}, {"forward_error": 5e-9}, []),
        ({}, {"forward_error": 1e-3}, []),
        ({"forward_error": 1e-15}, {"forward_error": 1e-9}, [("forward_error", "regression")]),
        ({}, {"fit_seconds": 3, "disturbed": True}, [("fit_seconds", "changed")]),
        ({}, {"status": "skipped"}, [("status", "regression")]),
        ({"status": "timeout"}, {}, [("status", "improvement")]),
        ({"status": "timeout"}, {"status": "memory"}, [("status", "changed")]),
    ],
)
def test_what_counts_as_a_change(command, before, after, expected):
    stored("a", [before, {"degree": 9}])
    stored("b", [{"degree": 8}, after])
    changes = vabench.compare("a", "b")
    assert list(zip(changes.quantity, changes.verdict, strict=True)) == expected
    code, printed = command("compare", "a", "b")
    assert code == ("regression" in set(changes.verdict))
    assert "1 cases in both, 1 only in A, 1 only in B" in printed


def test_timings_from_different_machines_are_not_judged(command):
    stored("a", [{}])
    stored("b", [{"fit_seconds": 9}], machine="two")
    code, printed = command("compare", "a", "b")
    assert code == 0
    assert "different machines (one; two)" in one_line(printed)


def test_nothing_in_common_is_an_error(command):
    stored("a", [{}])
    stored("b", [{"seed": 1}])
    assert command("compare", "a", "b")[0] == command("compare", "a", "absent")[0] == 2


def test_two_real_runs_have_the_same_numbers():
    for out, jobs in ("a", 1), ("b", 2):
        run_small(
            methods="all", domains="two-intervals", degrees="10,50", samples=900, out=out, jobs=jobs
        )
    assert vabench.compare("a", "b", time_factor=1e9).empty
