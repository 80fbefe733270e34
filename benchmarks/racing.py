"""What the scripts of `make bench` share: rivals timed side by side, and a line for each figure."""

import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import vabench


def one_thread() -> None:
    """Keep BLAS to one thread from here on."""
    vabench.names("method")  # Loads SciPy's BLAS, so that it is limited too.
    threadpool_limits(1)


def problem(domain: str, function: str, space: str, degree: int, count: int) -> vabench.Problem:
    """The function at ``count`` random points."""
    points = vabench.create("domain", domain).sample(count, np.random.default_rng(0))
    indices = vabench.create("space", space).indices(points.shape[1], degree)
    values = vabench.create("function", function)(points)
    return vabench.Problem(points, values, vabench.IndexSet(indices, degree))


def fitting(method: str, posed: vabench.Problem) -> Callable[[], vabench.Fit]:
    """The method alone, without the check that ``vabench.fit`` adds."""
    return partial(vabench.create("method", method).fit, posed)


def race(*calls: Callable[[], object], rounds: int = 3) -> list[float]:
    """The least time of each call. They take turns, so that a busy spell slows all alike."""
    least = [math.inf] * len(calls)
    for _ in range(rounds):
        for index, call in enumerate(calls):
            start = time.perf_counter()
            call()
            least[index] = min(least[index], time.perf_counter() - start)
    return least


def show(what: str, value: float, unit: str, target: str = "", note: str = "") -> None:
    """A figure beside its target, such as ``">= 30"``."""
    if target:
        relation, bound = target.split()
        met = value >= float(bound) if relation == ">=" else value <= float(bound)
        target += "" if met else " MISSED"
    print(f"{what:<58}{f'{value:.3g}{unit}':>10}  {target:<16}{note}".rstrip(), flush=True)


def show_ratio(what: str, above: float, below: float, target: str = "") -> None:
    """The ratio of two times, with both."""
    show(what, above / below, "x", target, f"{above:.3g} s / {below:.3g} s")
