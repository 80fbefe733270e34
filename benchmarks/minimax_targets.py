"""The speed targets of va-minimax, best-error, va-compress and va-greedy, on one thread."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import vabench

ROUNDS = 3
POINTS = vabench.create("domain", "l-shape").sample(10_000, np.random.default_rng(0))
VALUES = np.abs(POINTS[:, 0] + 0.3) * np.cos(POINTS[:, 1])


def space(degree: int) -> vabench.IndexSet:
    return vabench.IndexSet(vabench.create("space", "total").indices(2, degree), degree)


def fitting(method: str, degree: int) -> Callable[[], object]:
    problem = vabench.Problem(POINTS, VALUES, space(degree))
    return partial(vabench.create("method", method).fit, problem)


def least_seconds(*calls: Callable[[], object]) -> np.ndarray:
    """The least time of each call. They take turns, so that a busy spell slows all alike."""
    times = np.empty((ROUNDS, len(calls)))
    for index in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[index[1]]()
        times[index] = time.perf_counter() - start
    return times.min(axis=0)


def main() -> None:
    print("|x + 0.3|·cos y at 10,000 random points of l-shape")
    for degree in 15, 20, 30:
        calls = fitting("va-minimax", degree), fitting("va-lawson(basis=block)", degree)
        minimax, lawson = least_seconds(*calls)
        print(
            f"va-minimax at N = {len(space(degree).indices)}: {minimax:.2f} s, "
            f"{minimax / lawson:.2f} times ten Lawson steps (target 1, aim 0.5)"
        )
    reference = vabench.Reference(space(30), POINTS, VALUES, POINTS, VALUES)
    best = partial(vabench.create("metric", "best-error").measure_problem, reference)
    print(f"best-error at N = 496: {least_seconds(best)[0]:.2f} s (target 10, aim 3)")
    for method in "va-compress", "va-greedy":
        print(f"{method} at N = 231: {least_seconds(fitting(method, 20))[0]:.2f} s (target 30)")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
