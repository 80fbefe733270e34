"""The speed of va-lower. It takes about a minute."""

from benchmarks.racing import fitting, one_thread, problem, race, show, show_ratio


def _main() -> None:
    one_thread()
    posed = problem("annulus(0.25, 15)", "sin-norm", "hyperbolic-cross", 7, 20_000)
    ours, legendre = race(fitting("va-lower", posed), fitting("legendre-box", posed), rounds=2)
    show("va-lower, d = 15, N = 1,086, M = 20,000", ours, " s", "<= 10")
    show_ratio("  over legendre-box", ours, legendre)
    posed = problem("simplex", "sin-norm", "total", 30, 12_000)
    times = race(fitting("va", posed), fitting("va-lower", posed), rounds=2)
    show_ratio("va-lower against va: simplex, total 30, M = 12,000", *times)


if __name__ == "__main__":
    _main()
