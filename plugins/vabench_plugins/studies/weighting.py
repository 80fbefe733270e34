"""The paper's section 5: Christoffel subsampling."""

import timeit
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from vabench import Breakdown, Metric, Observation, Sweep
from vabench.toolkit import Claim, Columns, Experiment, Finding, Illustration
from vabench_plugins.solvers import least_squares
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies import illustrations
from vabench_plugins.studies.evidence import L_SHAPE, Rows, on_our_choice, under_every

# The theorem's 4N/δ²·log(2N/α), for these δ and α.
_DELTA, _ALPHA = 0.5, 0.1
_DRAWS = {
    "N": "va-weight(size=N, basis=block)",
    "2N": "va-weight(size='2*N', basis=block)",
    "N log N": "va-weight(basis=block)",
    "4N log N": "va-weight(size='4*N*log(N)', basis=block)",
    "16N log 20N": "va-weight(size='16*N*log(20*N)', basis=block)",
}
_THREE = "va,va-weight,qr-weight"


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


@dataclass(frozen=True)
class SolveTime(Metric):
    """The paper's online cost: the seconds of a least-squares solve with the method's matrix."""

    name = "solve-time"

    def measure(self, observation: Observation) -> Columns:
        matrix = observation.fit.matrix
        if matrix is None:
            return {"solve_seconds": None}
        solve = partial(least_squares, matrix, np.ones(len(matrix)))
        try:
            return {"solve_seconds": min(timeit.repeat(solve, number=1, repeat=3))}
        except Breakdown:  # An added method may have solved a singular system in its own way.
            return {"solve_seconds": None}


def _weighted(samples: str, line_trials: int, plane_trials: int) -> list[Sweep]:
    return [
        Sweep(
            methods=_THREE,
            domains="interval(-5, 10)",
            functions="expr('sin(4*x)')",
            degrees="9:79:10",
            trials=line_trials,
            metrics=SolveTime,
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


def _beats_qr(rows: Rows, **where: Any) -> Finding:
    va, qr = (ev.curve(rows, method, **where).min() for method in ("va-weight", "qr-weight"))
    noise = ev.rounding(rows, "va-weight", **where)
    holds = None if max(va, qr) <= noise else bool(qr >= 10 * va)
    return Finding(f"least errors {va:.1e} and {qr:.1e}", holds)


def _beats_qr_in_2d(rows: Rows) -> Finding:
    return under_every({name: _beats_qr(rows, domain=name) for name in ("l-shape", "ellipse")})


def _cheaper_online(rows: Rows) -> Finding:
    solve, values, whole = (
        ev.curve(rows, "va", column, dim=1) / ev.curve(rows, "va-weight", column, dim=1)
        for column in ("solve_seconds", "evaluations", "fit_seconds")
    )
    measured = (
        f"at N = {solve.index[-1]} the solve is {solve.iloc[-1]:.0f} times as fast, with "
        f"{values.iloc[-1]:.0f} times fewer values; with its basis, {whole.iloc[-1]:.1f} times"
    )
    return Finding(measured, bool(min(solve.iloc[-1], values.iloc[-1]) >= 10))


def _both_conditioned(rows: Rows) -> Finding:
    cond = [ev.curve(rows, method, "cond", dim=1).max() for method in ("va-weight", "qr-weight")]
    return Finding(f"κ at most {cond[0]:.1f} and {cond[1]:.1f}", bool(max(cond) <= 100))


_QR_CRITERION = "QR+Weight's least error is 10 times VA+Weight's or more, and above rounding level."
_on_our_problems = partial(on_our_choice, "its functions or its domains", section="5.2")

EXPERIMENTS = [
    Experiment(
        "gram",
        _gram(ev.capped(ev.SQUARE_LOG, 10_000), 9),
        "The conditioning of the Gram matrix G against the number of weighted draws.",
        full=_gram(ev.SQUARE_LOG, ev.PAPER_TRIALS),
        reduced="M = N² log N, but at most 10,000; 9 trials.",
        reconstructed=f"{L_SHAPE} The block basis is used: G's spectrum is the same in every "
        "orthonormal basis.",
        claims=ev.in_section(
            "5.1",
            on_our_choice(
                "its domain",
                "N log N draws keep G well conditioned",
                "no exponential growth",
                "The median κ₂(G) grows by at most a factor of 3 from the least N to the largest.",
                _stays_bounded,
            ),
            on_our_choice(
                "its domain or its smaller numbers of draws",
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
        ),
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
        reconstructed="the functions, which the paper does not state; the ellipse, with ρ > 0; "
        f"{L_SHAPE}",
        claims=[
            Claim(
                "VA+Weight has a lower online cost than V+A",
                "N³ log N against N⁴ log N",
                "In 1D at the largest N, its least-squares solve takes at most a tenth of the time "
                "and of the function values. The basis is made offline.",
                _cheaper_online,
                "5.1",
            ),
            _on_our_problems(
                "1D: VA+Weight converges to rounding level",
                "1e-13",
                ev.AT_ROUNDING,
                partial(ev.reaches_rounding, method="va-weight", dim=1),
            ),
            _on_our_problems(
                "1D: QR+Weight stalls far above VA+Weight",
                "1e-13 and 1e-5",
                _QR_CRITERION,
                partial(_beats_qr, dim=1),
            ),
            _on_our_problems(
                "1D: both solve a well-conditioned system",
                "well conditioned",
                "The median κ is at most 100 at every N.",
                _both_conditioned,
            ),
            _on_our_problems(
                "2D: VA+Weight is more accurate than QR+Weight",
                "in both its domains",
                _QR_CRITERION,
                _beats_qr_in_2d,
            ),
            _on_our_problems(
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
]
