"""The study that runs when no other is named."""

from vabench import Study, Sweep

DEFAULT = Study(
    "default",
    description="The paper's problems with fewer samples, and two that tell the methods apart.",
    sweeps=[
        Sweep(
            title="x cos 10x on two intervals",
            domains="two-intervals",
            functions="x-cos",
            samplers="equispaced",
            degrees="9:79:10",
            metrics="forward-error",
        ),
        Sweep(
            title="|x| on an interval",
            domains="interval",
            functions="abs",
            degrees="9,27,63,99",
            samples="min(N^2*log(N), 20000)",
            trials=3,
            metrics="forward-error,best-error",
        ),
        Sweep(
            title="smooth on an ellipse",
            domains="ellipse",
            functions="sin-quadratic",
            degrees="6,14,22,38",
            samples="min(N^2*log(N), 8000)",
            metrics="forward-error",
        ),
        Sweep(
            title="smooth on an L",
            domains="l-shape",
            functions="sin-product",
            degrees="2:14:4",
            samples="min(N^2*log(N), 10000)",
            trials=3,
            metrics="forward-error",
        ),
        Sweep(
            title="smooth on a cut cube",
            domains="halfspace(dim=3)",
            functions="sin-norm",
            degrees="2:10:4",
            samples="min(N^2*log(N), 6000)",
            trials=3,
            metrics="forward-error",
        ),
        # Every method is as far from this function as p* is, but not all of them find p*.
        Sweep(
            title="kink on a triangle",
            domains="simplex",
            functions="expr('abs(x - 0.35) * abs(y - 0.4)')",
            samplers="equispaced",
            degrees="6:24:6",
            samples=5000,
            metrics="forward-error",
        ),
        # V+A loses here: its recurrence cannot be replayed at the isolated point.
        Sweep(
            title="sin x with one far sample",
            domains="region('x <= 1 or x >= 10', [0], [10])",
            functions="expr('sin(x)')",
            samplers="outliers(spread=1)",
            degrees="10:30:5",
            samples=1001,
            metrics="forward-error",
        ),
    ],
)
