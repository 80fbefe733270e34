"""The speed of the exact least-squares polynomial, which forward-error needs."""

from functools import partial

from benchmarks.racing import one_thread, problem, race, show
from vabench_plugins.exact import exact_values


def _main() -> None:
    one_thread()
    for domain, degree, count, target in (
        ("simplex", 30, 12_000, "<= 5"),
        ("interval", 99, 20_000, ""),
        ("halfspace(dim=3)", 10, 6000, ""),
    ):
        posed = problem(domain, "abs", "total", degree, count)
        points = posed.points
        solve = partial(exact_values, points, posed.values(), posed.space.indices, points[:2000])
        show(f"p*: {domain}, total {degree}, M = {count:,}", *race(solve, rounds=2), " s", target)


if __name__ == "__main__":
    _main()
