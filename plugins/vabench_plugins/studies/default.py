"""The study that runs when no other is named."""

from vabench import Study, Sweep

DEFAULT = Study(
    "default",
    description="The paper's problems with fewer samples, and two that tell the methods apart.",
    sweeps=[
        Sweep(
            domains="two-intervals",
            functions="x-cos",
            samplers="equispaced",
            degrees="9:79:10",
        ),
        Sweep(
            domains="interval",
            functions="abs",
            degrees="9,27,63,99",
            samples="min(N^2*log(N), 20000)",
            trials=3,
            metrics="best-error",
        ),
        Sweep(
            domains="ellipse",
            functions="sin-quadratic",
            degrees="6,14,22,38",
            samples="min(N^2*log(N), 8000)",
        ),
        Sweep(
            domains="l-shape",
            functions="sin-product",
            degrees="2:14:4",
            samples="min(N^2*log(N), 10000)",
            trials=3,
        ),
        Sweep(
            domains="halfspace(dim=3)",
            functions="sin-norm",
            degrees="2:10:4",
            samples="min(N^2*log(N), 6000)",
            trials=3,
        ),
        # Every method is as far from this function as p* is, but not all of them find p*.
        Sweep(
            domains="simplex",
            functions="expr('abs(x - 0.35) * abs(y - 0.4)')",
            samplers="equispaced",
            degrees="6:24:6",
            samples=5000,
            metrics="forward-error",
        ),
        # V+A loses here: its recurrence cannot be replayed at the isolated point.
        Sweep(
            domains="region('x <= 1 or x >= 10', [0], [10])",
            functions="expr('sin(x)')",
            samplers="outliers(spread=1)",
            degrees="10:30:5",
            samples=1001,
            metrics="forward-error,sample-error",
        ),
    ],
)
