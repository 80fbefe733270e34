"""Print va-block's speed, memory and stability beside their targets. It takes about five minutes.

Rivals are timed in turn within each round, on one thread, and the least time of each is kept.
"""

import math
import resource
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np

import vabench

ROUNDS = 3


def _problem(domain: str, count: int) -> tuple[np.ndarray, np.ndarray]:
    points = vabench.create("domain", domain).sample(count, np.random.default_rng(0))
    return points, vabench.create("function", "sin-quadratic")(points)


def _race(**runners: Callable[[], object]) -> dict[str, float]:
    best = dict.fromkeys(runners, math.inf)
    for _ in range(ROUNDS):
        for name, runner in runners.items():
            start = time.perf_counter()
            runner()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def _show(what: str, value: float, must: float, aim: float, unit: str, note: str = "") -> None:
    sign = 1 if aim > must else -1
    met = "aim met" if sign * value >= sign * aim else "must met"
    met = met if sign * value >= sign * must else "MISSED"
    cells = "".join(f"{f'{number:.3g}{unit}':>9}" for number in (value, must, aim))
    print(f"{what:<38}{cells}  {met:<9}{note}", flush=True)


def _lstsq(points: np.ndarray, values: np.ndarray, degree: int) -> None:
    powers = vabench.create("space", "total").indices(2, degree)
    x, y = (np.polynomial.polynomial.polyvander(axis, degree).T for axis in points.T)
    matrix = np.empty((len(powers), len(points)))
    for row, (i, j) in zip(matrix, powers, strict=True):
        np.multiply(x[i], y[j], out=row)
    np.linalg.lstsq(matrix.T, values)


def _block_flops(dim: int, degree: int, count: int) -> int:
    """The products that form each block, and the symmetric ones that give each Gram matrix."""
    w = [0, *(math.comb(k + dim - 1, k) for k in range(degree + 1))]
    steps = range(1, degree + 1)
    forming = sum(2 * w[k + 1] * (w[k - 1] + (dim + 1) * w[k]) for k in steps)
    return count * (forming + sum(((dim + 1) * w[k]) ** 2 for k in steps) + w[-1] ** 2)


def _speed(domain: str, degree: int, count: int, must: float, aim: float) -> None:
    points, values = _problem(domain, count)
    square = np.ones((2000, 2000))
    fits = {}

    def fitting(method: str) -> Callable[[], object]:
        def fit() -> None:
            found = vabench.fit(points, values, degree, method)
            fits[method] = vabench.Fit(found.basis, found.coefficients)

        return fit

    rivals = {"lstsq": lambda: _lstsq(points, values, degree)} if domain == "ellipse" else {}
    t = _race(va=fitting("va"), block=fitting("va-block"), gemm=lambda: square @ square, **rivals)
    title = f"{domain}, n={degree}, M={count:,}"
    _show(title, t["va"] / t["block"], must, aim, "x", f"{t['va']:.3g} s / {t['block']:.3g} s")
    if rivals:
        _show("  against lstsq", t["lstsq"] / t["block"], 2.5, 5, "x", f"{t['lstsq']:.3g} s")
    e = _race(va=lambda: fits["va"](points), block=lambda: fits["va-block"](points))
    print(f"  evaluation: {e['va'] / e['block']:.1f}x")
    if points.shape[1] > 1:
        rate, peak = _block_flops(points.shape[1], degree, count) / t["block"], 16e9 / t["gemm"]
        print(f"  {rate / 1e9:.0f} of {peak / 1e9:.0f} Gflop/s: {rate / peak:.0%} of matmul's rate")


def _largest_fit() -> None:
    fit = vabench.fit(*_problem("ellipse", math.ceil(595**2 * math.log(595))), 33)
    fresh, truth = _problem("ellipse", 10_000)
    print(f"error {np.abs(fit(fresh) - truth).max():.0e}")


def _memory() -> None:
    start = time.perf_counter()
    error = subprocess.check_output([sys.executable, __file__, "largest"], text=True).strip()
    unit = 1 if sys.platform == "darwin" else 1024
    peak = unit * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e9
    note = f"{time.perf_counter() - start:.0f} s, {error}"
    _show("ellipse, n=33, M=2.26 million", peak, 3, 1, " GB", note)


def _stability(domain: str, must: float, aim: float) -> None:
    points, values = _problem(domain, 12_000)
    U = vabench.fit(points, values, 30).basis(points)
    loss = np.abs(U.T @ U / len(U) - np.eye(U.shape[1])).max()
    _show(f"replayed U'U/M - I, {domain}", loss, must, aim, "")


def _growth() -> None:
    small, large = _problem("ellipse", 100_000), _problem("ellipse", 1_000_000)
    t = _race(small=lambda: vabench.fit(*small, 30), large=lambda: vabench.fit(*large, 30))
    print(f"ellipse, n=30: ten times the samples take {t['large'] / t['small']:.1f} times as long")


def _main() -> None:
    from threadpoolctl import threadpool_limits

    vabench.names("method")  # Loads SciPy's BLAS, so that it is limited too.
    threadpool_limits(1)
    if sys.argv[1:] == ["largest"]:
        _largest_fit()
        return
    print(f"{'':<38}{'measured':>9}{'must':>9}{'aim':>9}")
    _memory()  # First: a child starts with its parent's high-water mark.
    _speed("ellipse", 30, 100_000, 12, 25)
    _speed("interval", 199, 40_000, 12, 40)
    _speed("box(dim=3)", 12, 50_000, 6, 15)
    for domain in "ellipse", "annulus":
        _stability(domain, 1e-10, 1e-13)
    for domain in "simplex", "l-shape":
        _stability(domain, 1e-6, 1e-10)
    _growth()


if __name__ == "__main__":
    _main()
