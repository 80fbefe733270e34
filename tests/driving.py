"""Ways in which tests drive vabench from outside."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil

import vabench

ROOT = Path(__file__).parents[1]
MISBEHAVING = ROOT / "tests" / "fixtures" / "misbehaving.py"
VABENCH = [sys.executable, "-m", "vabench"]
SMALL = {"domains": "interval", "degrees": 3, "samples": 40, "repeats": 1, "jobs": 1}
SMALL["no_check"] = True


_GIT_IDENTITY = {
    f"GIT_{role}_{part}": value
    for role in ("AUTHOR", "COMMITTER")
    for part, value in (("NAME", "test"), ("EMAIL", "test@example.org"))
}


def run_small(**flags):
    """A quick run with no report."""
    return vabench.run(**{"no_report": True, **SMALL, **flags})


def one_line(text):
    return " ".join(text.split())


def wait_until(condition, seconds=90):
    """The condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return value


def stored_rows(folder="vabench-results"):
    try:
        return len(vabench.load(folder))
    except vabench.InputError:
        return 0


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def shell(script, bin_folder=None, code=0, **variables):
    """Run shell commands with an environment's programs first on the PATH; give their output."""
    path = f"{bin_folder or Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-euc", script],
        env=os.environ | {"PATH": path} | _GIT_IDENTITY | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == code, done.stdout[-6000:]
    return done.stdout


def blocks_of(page):
    """The language, the mark and the code of each block on a page."""
    return re.findall(r"(?ms)^```(\w+) ?(\S*)\n(.*?)^```", page.read_text())


def follow_page(page, bin_folder=None, marks=("run",)):
    """Do what a page says: save each block marked `file=NAME`, and run each one marked `run`."""
    outputs = []
    for language, mark, code in blocks_of(page):
        if mark.startswith("file="):
            Path(mark.removeprefix("file=")).write_text(code)
        elif mark in marks:
            if language == "python":
                Path("block.py").write_text(code)
            outputs.append(shell("python block.py" if language == "python" else code, bin_folder))
    assert outputs, f"{page} has nothing to run"
    return one_line("\n".join(outputs))


COMMIT = "git -c user.name=test -c user.email=test@example.org commit -q"


def scratch_repository(folder):
    """A new git repository of the working tree as it is now, with one commit on main."""
    ignored = [line.strip("/") for line in (ROOT / ".gitignore").read_text().split()]
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".git", *ignored))
    shell(f"cd '{folder}' && git init -q -b main && git add -A && {COMMIT} -m start")
    return folder
