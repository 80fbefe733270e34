"""By whatever route a number reaches a plugin, its row is not reused after the number changes."""

import os
import pickle
import py_compile
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest
from driving import run_small, shell

import vabench
from vabench.runner.reuse.fingerprints import state_digest

ROUTES = """
import functools, glob, importlib, os, runpy, sqlite3, subprocess, tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
import vabench

def text(name):
    return float(Path(name).read_text())

def in_thread():
    with ThreadPoolExecutor() as pool:
        return float(pool.submit(Path("thread.txt").read_text).result())

def through_own_file():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "copy").write_text(Path("copied.txt").read_text())
        return text(Path(folder, "copy"))

def through_child():
    subprocess.run(["cp", "child.txt", "answer.txt"])
    return text("answer.txt")

@dataclass(frozen=True)
class Constant(vabench.Function):
    name = "constant"
    route: str

    def __post_init__(self):
        if self.route == "init":
            object.__setattr__(self, "early", text("init.txt"))

    @functools.cached_property
    def planned(self):
        return text("planned.txt")

    def check(self, domain):
        if self.route == "planned":
            self.planned
        if self.route == "picky" and text("planned.txt") == 1:
            raise vabench.Unsupported("not yet")

    def __call__(self, points):
        return 0 * points[:, 0] + {
            "init": lambda: self.early,
            "planned": lambda: self.planned,
            "picky": lambda: 1,
            "thread": in_thread,
            "runpy": lambda: runpy.run_path("script.py")["K"],
            "named": lambda: importlib.import_module("by_" + "name").K,
            "listed": lambda: len(glob.glob("many/*")),
            "table": lambda: sqlite3.connect("k.db").execute("PRAGMA user_version").fetchone()[0],
            "copied": through_own_file,
            "child": through_child,
            "variable": lambda: float(os.getenv("OWN_K", 1)),
            "everything": lambda: float(dict(os.environ).get("OWN_K", 1)),
            "exists": lambda: 1 + os.path.exists("flag"),
            "is_file": lambda: 1 + Path("other-flag").is_file(),
        }[self.route]()

vabench_functions = vabench.hookimpl(lambda: [Constant])
"""


def set_all(k):
    for name in "init", "planned", "thread", "copied", "child":
        Path(f"{name}.txt").write_text(str(k))
    for name in "script.py", "by_name.py":
        Path(name).write_text(f"K = {k}")
        os.utime(name, (1e9, 1e9))  # As after an edit within the second, which bytecode misses.
    Path("many", str(k)).mkdir(parents=True)
    with closing(sqlite3.connect("k.db")) as database:
        database.execute(f"PRAGMA user_version = {k}")


def values(*routes, **flags):
    functions = [f"constant({route})" for route in routes]
    frame = run_small(methods="va", functions=functions, plugin="routes.py", **flags)
    assert set(frame.status) == {"ok"}, frame.message
    return frame.value_scale.tolist(), frame.reused.tolist(), frame.attrs["caveats"]


@pytest.fixture(autouse=True)
def _routes(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("routes.py").write_text(ROUTES)
    set_all(1)


def test_each_route_is_seen():
    py_compile.compile("by_name.py")
    routes = ["thread", "runpy", "named", "listed", "table", "copied"]
    assert values("init", "planned", *routes) == ([1] * 8, [False] * 8, [])
    assert values("init", "planned", *routes) == ([1] * 8, [True] * 8, [])
    with closing(sqlite3.connect("vabench-results/results.sqlite")) as database:
        reads = [text for (text,) in database.execute("SELECT reads FROM measurements ORDER BY id")]
    files = ["thread.txt", "script.py", "by_name.py", "many", "k.db", "copied.txt"]
    assert [name in text for name, text in zip(files, reads[2:], strict=True)] == [True] * 6
    set_all(2)
    assert values("init", "planned", *routes) == ([2] * 8, [False] * 8, [])


def test_a_case_that_planning_no_longer_skips_is_run():
    flags = {"methods": "va", "functions": "constant(picky),runge", "plugin": "routes.py"}
    assert run_small(**flags).status.tolist() == ["skipped", "ok"]
    set_all(2)
    assert run_small(**flags).status.tolist() == ["ok", "ok"]


def test_what_cannot_be_seen_is_reused_and_named():
    assert values("child", trials=2) == ([1, 1], [False, False], [])
    set_all(2)
    _, reused, (caveat,) = values("child", trials=2)
    assert reused == [True, True]
    for words in "2 reused rows", "child process", "constant(route=child)", "files()", "--force":
        assert words in caveat
    assert values("child", force=True) == ([2], [False], [])


def test_a_variable_or_a_file_that_appears_is_seen(monkeypatch):
    routes = "variable", "exists", "is_file"
    assert values(*routes) == ([1] * 3, [False] * 3, [])
    monkeypatch.setenv("JOB_NUMBER", "7")
    assert values(*routes) == ([1] * 3, [True] * 3, [])
    Path("other-flag").touch()  # All that a worker has asked counts for its later rows.
    assert values(*routes)[:2] == ([1, 1, 2], [True, True, False])
    Path("flag").touch()
    assert values("variable", "exists")[:2] == ([1, 2], [True, False])
    monkeypatch.setenv("OWN_K", "2")
    assert values("variable")[:2] == ([2], [False])


def test_a_copy_of_all_variables_does_not_stop_resuming(monkeypatch):
    monkeypatch.setenv("JOB_NUMBER", "6")
    values("everything")
    monkeypatch.setenv("JOB_NUMBER", "7")
    _, reused, (caveat,) = values("everything")
    assert reused == [True]
    assert "environment variables" in caveat


def test_a_copied_project_answers_for_its_own_files(monkeypatch):
    values("thread")
    monkeypatch.chdir(shutil.copytree(".", f"{Path.cwd()}-copy"))
    Path("thread.txt").write_text("3")
    assert values("thread")[:2] == ([3], [False])


@pytest.mark.slow
def test_a_module_that_another_plugin_loaded_first_counts_too_and_no_more():
    for name in "first", "second":
        Path(f"{name}.py").write_text(
            "import importlib\ndef f(x): return 0 * x + importlib.import_module('by' + '_name').K\n"
        )
    Path("sim").mkdir()
    Path("sim/model.py").write_text("from .constants import K\ndef f(x): return 0 * x + K\n")
    Path("sim/constants.py").write_text("K = 1")
    functions = "python('first.py:f'),python('second.py:f'),python('sim.model:f')"

    def run():
        frame = run_small(methods="va", functions=functions)
        return frame.value_scale.tolist(), frame.reused.tolist()

    run()
    set_all(2)
    assert run() == ([2, 2, 1], [False, False, True])
    Path("sim/constants.py").write_text("K = 3")
    assert run() == ([2, 2, 3], [True, True, False])


def test_an_old_object_does_not_speak_for_the_edited_file():
    outline = "POLYGON ((0 0, {0} 0, 0 {0}, 0 0))"
    Path("shape.wkt").write_text(outline.format(1))
    old = vabench.create("domain", "polygon('shape.wkt')")
    Path("shape.wkt").write_text(outline.format(5))
    rows = [
        run_small(methods="va", functions="expr(x)", domains=domain).iloc[0]
        for domain in (old, "polygon('shape.wkt')", "polygon('shape.wkt')")
    ]
    assert [(row.value_scale, row.reused) for row in rows] == [(1, False), (5, False), (5, True)]


def test_equal_states_have_one_digest_in_any_process():
    word, state_of = "a word", lambda value: state_digest(value, set())
    assert state_of([word, word]) == state_of([word, pickle.loads(pickle.dumps(word))])
    assert state_of({"a", "b"}) != state_of({"a", "c"})
    script = (
        "from vabench.runner.reuse.fingerprints import state_digest\n"
        "class Own: names = set('abcdefgh')\n"
        "print(state_digest([Own(), lambda x: x in {'p', 'q', 'r'}], set()))"
    )
    Path("digest.py").write_text(script)
    assert len({shell("python digest.py", PYTHONHASHSEED=seed) for seed in "12"}) == 1
