"""The paper's section 5: Christoffel subsampling, and Lawson's iteration."""

from functools import partial
from typing import Any

from vabench import Sweep
from vabench.toolkit import Claim, Experiment, Finding, Illustration
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies import illustrations
from vabench_plugins.studies.evidence import Rows

# The theorem's 4N/δ²·log(2N/α), for these δ and α.
_DELTA, _ALPHA = 0.5, 0.1
_DRAWS = {
    "N": "va-weight(size=N, basis=block)",
    "2N": "va-weight(size='2*N', basis=block)",
    "N log N": "va-weight(basis=block)",
    "4N log N": "va-weight(size='4*N*log(N)', basis=block)",
    "16N log 20N": "va-weight(size='16*N*log(20*N)', basis=block)",
}
_LONG_LAWSON = "va-lawson(iterations=200)"
_THREE = "va,va-weight,qr-weight"
_L_SHAPE = "the paper's Domain 2, taken to be an L-shape."


def _gram(samples: str, trials: int) -> list[Sweep]:
    return [
        Sweep(
            methods=list(_DRAWS.values()),
            domains="l-shape",
            functions="sin-product",
            degrees="5,9,14,19",
            samples=samples,
            trials=trials,
            metrics="gram-deviation",
        )
    ]


def _gram_cond(rows: Rows, draws: str) -> Rows:
    return ev.curve(rows, _DRAWS[draws], "cond") ** 2


def _stays_bounded(rows: Rows) -> Finding:
    cond = _gram_cond(rows, "N log N")
    measured = f"κ₂(G) is {ev.span(cond)} for N = {ev.span(cond.index, 'd')}"
    return Finding(measured, bool(cond.iloc[-1] <= 3 * cond.iloc[0]))


def _fewer_fail(rows: Rows) -> Finding:
    one, two, enough = (_gram_cond(rows, draws).iloc[-1] for draws in ("N", "2N", "N log N"))
    measured = f"at the largest N, κ₂(G) is {one:.1e} with N draws and {two:.0f} with 2N"
    return Finding(measured, bool(min(one, two) >= 10 * enough))


def _theorem(rows: Rows) -> Finding:
    deviations = ev.trials(rows, _DRAWS["16N log 20N"], "gram_deviation")
    misses = deviations >= _DELTA
    practical = ev.trials(rows, _DRAWS["N log N"], "gram_deviation") < _DELTA
    measured = (
        f"‖G − I‖₂ < 0.5 in {(~misses).sum()} of {len(misses)} draws (largest "
        f"{deviations.max():.2f}); "
        f"with only N log N points, in {practical.sum()} of {len(practical)}"
    )
    return Finding(measured, bool(misses.mean() <= _ALPHA))


def _weighted(samples: str, line_trials: int, plane_trials: int) -> list[Sweep]:
    return [
        Sweep(
            methods=_THREE,
            domains="interval(-5, 10)",
            functions="expr('sin(4*x)')",
            degrees="9:79:10",
            trials=line_trials,
        ),
        *(
            Sweep(
                methods=_THREE,
                domains=domain,
                functions=function,
                degrees="4:28:6",
                samples=samples,
                trials=plane_trials,
            )
            for domain, function in [("l-shape", "sin-product"), ("ellipse", "sin-quadratic")]
        ),
    ]


def _beats_qr(where: dict[str, Any], rows: Rows) -> Finding:
    va, qr = (ev.curve(rows, method, **where).min() for method in ("va-weight", "qr-weight"))
    noise = ev.rounding(rows, "va-weight", **where)
    holds = None if max(va, qr) <= noise else bool(qr >= 10 * va)
    return Finding(f"least errors {va:.1e} and {qr:.1e}", holds)


def _both_conditioned(rows: Rows) -> Finding:
    cond = [ev.curve(rows, method, "cond", dim=1).max() for method in ("va-weight", "qr-weight")]
    return Finding(f"κ at most {cond[0]:.1f} and {cond[1]:.1f}", bool(max(cond) <= 100))


def _lawson(trials: int) -> list[Sweep]:
    methods = ["va", "va-weight", "va-lawson", _LONG_LAWSON]
    return [
        Sweep(
            methods=methods,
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
    error = ev.trials(rows, "va-lawson", "upper_bound")
    least, most = (
        (error / ev.trials(rows, _LONG_LAWSON, bound)).median()
        for bound in ("upper_bound", "lower_bound")
    )
    holds = True if most <= 1.05 else False if least > 1.05 else None
    return Finding(f"{least:.2f} to {most:.2f} times the best error on the samples", holds)


_QR_CRITERION = (
    "QR+Weight's least error is 10 times VA+Weight's or more. Inconclusive if "
    "both are at rounding level."
)

EXPERIMENTS = [
    Experiment(
        "gram",
        _gram(ev.capped(ev.SQUARE_LOG, 10_000), 9),
        "The conditioning of the Gram matrix G against the number of weighted draws.",
        full=_gram(ev.SQUARE_LOG, ev.PAPER_TRIALS),
        reduced="M = N² log N, but at most 10,000; 9 trials.",
        reconstructed=f"{_L_SHAPE} The block basis is used: G's spectrum is the same in every "
        "orthonormal basis.",
        claims=[
            Claim(
                "N log N draws keep G well conditioned",
                "no exponential growth",
                "The median κ₂(G) grows by at most a factor of 3 from the least N to the largest.",
                _stays_bounded,
            ),
            Claim(
                "Fewer draws do not",
                "N log N are needed",
                "At the largest N, both N and 2N draws give 10 times the κ₂(G) of N log N or more.",
                _fewer_fail,
            ),
            Claim(
                "The Gram-matrix theorem's bound holds",
                "in 90% of draws, for δ = 0.5 and α = 0.1",
                "With the theorem's 16N log 20N points, ‖G − I‖₂ ≥ 0.5 in at most a tenth of "
                "the draws.",
                _theorem,
            ),
        ],
        illustrations=[
            Illustration(
                "The median condition number of the Gram matrix.",
                partial(illustrations.gram_conditioning, _DRAWS),
            )
        ],
    ),
    Experiment(
        "weighted",
        _weighted(ev.capped(ev.SQUARE_LOG, 10_000), 9, 3),
        "VA+Weight against QR+Weight and unweighted V+A, in 1D and 2D.",
        full=_weighted(ev.SQUARE_LOG, ev.PAPER_TRIALS, ev.PAPER_TRIALS),
        reduced="the paper's M and 9 trials in 1D; in 2D, M at most 10,000 and 3 trials.",
        reconstructed=f"the functions, which the paper does not state; the ellipse; {_L_SHAPE}",
        claims=[
            Claim(
                "1D: VA+Weight converges to rounding level",
                "1e-13",
                ev.AT_ROUNDING,
                partial(ev.reaches_rounding, method="va-weight", dim=1),
            ),
            Claim(
                "1D: QR+Weight stalls far above VA+Weight",
                "1e-13 and 1e-5",
                _QR_CRITERION,
                partial(_beats_qr, {"dim": 1}),
            ),
            Claim(
                "1D: both solve a well-conditioned system",
                "well conditioned",
                "The median κ is at most 100 at every N.",
                _both_conditioned,
            ),
            Claim(
                "L-shape: VA+Weight is more accurate than QR+Weight",
                "more accurate",
                _QR_CRITERION,
                partial(_beats_qr, {"domain": "l-shape"}),
            ),
            Claim(
                "Ellipse: VA+Weight is more accurate than QR+Weight",
                "more accurate",
                _QR_CRITERION,
                partial(_beats_qr, {"domain": "ellipse"}),
            ),
            Claim(
                "VA+Weight matches unweighted V+A",
                "matches",
                "Its median error is at most 5 times V+A's in every case, above rounding level.",
                partial(ev.as_accurate_as_va, "va-weight", 5),
            ),
        ],
        illustrations=[
            Illustration(
                "The points that VA+Weight selects for N = 210, out of 20,000 random ones. "
                "The domains are ours.",
                illustrations.selected_points,
            ),
        ],
    ),
    Experiment(
        "lawson",
        _lawson(5),
        "sin xy on an L-shape at N = 66: V+A, VA+Weight and VA+Lawson.",
        full=_lawson(ev.PAPER_TRIALS),
        reduced="the paper's M, and 5 trials.",
        reconstructed=_L_SHAPE,
        claims=[
            Claim(
                "Ten Lawson steps lower the error",
                "1.4e-6 to 3.2e-7",
                "On the samples, both errors are within a factor of 2 of those.",
                _lawson_gain,
            ),
            Claim(
                "Ten steps give the equioscillating best approximation",
                "equioscillation",
                "The error on the samples is within 5% of the best, which 200 steps bracket.",
                _lawson_is_best,
            ),
        ],
        illustrations=[
            Illustration(
                "The signed error at N = 66, from 18,250 random points.",
                illustrations.error_surfaces,
            )
        ],
    ),
]
