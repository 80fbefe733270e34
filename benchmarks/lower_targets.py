"""Print va-lower's speed and accuracy beside their targets. It takes about a minute."""

import tempfile
import time

import numpy as np

import vabench

TRIANGLE = "region('x + y <= 0', [-1, -1], [1, 1])"


def _seconds(methods: list[str], domain: str, space: str, degree: int, count: int) -> list[float]:
    """Each method's least time in two rounds, in which they take turns."""
    points = vabench.create("domain", domain).sample(count, np.random.default_rng(0))
    indices = vabench.create("space", space).indices(points.shape[1], degree)
    problem = vabench.Problem(
        points, np.exp(-points.mean(axis=1)), vabench.IndexSet(indices, degree)
    )

    def once(method: vabench.Method) -> float:
        start = time.perf_counter()
        method.fit(problem)
        return time.perf_counter() - start

    made = [vabench.create("method", method) for method in methods]
    return list(np.min([[once(method) for method in made] for _ in range(2)], axis=0))


def _main() -> None:
    rivals = ["va-lower", "legendre-box"]
    ours, legendre = _seconds(rivals, "annulus(0.25, 15)", "hyperbolic-cross", 7, 20_000)
    print(
        f"d = 15, N = 1,086, M = 20,000: {ours:.1f} s (target 10 s), "
        f"{ours / legendre:.1f} times legendre-box's"
    )
    ours, va = _seconds(["va-lower", "va"], "simplex", "total", 30, 12_000)
    print(f"Total degree 30 in 2D, M = 12,000: {va / ours:.1f} times as fast as va")
    with tempfile.TemporaryDirectory() as folder:
        rows = vabench.run(
            methods=rivals,
            domains=TRIANGLE,
            samplers="equispaced,random(boundary=0.2),random",
            functions="expr('abs(x + 0.3)*abs(y + 0.2)')",
            spaces="hyperbolic-cross",
            degrees=50,
            samples=12_000,
            metrics="forward-error",
            out=folder,
        )
    print("The forward error on a triangle, hyperbolic cross of degree 50 (target 1e-13):")
    table = rows.pivot_table("forward_error", "sampler", "method")
    print(table.to_string(float_format="{:.0e}".format))


if __name__ == "__main__":
    _main()
