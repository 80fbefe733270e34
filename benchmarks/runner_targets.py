"""Print the runner's costs beside their targets. It takes about five minutes.

Each figure comes from the wall time of whole commands.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

TRIVIAL = "--methods va --domains interval --degrees 1 --samples 8 --repeats 1 --jobs 1 --no-report"


def _seconds(arguments: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "vabench", *arguments.split()]
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - start


def _data_run(rows: int) -> float:
    points = np.random.default_rng(0).random((rows, 2))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        np.savetxt(path, np.column_stack([points, np.exp(points.sum(axis=1))]), "%.12g", ",")
        return _seconds(f"run --data {path} --methods va-block --degrees 2:8:2 --no-report")


def _main() -> None:
    print(f"vabench --help: {min(_seconds('--help') for _ in range(5)):.2f} s (at most 0.3)")
    seconds = {
        count: min(_seconds(f"run {TRIVIAL} --trials {count}") for _ in range(rounds))
        for count, rounds in [(1, 3), (1000, 3), (10_000, 1)]
    }
    print(f"one trivial case: {seconds[1]:.1f} s")
    for count in 1000, 10_000:
        gross, net = (1000 * (seconds[count] - start) / count for start in (0, seconds[1]))
        print(
            f"{count:,} cases: {net:.1f} ms each (at most 5), {gross:.1f} with start-up", flush=True
        )
    one, two = (_seconds(f"run --methods all --jobs {jobs}") for jobs in (1, 2))
    print(f"default study: {one:.0f} s with one job, {two:.0f} s with two: {one / two:.2f}x (1.6)")
    small, large = _data_run(100_000), _data_run(1_000_000)
    print(f"data files: {small:.1f} s for 100,000 rows, {large:.1f} s for 1,000,000")


if __name__ == "__main__":
    _main()
