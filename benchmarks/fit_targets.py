"""What several outputs and the check cost in vabench.fit. It takes about half a minute."""

from functools import partial

import numpy as np

import vabench
from benchmarks.racing import fitting, one_thread, problem, race, show_ratio
from vabench.regression.checks import fault_at_samples
from vabench.regression.solving import Part, rows_to_check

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


def _outputs(count: int) -> None:
    points = problem("l-shape", "exp", "total", 24, count).points
    values = np.sin(np.outer(points.prod(axis=1), np.linspace(1, 3, 100)))
    fits = (partial(vabench.fit, points, each, 24) for each in (values, values[:, 0].copy()))
    show_ratio(f"100 outputs over one: total 24, M = {count:,}", *race(*fits, rounds=5), "<= 4")


def _check(domain: str, degree: int, count: int, method: str) -> None:
    posed = problem(domain, "exp", "total", degree, count)
    fit = fitting(method, posed)
    found = fit()

    def check() -> None:
        fault_at_samples(Part(found, posed, *rows_to_check(found, posed)))

    times = race(check, fit, rounds=5)
    show_ratio(f"check over {method}: {domain}, {degree}, M = {count:,}", *times, "<= 0.2")


def _main() -> None:
    one_thread()
    for count in 2_000, 10_000, 50_000:
        _outputs(count)
    for case in CHECKED:
        _check(*case)


if __name__ == "__main__":
    _main()
