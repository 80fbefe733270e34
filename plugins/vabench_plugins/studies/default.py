"""The study that runs when no other is named."""

from vabench import Study, Sweep

DEFAULT = Study(
    "default",
    description="The paper's problems with fewer samples, and three that tell the methods apart.",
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
        # V+A wins here: the two intervals fill too little of their box for a fixed basis.
        Sweep(
            title="sin 40x on two intervals",
            domains="two-intervals",
            functions="expr('sin(40*x)')",
            samplers="equispaced",
            degrees="49:139:30",
            samples=8000,
            metrics="forward-error",
        ),
        # The published V+A loses here, since its recurrence drifts from the matrix solved with.
        Sweep(
            title="log on a thin ring",
            domains="annulus(inner=0.7)",
            functions="expr('log(x^2 + y^2)')",
            degrees="10:30:10",
            samples=4000,
            metrics="forward-error",
        ),
        # va-block loses here. So few samples let the exact polynomial magnify the rounding of the
        # values. Plain powers cannot represent it in double precision, and so escape that.
        Sweep(
            title="x cos 10x on 2N samples",
            domains="interval",
            functions="x-cos",
            samplers="equispaced",
            degrees="40:130:30",
            samples="2*N",
            metrics="forward-error",
        ),
    ],
)
