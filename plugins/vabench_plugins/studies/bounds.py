"""The paper's section 4: the norms in its error bound, and how many samples are enough."""

from functools import partial

import numpy as np

from vabench import Sweep
from vabench.toolkit import Claim, Experiment, Finding, Illustration
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies import illustrations
from vabench_plugins.studies.evidence import Rows
from vabench_plugins.studies.multivariate import RECTANGLE

_INTERVAL = "interval(upper=4)"
_FEW = ["2*N", "N*log(N)"]


def _norms(line: str, plane: str, trials: int) -> list[Sweep]:
    return [
        Sweep(
            methods="va",
            domains=domain,
            samplers=sampler,
            degrees=degrees,
            trials=trials if sampler == "random" else 1,
            metrics="projection-norm,lebesgue,basis-sum",
        )
        for domain, sampler, degrees in [
            (_INTERVAL, "equispaced", line),
            (RECTANGLE, "equispaced", plane),
            ("ellipse", "random", plane),
        ]
    ]


def _like_root(domain: str, rows: Rows) -> Finding:
    norms = ev.curve(rows, "va", "projection_norm", domain=domain)
    exponent, ratios = ev.slope(norms.index, norms), norms / np.sqrt(2 * norms.index)
    holds = abs(exponent - 0.5) <= 0.15 and all(ev.within(ratio, 1, 2) for ratio in ratios)
    return Finding(f"N^{exponent:.2f}; {ev.span(ratios, '.2f')} times √(2N)", holds)


def _steady_sum(rows: Rows) -> Finding:
    sums = ev.curve(rows, "va", "basis_sum", domain=_INTERVAL)
    measured = f"{ev.span(sums, '.3f')} for N = {ev.span(sums.index, 'd')}"
    return Finding(measured, bool(sums.between(1.2, 1.3).all()))


def _like_lebesgue(rows: Rows) -> Finding:
    ratios = (
        2 * ev.trials(rows, "va", "projection_norm") / ev.trials(rows, "va", "lebesgue").to_numpy()
    )
    return Finding(f"their ratio is {ev.span(ratios, '.2f')}", bool(ratios.between(0.1, 10).all()))


def _complexity(line: str, plane: str, trials: int) -> list[Sweep]:
    return [
        Sweep(
            methods="va",
            domains=domain,
            functions="runge(1)",
            samplers=sampler,
            degrees=degrees,
            samples=[*_FEW, ev.SQUARE, ev.SQUARE_LOG],
            trials=trials if sampler == "random" else 1,
            metrics="lebesgue,norming",
        )
        for domain, degrees in [("interval", line), ("ball", plane)]
        for sampler in ("equispaced", "random")
    ]


def _norming(sampler: str, rule: str, rows: Rows) -> Finding:
    ratios = ev.trials(rows, "va", "norming", sampler=sampler, size_rule=rule)
    measured = f"largest ratio {ratios.max():.2f}; above 2 in {(ratios > 2).sum()} of {len(ratios)}"
    share = (ratios > 2).mean()
    # The theorems leave a constant open, so a failure with the constant 1 cannot refute them.
    return Finding(measured, True if share <= (0.1 if sampler == "random" else 0) else None)


def _near_optimal(rows: Rows) -> Finding:
    shares = [
        (constants / constants.index).max()
        for domain in ("interval", "ball")
        for sampler, rule in [("equispaced", ev.SQUARE), ("random", ev.SQUARE_LOG)]
        for constants in [
            ev.curve(rows, "va", "lebesgue", domain=domain, sampler=sampler, size_rule=rule)
        ]
    ]
    return Finding(f"the Lebesgue constant is at most {max(shares):.2f} N", bool(max(shares) <= 1))


def _too_few(rows: Rows) -> Finding:
    ratios = [
        ev.curve(rows, "va", "norming", domain=domain, sampler=sampler, size_rule=rule).iloc[-1]
        for domain in ("interval", "ball")
        for sampler in ("equispaced", "random")
        for rule in _FEW
    ]
    return Finding(f"the ratio is at least {ev.span(ratios)}", bool(min(ratios) > 2))


_ROOT_CRITERION = "The fitted exponent is 0.5 ± 0.15, and every value is within a factor of 2."
_NORMING_CRITERION = (
    "Linear programming finds no ratio above 2 at the three most exposed points{}. Otherwise it is "
    "inconclusive, since the theorem leaves the constant in M open."
)

EXPERIMENTS = [
    Experiment(
        "operator-norms",
        _norms("9:99:15", "3:11:2", 1),
        "‖QQᴴ‖∞/M against √(2N), S_N, and the Lebesgue constant.",
        full=_norms("9:99:15,149:299:50", "3:15:2", ev.PAPER_TRIALS),
        reduced="the paper's M; N to 100 in 1D, not 300, and degrees to 11 in 2D, not 15; 1 trial.",
        reconstructed="the ellipse; the degrees in 2D.",
        claims=[
            *(
                Claim(
                    f"‖QQᴴ‖∞/M grows like √(2N) on the {name}",
                    "√(2N)",
                    _ROOT_CRITERION,
                    partial(_like_root, domain),
                )
                for name, domain in [
                    ("interval", _INTERVAL),
                    ("rectangle", RECTANGLE),
                    ("ellipse", "ellipse"),
                ]
            ),
            Claim(
                "S_N is nearly constant on an interval",
                "1.2 to 1.3",
                "Every value is in that range.",
                _steady_sum,
            ),
            Claim(
                "2‖QQᴴ‖∞/M is of the order of the Lebesgue constant",
                "the same order",
                "Their ratio is between 0.1 and 10 in every case.",
                _like_lebesgue,
            ),
        ],
        illustrations=[Illustration("The norms in the error bound.", illustrations.operator_norms)],
    ),
    Experiment(
        "sample-complexity",
        _complexity("9:39:10", "4:8:2", 5),
        "M = 2N, N log N, N² and N² log N on an interval and a disk, with the norming inequality.",
        full=_complexity("9:79:10", "4:14:2", ev.PAPER_TRIALS),
        reduced="degrees to 39 in 1D and 8 in 2D, not 79 and 14; 5 trials.",
        reconstructed="all of it. The paper proves these results and shows no experiment.",
        claims=[
            Claim(
                "‖p‖_Ω ≤ 2‖p‖_X with N² equispaced points",
                "M = O(N²)",
                _NORMING_CRITERION.format(""),
                partial(_norming, "equispaced", ev.SQUARE),
            ),
            Claim(
                "‖p‖_Ω ≤ 2‖p‖_X with N² log N random points",
                "M = O(N² log N), with high probability",
                _NORMING_CRITERION.format(", in nine draws out of ten"),
                partial(_norming, "random", ev.SQUARE_LOG),
            ),
            Claim(
                "With those M, least squares is near-optimal",
                "within O(N) of the best",
                "The median Lebesgue constant is at most N in every case.",
                _near_optimal,
            ),
            Claim(
                "2N or N log N unweighted points are too few",
                "M near N is not enough",
                "At the highest degree the median ratio is above 2, for both rules, samplers "
                "and domains.",
                _too_few,
            ),
        ],
        illustrations=[
            Illustration(
                "A lower bound on the largest ‖p‖_Ω / ‖p‖_X. The norming inequality puts it "
                "below the grey line.",
                illustrations.norming,
            )
        ],
    ),
]
