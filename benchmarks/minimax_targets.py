"""The speed of va-minimax, best-error, va-compress and va-greedy. It takes about a minute."""

from functools import partial

import vabench
from benchmarks.racing import fitting, one_thread, problem, race, show, show_ratio


def _main() -> None:
    one_thread()
    posed = {
        degree: problem("l-shape", "expr('abs(x + 0.3)*cos(y)')", "total", degree, 10_000)
        for degree in (15, 20, 30)
    }
    for each in posed.values():
        times = race(fitting("va-minimax", each), fitting("va-lawson(basis=block)", each))
        size = len(each.space.indices)
        show_ratio(f"va-minimax over ten Lawson steps, N = {size}, M = 10,000", *times, "<= 1")
    data = posed[30].points, posed[30].values()
    reference = vabench.Reference(posed[30].space, *data, *data)
    best = partial(vabench.create("metric", "best-error").measure_problem, reference)
    show("best-error, N = 496, 10,000 points", *race(best), " s", "<= 10")
    for method in "va-compress", "va-greedy":
        show(f"{method}, N = 231, M = 10,000", *race(fitting(method, posed[20])), " s", "<= 30")


if __name__ == "__main__":
    _main()
