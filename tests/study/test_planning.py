from pathlib import Path

import pytest

import vabench
from vabench.cases.axes import parse_degrees, parse_memory

STUDY = """
# Größe
methods = ["va", "va-lawson(iterations=3)"]
trials = 2

[[sweep]]
domains = "ellipse"
degrees = "2:6:2"

[[sweep]]
domains = ["interval", "two-intervals"]
degrees = [5, 10]
samples = 500
trials = 1
"""


def plan(*study, **flags):
    return vabench.run(*study, **flags, dry_run=True)


@pytest.mark.parametrize(
    ("given", "degrees"),
    [("5:30:5", [5, 10, 15, 20, 25, 30]), ("3, 1:2,3", [1, 2, 3]), (0, [0]), (range(2), [0, 1])],
)
def test_degrees(given, degrees):
    assert parse_degrees(given) == degrees


def test_memory_sizes():
    assert [parse_memory(size) for size in ("4G", "1.5 gib", "500MB", 7)] == [
        2**32,
        3 * 2**29,
        500 * 2**20,
        7,
    ]


def test_default_sizes_are_the_papers():
    frame = plan(methods="va", domains="ball", samplers="equispaced,random", degrees=3)
    assert frame.samples_requested.tolist() == [100, 231]


def test_a_flag_replaces_that_axis_in_every_sweep():
    Path("s.toml").write_text(STUDY, encoding="utf-8")
    assert len(plan("s.toml")) == 2 * 3 * 2 + 2 * 2 * 2
    frame = plan("s.toml", degrees=4, methods="+frame")
    assert set(frame.degree) == {4}
    assert set(frame.domain) == {"ellipse", "interval", "two-intervals"}
    assert list(frame.method.unique()) == ["va", "va-lawson(iterations=3)", "frame"]


def test_the_default_study_runs_unless_a_problem_is_named():
    assert set(plan(methods="va").dim) == {1, 2, 3}
    assert set(plan(functions="runge").domain) == {"interval"}


def test_a_case_stands_once():
    assert len(plan(methods="va,va(cgs2),va", domains="box,box()", degrees="2,2")) == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_study_files_as_windows_saves_them(encoding):
    Path("s.toml").write_text(STUDY, encoding="utf-8")
    clean = plan("s.toml")
    changed = STUDY.replace("\n", "  \r\n").replace("domains", " Domains").replace("= 2", '= "2"')
    Path("s.toml").write_bytes(changed.encode(encoding))
    assert plan("s.toml").equals(clean)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("degrees = [", "degres = [", "sweep 2: unknown key 'degres'. Did you mean 'degrees'"),
        ("methods", "method", "Did you mean 'methods'"),
        ("[[sweep]]", "[[sweeps]]", "Did you mean 'sweep'"),
        ('"ellipse"', "ellipse", "line 7"),
        ('"ellipse"', "3", "domain"),
        ('"ellipse"', "{a = 1}", "domain"),
        ("trials = 2", "trials = 1.5", "whole number"),
        ("[5, 10]", "[]", "No degree"),
        ("samples = 500", "samples = true", "whole number"),
    ],
)
def test_mistakes_in_a_study_file(old, new, message):
    Path("s.toml").write_text(STUDY.replace(old, new), encoding="utf-8")
    with pytest.raises(vabench.InputError, match=message):
        plan("s.toml")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"degrees": 10**6}, "degree is 1,000,000, past the limit"),
        ({"degrees": "1:1000000000000"}, "past the limit"),
        ({"domains": "ball(dim=50)", "degrees": 20}, "dimension 50.*past the limit"),
        ({"domains": "ball(dim=100)", "degrees": 10_000, "spaces": "max"}, "past the limit"),
        (
            {"domains": "ball(dim=100)", "degrees": 10_000, "spaces": "hyperbolic-cross"},
            "past the limit",
        ),
        ({"trials": 10**9}, "number of cases"),
        ({"samples": "10^30"}, "past the limit"),
        ({"samples": "20,000"}, "without commas"),
        ({"samples": 3, "degrees": 5}, "Nothing can run: degree 5 needs at least 6 samples"),
        ({"functions": "expr(y)"}, "Nothing can run.*uses y"),
        ({"samplers": "log-equispaced"}, "Nothing can run.*without 0"),
        ({"degrees": "9:3"}, "empty"),
        ({"degrees": "1..4"}, "5:30:5"),
        ({"memory": "4"}, "4G"),
        ({"jobs": 0}, "1 or more"),
        ({"timeout": -1}, "seconds"),
        ({"target": "y"}, "--data"),
        ({"data": "a.csv"}, "--domains does not go with --data"),
    ],
)
def test_refusals_come_before_anything_is_made(flags, message):
    with pytest.raises(vabench.InputError, match=message):
        vabench.run(**{"domains": "interval"} | flags)
    assert not Path("vabench-results").exists()
