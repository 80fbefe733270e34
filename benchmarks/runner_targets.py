"""Print the runner's costs beside their targets. It takes about five minutes, or one with --quick.

Each figure comes from the wall time of whole commands. Those that are compared run in turn, and the
least of several rounds is kept.
"""

import compileall
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import vabench
import vabench_plugins

VABENCH = ["-m", "vabench"]
IMPORTS = ["-c", "import numpy, scipy.linalg, pandas"]
TRIVIAL = "--methods va --domains interval --degrees 1 --samples 8 --repeats 1 --jobs 1 --no-report"


def _seconds(arguments: list[str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - start


def _least(rounds: int, *commands: list[str]) -> list[float]:
    times = [[_seconds(command) for command in commands] for _ in range(rounds)]
    return np.min(times, axis=0).tolist()


def _run(flags: str) -> list[str]:
    return [*VABENCH, "run", *flags.split()]


def _data_run(rows: int) -> float:
    points = np.random.default_rng(0).random((rows, 2))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        np.savetxt(path, np.column_stack([points, np.exp(points.sum(axis=1))]), "%.12g", ",")
        flags = "--methods va-block --degrees 2:8:2 --no-report"
        return _seconds([*_run(flags), "--data", str(path)])


def _overheads() -> None:
    helped, imports, one = _least(7, [*VABENCH, "--help"], IMPORTS, _run(TRIVIAL))
    print(f"vabench --help: {helped:.2f} s (at most 0.3)")
    print(
        f"one trivial case: {one:.2f} s, against {imports:.2f} s to import numpy, scipy.linalg and "
        f"pandas: {one / imports:.2f}x (at most 2, aim 1.2)"
    )
    for count, rounds in (1000, 3), (10_000, 1):
        first, whole = _least(rounds, _run(TRIVIAL), _run(f"{TRIVIAL} --trials {count}"))
        each = 1000 * (whole - first) / (count - 1)
        print(f"each further case of {count:,}: {each:.2f} ms (at most 2.5, aim 1)", flush=True)


def _main() -> None:
    # pip has compiled the libraries, and does the same for vabench unless it is editable.
    for package in vabench, vabench_plugins:
        compileall.compile_dir(package.__path__[0], quiet=1)
    _overheads()
    if "--quick" in sys.argv:
        return
    one, two = (_seconds(_run(f"--methods all --jobs {jobs}")) for jobs in (1, 2))
    print(f"default study: {one:.0f} s with one job, {two:.0f} s with two: {one / two:.2f}x (1.6)")
    small, large = _data_run(100_000), _data_run(1_000_000)
    print(f"data files: {small:.1f} s for 100,000 rows, {large:.1f} s for 1,000,000")


if __name__ == "__main__":
    _main()
