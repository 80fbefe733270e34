"""What the runner itself costs."""

import subprocess
import sys
import tempfile
import time

import vabench


def _trivial_cases(count: int) -> float:
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        flags = {"repeats": 1, "jobs": 1, "no_report": True, "out": out}
        vabench.run(methods="va", domains="interval", degrees=1, samples=8, trials=count, **flags)
        return time.perf_counter() - start


class Runner:
    version = "1"
    timeout = 300
    rounds = 1
    repeat = 5

    def time_help(self) -> None:
        subprocess.run([sys.executable, "-m", "vabench", "--help"], check=True, capture_output=True)

    time_help.pretty_name = "Start-up: vabench --help"

    def time_one_case(self) -> None:
        _trivial_cases(1)

    time_one_case.pretty_name = "Start-up: a run of one trivial case"

    def track_overhead(self) -> float:
        _trivial_cases(1)
        return _trivial_cases(2000) / 2000

    track_overhead.pretty_name = "Time for each of 2,000 trivial cases"
    track_overhead.unit = "seconds"
