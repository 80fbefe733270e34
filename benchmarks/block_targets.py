"""The speed, memory and stability of va-block. It takes about five minutes."""

import math
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import vabench
from benchmarks.racing import fitting, one_thread, problem, race, show, show_ratio

TRIANGLE = "region('x + y <= 0', [-1, -1], [1, 1])"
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


def _against_va(domain: str, space: str, degree: int, count: int, target: str = "") -> None:
    posed = _smooth(domain, degree, count, space)
    times = race(fitting("va", posed), fitting("va-block", posed))
    show_ratio(f"against va: {domain}, {space} {degree}, M = {count:,}", *times, target)


def _on_two_threads(call: Callable[[], object]) -> Callable[[], None]:
    def limited() -> None:
        with threadpool_limits(2):
            call()

    return limited


def _large() -> None:
    posed = _smooth("ellipse", 30, 100_000)
    block = fitting("va-block", posed)
    va, lstsq, one = race(fitting("va", posed), partial(_lstsq, posed), block)
    show_ratio("against va: ellipse, total 30, M = 100,000", va, one, ">= 30")
    show_ratio("  against monomials and lstsq", lstsq, one, ">= 5")
    product = partial(np.matmul, *np.ones((2, 1500, 1500)))
    times = race(block, _on_two_threads(block), product, _on_two_threads(product), rounds=15)
    show_ratio("  one thread against two", *times[:2], ">= 1.5")
    show_ratio("  the same for a large matrix product", *times[2:])
    tenfold = fitting("va-block", _smooth("ellipse", 30, 1_000_000))
    show_ratio("  ten times the samples", *race(tenfold, block, rounds=2))


def _small() -> None:
    for degree in 14, 18, 23:
        posed = _smooth("ellipse", degree, 5000)
        times = race(fitting("legendre-box", posed), fitting("va-block", posed), rounds=25)
        size = len(posed.space.indices)
        show_ratio(f"against legendre-box: ellipse, N = {size}, M = 5,000", *times, ">= 1.5")


def _largest_fit() -> None:
    domain = vabench.create("domain", "ellipse")
    function = vabench.create("function", "sin-quadratic")
    rng = np.random.default_rng(0)
    points, fresh = (domain.sample(M, rng) for M in (math.ceil(595**2 * math.log(595)), 10_000))
    fit = vabench.fit(points, function(points), 33)
    print(f"error {np.abs(fit(fresh) - function(fresh)).max():.0e}")


def _memory() -> None:
    start = time.perf_counter()
    error = subprocess.check_output([sys.executable, "-m", __spec__.name, "largest"], text=True)
    unit = 1 if sys.platform == "darwin" else 1024
    peak = unit * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e9
    note = f"{time.perf_counter() - start:.0f} s, {error.strip()}"
    show("peak memory: ellipse, total 33, M = 2.26 million", peak, " GB", "<= 1", note)


def _stability(name: str, domain: str, space: str, degree: int, target: str = "") -> None:
    posed = _smooth(domain, degree, 12_000, space)
    fit = fitting("va-block", posed)()
    U = fit.basis(np.nextafter(posed.points, np.inf))
    loss = np.abs(U.T @ U / len(U) - np.eye(U.shape[1])).max()
    show(f"replayed U'U/M - I: {name}, {space} {degree}", loss, "", target, fit.info["recurrence"])


def _main() -> None:
    one_thread()
    if sys.argv[1:] == ["largest"]:
        _largest_fit()
        return
    _memory()  # First: a child starts with its parent's high-water mark.
    _large()
    _small()
    _against_va("interval", "total", 199, 40_000)
    _against_va("box(dim=3)", "total", 12, 50_000, ">= 14")
    _against_va("simplex", "max", 24, 50_000, ">= 5")
    _against_va("simplex(dim=4)", "max", 4, 10_000)
    for domain in "ellipse", "annulus", "simplex", "l-shape":
        _stability(domain, domain, "total", 30, "<= 1e-6")
    _stability("triangle", TRIANGLE, "max", 30, "<= 1e-6")
    for degree in 30, 40:
        _stability("thin L", THIN_L, "total", degree)


if __name__ == "__main__":
    _main()
