"""The paper's section 4.3.1: its error bound, and the norms in it."""

from dataclasses import replace
from functools import partial

import numpy as np

from vabench import Sweep
from vabench.toolkit import Claim, Experiment, Finding, Illustration
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies import illustrations
from vabench_plugins.studies.evidence import Rows, on_our_choice
from vabench_plugins.studies.smooth import RECTANGLE

# The norms do not depend on the function, so they are measured with this one alone.
_KINKS = {
    "interval(upper=4)": "expr(formula='abs(x - 2)')",
    RECTANGLE: "abs-product",
    "ellipse": "abs-product",
}
_NAMES = dict(zip(_KINKS, ["interval", "rectangle", "ellipse"], strict=True))


def _norms(line: str, plane: str, trials: int) -> list[Sweep]:
    kinked = [
        Sweep(
            methods="va",
            domains=domain,
            functions=function,
            samplers="random" if domain == "ellipse" else "equispaced",
            degrees=plane if function == "abs-product" else line,
            trials=trials if domain == "ellipse" else 1,
            metrics="projection-norm,lebesgue,basis-sum,best-error",
        )
        for domain, function in _KINKS.items()
    ]
    smooth = [replace(each, functions="sin-quadratic", metrics="best-error") for each in kinked[1:]]
    return kinked + smooth


def _norm(rows: Rows, column: str, domain: str) -> Rows:
    return ev.trials(rows, "va", column, domain=domain, function=_KINKS[domain])


def _over_best(rows: Rows, domain: str) -> list[Rows]:
    """For each function, V+A's error over the best, by N and trial."""
    return [
        ev.trials(rows, "va", domain=domain, function=function)
        / ev.trials(rows, "va", "best_error", domain=domain, function=function)
        for function in ev.chosen(rows, "va", domain=domain).function.unique()
    ]


def _main_bound(rows: Rows) -> Finding:
    shares = np.concatenate(
        [
            ratios / (1 + 2 * _norm(rows, "projection_norm", domain))
            for domain in list(_KINKS)[1:]
            for ratios in _over_best(rows, domain)
        ]
    )
    measured = f"the error is {ev.span(shares, '.2f')} of the bound, in {len(shares)} cases"
    # The theorem's mesh is finer than N² points, so these cannot refute it.
    return Finding(measured, bool(shares.max() <= 1) or None)


def _root_bound(rows: Rows) -> Finding:
    shares = np.concatenate(
        [
            ratios / (1 + np.sqrt(2 * ratios.index.get_level_values(0)))
            for domain in _KINKS
            for ratios in _over_best(rows, domain)
        ]
    )
    measured = f"the error is {ev.span(shares, '.2f')} of that, in {len(shares)} cases"
    return Finding(measured, bool(shares.max() <= 1))


def _like_root(rows: Rows) -> Finding:
    parts, holds = [], True
    for domain, name in _NAMES.items():
        norms = _norm(rows, "projection_norm", domain).groupby(level=0).median()
        exponent, ratios = ev.slope(norms.index, norms), norms / np.sqrt(2 * norms.index)
        holds &= abs(exponent - 0.5) <= 0.15 and all(ev.within(ratio, 1, 2) for ratio in ratios)
        parts.append(f"{name}: N^{exponent:.2f}, {ev.span(ratios, '.2f')} times √(2N)")
    return Finding("; ".join(parts), holds)


def _steady_sum(rows: Rows) -> Finding:
    sums = ev.curve(rows, "va", "basis_sum", dim=1)
    measured = f"{ev.span(sums, '.3f')} for N = {ev.span(sums.index, 'd')}"
    return Finding(measured, bool(sums.between(1.2, 1.3).all()))


def _like_lebesgue(rows: Rows) -> Finding:
    ratios = np.concatenate(
        [2 * _norm(rows, "projection_norm", d) / _norm(rows, "lebesgue", d) for d in _KINKS]
    )
    holds = all(ev.within(ratio, 1, 10) for ratio in ratios)
    return Finding(f"their ratio is {ev.span(ratios, '.2f')}", holds)


EXPERIMENTS = [
    Experiment(
        "operator-norms",
        _norms("9:99:15", "3:11:2", 1),
        "The error bound; ‖QQᴴ‖∞/M against √(2N), S_N, and the Lebesgue constant.",
        full=_norms("9:99:15,149:299:50", "3:15:2", ev.PAPER_TRIALS),
        reduced="the paper's M; N to 100 in 1D, not 300, and degrees to 11 in 2D, not 15; 1 trial.",
        reconstructed="the ellipse, with ρ > 0; the degrees in 2D; the functions, one with a kink "
        "and in 2D a smooth one too. The best error is that on the evaluation points, which can "
        "only make a bound harder to meet.",
        claims=ev.in_section(
            "4.3.1",
            Claim(
                "The error is at most (1 + 2‖QQᴴ‖∞/M) times the best",
                "a theorem, for d > 1",
                "It is so in every case in 2D. Otherwise inconclusive, since the theorem asks for "
                "more points than the paper's own examples use.",
                _main_bound,
            ),
            on_our_choice(
                "its functions, and gives the bound as approximate",
                "The error is at most (1 + √(2N)) times the best",
                "a tighter bound, approximately",
                "It is so in every case, on all three domains.",
                _root_bound,
            ),
            on_our_choice(
                "its degrees",
                "‖QQᴴ‖∞/M grows like √(2N)",
                "√(2N)",
                "On all three domains the fitted exponent is 0.5 ± 0.15, and every value is "
                "within a factor of 2.",
                _like_root,
            ),
            Claim(
                "S_N is nearly constant on an interval",
                "1.2 to 1.3",
                "Every value is in that range.",
                _steady_sum,
            ),
            on_our_choice(
                "its domains",
                "2‖QQᴴ‖∞/M is of the order of the Lebesgue constant",
                "the same order",
                "Their ratio is between 0.1 and 10 in every case.",
                _like_lebesgue,
            ),
        ),
        illustrations=[
            Illustration(
                "The norms in the error bound.", partial(illustrations.operator_norms, _KINKS)
            ),
            Illustration("Σφⱼ and S_N, from N² equispaced points.", illustrations.basis_sum),
        ],
    )
]
