"""The rest of the paper's section 3.1: a kink, Legendre on the box, and more variables."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from vabench import Sweep
from vabench.toolkit import Claim, Experiment, Finding
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies import smooth
from vabench_plugins.studies.evidence import (
    ELLIPSES,
    SOLVERS,
    UNLESS_ALL_AGREE,
    Rows,
    on_our_choice,
    under_every,
)

_WHOLE_BOX = "random(whole_box=True)"
_ENLARGED = "N^2*log(N)/0.5959"
_SAME_FIT = 0.01  # Errors within this share of each other are those of one polynomial.


def _non_smooth(samples: str, trials: int) -> list[Sweep]:
    return [
        Sweep(
            methods="va,va-block",
            domains=domain,
            functions=function,
            degrees=degrees,
            samples=samples,
            trials=trials,
        )
        for domain, function, degrees in [
            ("ellipse", "abs-product", "4:20:4"),
            ("interval(0, 4)", "expr('abs(x - 2)')", "10:100:15"),
        ]
    ]


def _slower_in_2d(rows: Rows) -> Finding:
    line, plane = (ev.slope(c.index, c) for c in (ev.curve(rows, "va", dim=d) for d in (1, 2)))
    return Finding(f"N^{plane:.2f} in 2D, N^{line:.2f} in 1D", line + 0.1 < plane < 0)


def _bounding_box(degrees: str, trials: int) -> list[Sweep]:
    top = smooth.top_of_ellipse(smooth.TOP_SAMPLES, smooth.TOP_TRIALS)
    below = [
        Sweep(
            methods=methods,
            domains="ellipse",
            samplers=sampler,
            degrees=degrees,
            samples=samples,
            trials=trials,
        )
        for methods, sampler, samples in [
            ("va,legendre-box", "random", ev.SQUARE_LOG),
            ("legendre-box", _WHOLE_BOX, [ev.SQUARE_LOG, _ENLARGED]),
        ]
    ]
    return [*below, top, replace(top, methods="legendre-box", metrics=None)]


def _legendre_is_worse(rule: str, rows: Rows) -> Finding:
    legendre = ev.trials(rows, "legendre-box", sampler=_WHOLE_BOX, size_rule=rule)
    logs = np.log(legendre / ev.trials(rows, "va", sampler="random", size_rule=ev.SQUARE_LOG))
    low, ratio, high = np.exp(logs.mean() + np.array([-2, 0, 2]) * logs.sem())
    return Finding(f"{ratio:.3f} times V+A's error ({low:.3f} to {high:.3f})", bool(low > 1))


def _on_the_same_samples(rows: Rows, **where: Any) -> Rows:
    """Legendre's error over V+A's, in each case."""
    legendre, va = (ev.trials(rows, m, sampler="random", **where) for m in ("legendre-box", "va"))
    return legendre / va


def _basis_matters(rows: Rows) -> Finding:
    def worse(**where: Any) -> Finding:
        ratios = _on_the_same_samples(rows, **where)
        losses = ratios > 1 + _SAME_FIT
        holds = True if losses.all() else None if losses.any() else False
        if ev.curve(rows, "va", sampler="random", **where).max() <= ev.rounding(rows, "va"):
            return Finding(f"{ev.span(ratios, '.2f')} times V+A's, at rounding level", None)
        return Finding(f"{ev.span(ratios, '.2f')} times V+A's error", holds)

    top = {
        f"N = 595, {sign}": worse(domain=domain, basis_size=595)
        for sign, domain in ELLIPSES.items()
    }
    return under_every({"lower N": worse(size_rule=ev.SQUARE_LOG)} | top)


def _legendre_conditioning(rows: Rows) -> Finding:
    cond = ev.curve(rows, "legendre-box", "cond", sampler="random", size_rule=ev.SQUARE_LOG)
    gap = (_on_the_same_samples(rows, size_rule=ev.SQUARE_LOG) - 1).abs().max()
    matrix = Finding(f"κ = {cond.iloc[-1]:.1e} at N = {cond.index[-1]}", bool(cond.max() <= 1e3))
    fit = Finding(f"its error is V+A's to a share of {gap:.0e}", bool(gap <= _SAME_FIT))
    return under_every({"the matrix": matrix, "the fit": fit})


def _high_dimension(full: bool) -> list[Sweep]:
    # In the five-dimensional half-space, a grid of 12,000 points barely determines degree 3.
    return [
        Sweep(
            methods=smooth.THREE,
            domains=domain,
            functions="sin-norm",
            samplers="equispaced",
            spaces="max",
            degrees=degrees,
            samples=ev.SQUARE if full else ev.capped(ev.SQUARE, most),
        )
        for domain, degrees, most in [
            ("box(0, 1, dim=3),halfspace(dim=3)", "2:8:2", 7_500),
            ("box(0, 1, dim=5)", "1:3", 7_500),
            ("halfspace(dim=5)", "1:3", 17_000),
        ]
    ]


def _keeps_falling(rows: Rows) -> Finding:
    curves = [ev.curve(rows, "va", domain=domain) for domain in rows.domain.unique()]
    measured = "last errors " + ", ".join(f"{errors.iloc[-1]:.1e}" for errors in curves)
    return Finding(measured, all((errors.diff().dropna() < 0).all() for errors in curves))


def _vandermonde_lags(rows: Rows) -> Finding:
    def lag(method: str) -> Finding:
        ratios = [
            (ev.curve(rows, method, domain=domain) / ev.curve(rows, "va", domain=domain)).iloc[-1]
            for domain in rows.domain.unique()
        ]
        return Finding(f"{ev.span(ratios)} times V+A's error", bool(min(ratios) >= 10))

    return under_every({name: lag(method) for name, method in SOLVERS.items()})


def _worse_claim(text: str, rule: str) -> Claim:
    criterion = "The geometric mean of the ratio of errors is above 1 by two standard errors."
    judge = partial(_legendre_is_worse, rule)
    return on_our_choice("its degrees", text, "slightly", criterion, judge, "3.1")


_on_our_half_space = partial(on_our_choice, "its degrees or its half-space", section="3.1")


EXPERIMENTS = [
    Experiment(
        "non-smooth",
        _non_smooth(ev.capped(ev.SQUARE_LOG, 20_000), 3),
        "|x − 2|·|y − 3| on the ellipse, beside |x − 2| on [0, 4].",
        full=_non_smooth(ev.SQUARE_LOG, ev.PAPER_TRIALS),
        reduced="M = N² log N, but at most 20,000; 3 trials.",
        reconstructed="the ellipse; its two readings are mirror images, as this function is. The "
        "paper's caption gives M as O(N log N); we take N² log N, as for its other random samples.",
        claims=[
            on_our_choice(
                "its degrees",
                "A kink converges more slowly in 2D than in 1D",
                "slower",
                "The fitted exponent in N is negative, and at least 0.1 above that in 1D.",
                _slower_in_2d,
                "3.1",
            )
        ],
    ),
    Experiment(
        "bounding-box",
        _bounding_box("4:12:2", 15),
        "Legendre on the bounding box against V+A, on the ellipse.",
        full=_bounding_box("4:24:4", ev.PAPER_TRIALS),
        reduced="the paper's M; degrees to 12, not 24; 15 trials.",
        reconstructed="the degrees, and the ellipse, with ρ > 0. N = 595, where rounding matters, "
        "is run on both ellipses, always with M = 15,000 and 3 trials.",
        claims=[
            _worse_claim(
                "Legendre is less accurate when M points are drawn in the whole box", ev.SQUARE_LOG
            ),
            _worse_claim("Legendre is still less accurate with as many points inside", _ENLARGED),
            Claim(
                "The basis is the cause of that difference",
                "not orthogonal on the ellipse",
                "On the same samples, Legendre's error is over 1% above V+A's in every case. It "
                "fails if that is so in none, and rounding level decides nothing. "
                + UNLESS_ALL_AGREE,
                _basis_matters,
                "3.1",
            ),
            Claim(
                "Legendre on the box is well conditioned on the ellipse",
                "a well-conditioned approximation",
                "Read of the matrix: κ is at most 1,000 at every degree. Read of the fit: its "
                f"error is within 1% of V+A's on the same samples. {UNLESS_ALL_AGREE}",
                _legendre_conditioning,
                "3.1",
            ),
        ],
    ),
    Experiment(
        "high-dimension",
        _high_dimension(full=False),
        "sin ‖x‖² at maximum degree in three and five variables, on the cube and a part of it.",
        full=_high_dimension(full=True),
        reduced="M = N², but at most 7,500, or 17,000 in the five-dimensional half-space.",
        reconstructed="the half-space's normal, which the paper draws at random; the degrees, "
        "which go to N = 729 and 1,024.",
        claims=[
            _on_our_half_space(
                "d = 3 and 5: V+A's error keeps falling",
                "consistently",
                "It falls at every step, on all four domains.",
                _keeps_falling,
            ),
            _on_our_half_space(
                "d = 3 and 5: Vandermonde is inaccurate",
                "inaccurate",
                "At the highest degree its error is 10 times V+A's or more, on all four "
                "domains and with both solvers.",
                _vandermonde_lags,
            ),
        ],
    ),
]
