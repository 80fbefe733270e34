"""The time and memory of va-block beside those of a release, from git. It takes about a minute."""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

from benchmarks.racing import fitting, one_thread, problem, show, show_ratio

RELEASE = "2bc78e7"
_ROOT = Path(__file__).parent.parent
_THIN_L = "region('min(x, y) <= -0.8', [-1, -1], [1, 1])"
#: The domain, space, degree and number of samples, and the target for the ratio of the times.
_CASES = {
    "ellipse, total 14, M = 5,000": ("ellipse", "total", 14, 5000, "<= 1.05"),
    "ellipse, total 30, M = 50,000": ("ellipse", "total", 30, 50_000, "<= 1.05"),
    "interval, total 199, M = 40,000": ("interval", "total", 199, 40_000, "<= 1.05"),
    "simplex, max 24, M = 20,000": ("simplex", "max", 24, 20_000, "<= 1.05"),
    "l-shape, total 30, M = 12,000": ("l-shape", "total", 30, 12_000, "<= 1.5"),
    "thin L, total 30, M = 6,000": (_THIN_L, "total", 30, 6000, "<= 1.5"),
}
_SECONDS = 0.15  # In each round, a fit is repeated for so long.
_FAST_TARGET = "<= 1.05"


def _serve() -> None:
    """For each name of a case that is read, print the least time of its fit, or its peak memory."""
    one_thread()
    for line in sys.stdin:
        name, wanted = json.loads(line)
        domain, space, degree, count, _ = _CASES[name]
        fit, times = fitting("va-block", problem(domain, "sin-quadratic", space, degree, count)), []
        if wanted == "memory":
            tracemalloc.start()
            fit()
            print(tracemalloc.get_traced_memory()[1], flush=True)
            tracemalloc.stop()
            continue
        while sum(times) < _SECONDS:
            start = time.process_time()
            fit()
            times.append(time.process_time() - start)
        print(min(times), flush=True)


def _server(source: Path) -> subprocess.Popen[str]:
    path = os.pathsep.join(map(str, (source, source / "plugins", _ROOT)))
    return subprocess.Popen(
        [sys.executable, "-P", "-W", "ignore", "-m", __spec__.name, "serve"],
        env=os.environ | {"PYTHONPATH": path},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _ask(server: subprocess.Popen[str], name: str, wanted: str) -> float:
    print(json.dumps([name, wanted]), file=server.stdin, flush=True)
    return float(server.stdout.readline())


def _main() -> None:
    command = ["git", "archive", RELEASE, "vabench", "plugins"]
    archive = subprocess.run(command, cwd=_ROOT, capture_output=True, check=False)
    if archive.returncode:
        print(f"Skipped: this is not a git repository that holds the release {RELEASE}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "x", "-C", folder], input=archive.stdout, check=True)
        with _server(_ROOT) as ours, _server(Path(folder)) as theirs:
            for name, (*_, target) in _CASES.items():
                is_fast = target == _FAST_TARGET
                rounds = 7 if is_fast else 2
                times = [[_ask(s, name, "time") for s in (ours, theirs)] for _ in range(rounds)]
                show_ratio(f"over the release: {name}", *map(min, zip(*times, strict=True)), target)
                if is_fast:
                    ratio = _ask(ours, name, "memory") / _ask(theirs, name, "memory")
                    show("  peak memory", ratio, "x", target)


if __name__ == "__main__":
    if sys.argv[1:] == ["serve"]:
        _serve()
    else:
        _main()
