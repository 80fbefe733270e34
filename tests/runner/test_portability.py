"""The path that Windows and macOS take, as far as Linux can be made to take it."""

import ast
import sys
from pathlib import Path

import pytest
from driving import ROOT, shell

WITHOUT_POSIX = {"PYTHONPATH": str(ROOT / "tests" / "fixtures" / "without_posix")}
POSIX_ONLY = {"fcntl", "grp", "posix", "pty", "pwd", "resource", "termios", "tty"}


def test_no_module_imports_what_only_posix_has():
    for path in [*(ROOT / "vabench").rglob("*.py"), *(ROOT / "plugins").rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = {getattr(node, "module", None), *(alias.name for alias in node.names)}
                assert not names & POSIX_ONLY, path


@pytest.mark.slow
def test_isolation_and_resuming_hold_without_posix():
    files = "workers/test_isolation.py", "reuse/test_resume.py"
    chosen = "misdeed or outlives or signal or second_run or settled or kernel"
    paths = " ".join(f"'{ROOT}/tests/runner/{file}'" for file in files)
    pytest_there = f"'{sys.executable}' -m pytest -q -p no:cacheprovider --basetemp=inner"
    assert " passed" in shell(f"{pytest_there} {paths} -k '{chosen}'", **WITHOUT_POSIX)


@pytest.mark.slow
def test_the_commands_work_without_posix():
    commands = [
        "run --methods va --domains ball --degrees 1,2 --out a",
        *("report a", "export a", "compare a a", "list", "new method own"),
        "points --methods va-fekete --domains ball --degrees 2 --out points.csv",
        "run --methods va --domains ball --degrees 1:8 --dry-run",
        "fit data.csv --degree 1 --save fit.npz",
        "check va-block",
        "reproduce basis-functions --no-report",
    ]
    Path("data.csv").write_text("x,y\n" + "".join(f"{k},{k * k}\n" for k in range(9)))
    printed = shell("\n".join(f"vabench {each}" for each in commands), **WITHOUT_POSIX)
    assert "2 ok" in printed
    assert "Warning" not in printed
