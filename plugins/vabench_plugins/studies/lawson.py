"""The paper's section 5.2: Lawson's iteration."""

from vabench import Sweep
from vabench.toolkit import Experiment, Finding, Illustration
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies import illustrations
from vabench_plugins.studies.evidence import L_SHAPE, Rows, on_our_choice


def _lawson(trials: int) -> list[Sweep]:
    return [
        Sweep(
            methods="va,va-weight,va-lawson,va-minimax",
            domains="l-shape",
            functions="sin-product",
            degrees=10,
            trials=trials,
            metrics="sample-error,best-error",
        )
    ]


def _lawson_gain(rows: Rows) -> Finding:
    before, after, fresh_before, fresh_after = (
        ev.curve(rows, method, column).iloc[0]
        for column in ("sample_max_error", "max_error")
        for method in ("va", "va-lawson")
    )
    measured = (
        f"{before:.1e} to {after:.1e} on the samples; {fresh_before:.1e} to "
        f"{fresh_after:.1e} on fresh points"
    )
    return Finding(measured, ev.within(before, 1.4e-6, 2) and ev.within(after, 3.2e-7, 2))


def _lawson_is_best(rows: Rows) -> Finding:
    best = ev.trials(rows, "va-minimax", "lower_bound")
    ratio = (ev.trials(rows, "va-lawson", "upper_bound") / best).median()
    return Finding(f"{ratio:.2f} times the best error on the samples", bool(ratio <= 1.05))


EXPERIMENTS = [
    Experiment(
        "lawson",
        _lawson(5),
        "sin xy on an L-shape at N = 66: V+A, VA+Weight, VA+Lawson and the best fit.",
        full=_lawson(ev.PAPER_TRIALS),
        reduced="the paper's M, and 5 trials.",
        reconstructed=L_SHAPE,
        claims=ev.in_section(
            "5.2",
            on_our_choice(
                "its domain",
                "Ten Lawson steps lower the error",
                "1.4e-6 to 3.2e-7",
                "On the samples, both errors are within a factor of 2 of those.",
                _lawson_gain,
            ),
            on_our_choice(
                "its domain, nor how level the pictured error is",
                "Ten steps give an equioscillating error, as the best approximation has",
                "a picture",
                "The error on the samples is within 5% of the best, which va-minimax finds.",
                _lawson_is_best,
            ),
        ),
        illustrations=[
            Illustration(
                "The signed error at N = 66, from 18,250 random points.",
                illustrations.error_surfaces,
            )
        ],
    ),
]
