"""The speed and memory of va-block. It takes about two minutes."""

import resource
import subprocess
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

import vabench
from benchmarks.racing import fitting, one_thread, problem, race, show, show_ratio

THIN_L = "region('min(x, y) <= -0.8', [-1, -1], [1, 1])"


def _smooth(domain: str, degree: int, count: int, space: str = "total") -> vabench.Problem:
    return problem(domain, "sin-quadratic", space, degree, count)


def _lstsq(posed: vabench.Problem) -> None:
    powers, degree = posed.space.indices, posed.space.degree
    x, y = (np.polynomial.polynomial.polyvander(axis, degree).T for axis in posed.points.T)
    matrix = np.empty((len(powers), len(posed.points)))
    for row, (i, j) in zip(matrix, powers, strict=True):
        np.multiply(x[i], y[j], out=row)
    np.linalg.lstsq(matrix.T, posed.values())


def _against_va(domain: str, space: str, degree: int, count: int) -> None:
    posed = _smooth(domain, degree, count, space)
    times = race(fitting("va", posed), fitting("va-block", posed), rounds=2)
    show_ratio(f"against va: {domain}, {space} {degree}, M = {count:,}", *times)


def _large() -> None:
    posed = _smooth("ellipse", 30, 50_000)
    (va,) = race(fitting("va", posed), rounds=1)
    lstsq, ours = race(partial(_lstsq, posed), fitting("va-block", posed))
    show_ratio("against va: ellipse, total 30, M = 50,000", va, ours)
    show_ratio("  against monomials and lstsq", lstsq, ours)


def _small() -> None:
    for degree in 14, 18, 23:
        posed = _smooth("ellipse", degree, 5000)
        times = race(fitting("legendre-box", posed), fitting("va-block", posed), rounds=9)
        size = len(posed.space.indices)
        show_ratio(f"against legendre-box: ellipse, N = {size}, M = 5,000", *times)


def _thin() -> None:
    posed = _smooth(THIN_L, 40, 3000)
    times = race(fitting("va-block", posed), fitting("va", posed))
    show_ratio("over va: thin L, total 40, M = 3,000", *times, "<= 4")


def _million(far: bool) -> Callable[[], vabench.Fit]:
    rng = np.random.default_rng(0)
    points = rng.random((1_000_000, 2))
    values = np.sin(points.sum(axis=1)) + 0.01 * rng.normal(size=len(points))
    if far:
        points[[77, 5000, 90_000]] = [[999, 999], [-50, 300], [400, 20]]
    return partial(vabench.fit, points, values, 12)


def _far_rows() -> None:
    subprocess.run([sys.executable, "-m", __spec__.name, "million"], check=True)
    unit = 1 if sys.platform == "darwin" else 1024
    peak = unit * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e9
    show("peak memory: total 12, a million rows, three far", peak, " GB", "<= 1")
    show_ratio("  time over the same without them", *race(_million(True), _million(False)), "<= 3")


def _main() -> None:
    one_thread()
    if sys.argv[1:] == ["million"]:
        _million(far=True)()
        return
    _far_rows()  # First: a child starts with its parent's high-water mark.
    _thin()
    _large()
    _small()
    _against_va("interval", "total", 199, 40_000)
    _against_va("box(dim=3)", "total", 12, 20_000)
    _against_va("ellipse", "total", 20, 10_000)


if __name__ == "__main__":
    _main()
