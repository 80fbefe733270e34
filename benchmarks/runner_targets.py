"""The runner's costs. It takes about six minutes, or one with --quick.

Each figure comes from the wall time of whole commands. Those that are compared run in turn, and the
least of several rounds is kept.
"""

import compileall
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import vabench
import vabench_plugins
from benchmarks.racing import race, show, show_ratio

VABENCH = ["-m", "vabench"]
IMPORTS = ["-c", "import numpy, scipy.linalg, pandas"]
TRIVIAL = "--methods va --domains interval --degrees 1 --samples 8 --repeats 1 --jobs 1 --no-report"


def _execute(arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)


def _least(rounds: int, *commands: list[str]) -> list[float]:
    return race(*(partial(_execute, command) for command in commands), rounds=rounds)


def _run(flags: str) -> list[str]:
    return [*VABENCH, "run", *flags.split()]


def _data_run(rows: int) -> float:
    points = np.random.default_rng(0).random((rows, 2))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        np.savetxt(path, np.column_stack([points, np.exp(points.sum(axis=1))]), "%.12g", ",")
        flags = "--methods va-block --degrees 2:8:2 --no-report"
        return _least(1, [*_run(flags), "--data", str(path)])[0]


def _overheads() -> None:
    helped, imports, one = _least(7, [*VABENCH, "--help"], IMPORTS, _run(TRIVIAL))
    show("vabench --help", helped, " s", "<= 0.3")
    show_ratio("one trivial case over importing NumPy, SciPy and pandas", one, imports, "<= 2")
    for count, rounds in (1000, 3), (10_000, 1):
        first, whole = _least(rounds, _run(TRIVIAL), _run(f"{TRIVIAL} --trials {count}"))
        each = 1000 * (whole - first) / (count - 1)
        show(f"each further case of {count:,}", each, " ms", "<= 2.5")


def _main() -> None:
    # pip has compiled the libraries, and does the same for vabench unless it is editable.
    for package in vabench, vabench_plugins:
        compileall.compile_dir(package.__path__[0], quiet=1)
    _overheads()
    if "--quick" in sys.argv:
        return
    one, two = _least(1, *(_run(f"--methods all --jobs {jobs}") for jobs in (1, 2)))
    show("the default study, two jobs", two, " s", "<= 90")
    show_ratio("  one job against two", one, two, ">= 1.6")
    for rows in 100_000, 1_000_000:
        show(f"va-block at four degrees on a file of {rows:,} rows", _data_run(rows), " s")


if __name__ == "__main__":
    _main()
