"""Print what several outputs and the check cost in vabench.fit. It takes about half a minute."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import vabench
from vabench.api.fitting.solving import examine

# The domain, the degree, M and the method.
CHECKED = [
    ("interval", 10, 1_000, "va-block"),
    ("interval", 30, 100_000, "va-block"),
    ("interval", 100, 100_000, "va-block"),
    ("l-shape", 3, 1_000_000, "va-block"),
    ("l-shape", 10, 2_000, "va-block"),
    ("l-shape", 10, 50_000, "va-block"),
    ("l-shape", 24, 2_000, "va-block"),
    ("l-shape", 24, 10_000, "va-block"),
    ("l-shape", 24, 50_000, "va-block"),
    ("annulus(0.25, 3)", 10, 20_000, "va-block"),
    ("l-shape", 24, 10_000, "va"),
    ("l-shape", 24, 10_000, "legendre-box"),
]


def _seconds(*tasks: Callable[[], object]) -> list[float]:
    """Each task's least time in five rounds, in which they take turns."""

    def once(task: Callable[[], object]) -> float:
        start = time.perf_counter()
        task()
        return time.perf_counter() - start

    return list(np.min([[once(task) for task in tasks] for _ in range(5)], axis=0))


def _sample(domain: str, count: int) -> np.ndarray:
    return vabench.create("domain", domain).sample(count, np.random.default_rng(0))


def _outputs(count: int) -> None:
    points = _sample("l-shape", count)
    values = np.sin(np.outer(points.prod(axis=1), np.linspace(1, 3, 100)))
    one, many = _seconds(
        partial(vabench.fit, points, values[:, 0].copy(), 24),
        partial(vabench.fit, points, values, 24),
    )
    print(f"  M = {count:>6,}: {many / one:.1f} times ({many:.3f} s and {one:.3f} s)")


def _check(domain: str, degree: int, count: int, name: str) -> None:
    points, method = _sample(domain, count), vabench.create("method", name)
    values = np.exp(points.mean(axis=1))
    indices = vabench.create("space", "total").indices(points.shape[1], degree)
    problem = vabench.Problem(points, values, vabench.IndexSet(indices, degree))
    bare, check, whole = _seconds(
        partial(method.fit, problem),
        partial(examine, method.fit(problem), problem),
        partial(vabench.fit, points, values, degree, method),
    )
    print(
        f"  {name:<13}{domain:<17}{degree:>6}{count:>11,}"
        f"{1e3 * bare:>10.1f}{1e3 * check:>10.1f}{check / bare:>7.0%}{whole / bare - 1:>11.0%}"
    )


def _main() -> None:
    print("100 outputs against one, at degree 24 in 2D (target: at most 4 times):")
    for count in 2_000, 10_000, 50_000:
        _outputs(count)
    print("The check, as a share of the method's own time (target: at most 20%).")
    print(
        "'All extras' adds the checks and copies of the input, and the test for degenerate points."
    )
    print(
        f"  {'method':<13}{'domain':<17}{'degree':>6}{'M':>11}"
        f"{'fit, ms':>10}{'check, ms':>10}{'share':>7}{'all extras':>11}"
    )
    for case in CHECKED:
        _check(*case)


if __name__ == "__main__":
    _main()
