"""The paper's section 3: examples in two to five variables."""

from functools import partial

import numpy as np

from vabench import Sweep
from vabench.toolkit import Claim, Experiment, Finding, Illustration
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies import illustrations
from vabench_plugins.studies.evidence import Rows

RECTANGLE = "box(lower=[-1, -1], upper=[4, 6])"
_THREE = f"va,vandermonde,{ev.PIVOTED}"
_WHOLE_BOX = "random(whole_box=True)"
_ENLARGED = "N^2*log(N)/0.5959"
_OUR_ELLIPSE = "the ellipse, from its box and the share of it that it fills."
_SOLVERS = "The paper does not name its solver in 2D, so both are run."


def _rectangle(samples: str) -> list[Sweep]:
    return [
        Sweep(
            methods=_THREE,
            domains=RECTANGLE,
            samplers="equispaced",
            degrees="5:30:5,44",
            samples=samples,
            metrics="sample-error",
        )
    ]


def _ellipse(samples: str, trials: int) -> list[Sweep]:
    return [
        Sweep(
            methods=_THREE,
            domains="ellipse",
            degrees="5:30:5,33",
            samples=samples,
            trials=trials,
            metrics="sample-error",
        )
    ]


def _rounding_at(size: int, rows: Rows) -> Finding:
    error = ev.curve(rows, "va", basis_size=size).iloc[0]
    bound = ev.curve(rows, "va", "sample_rms_error", basis_size=size).iloc[0]
    measured = (
        f"{error:.1e} at N = {size}. The least-squares residual has RMS {bound:.1e}, and no "
        "polynomial of that degree can have a smaller largest error"
    )
    return Finding(measured, bool(error <= ev.rounding(rows, "va")))


def _fails(method: str, rows: Rows) -> Finding:
    errors = ev.curve(rows, method).loc[101:]
    return Finding(f"{ev.span(errors, '.1e')} for N > 100", bool(errors.min() >= 0.1))


def _no_spikes(rows: Rows) -> Finding:
    largest, rms = (
        ev.curve(rows, "va", name, basis_size=496).iloc[0] for name in ("max_error", "rms_error")
    )
    return Finding(
        f"the largest error is {largest / rms:.0f} times the RMS", bool(largest <= 10 * rms)
    )


def _smooth_claims(where: str, stated: int, size: int) -> list[Claim]:
    stays_large = "Its error is at least 0.1 at every N > 100."
    return [
        Claim(
            f"{where}: V+A reaches rounding level by N = {stated}",
            "1e-15",
            f"At N = {size}: {ev.AT_ROUNDING.replace('The', 'the')}",
            partial(_rounding_at, size),
        ),
        Claim(
            f"{where}: Vandermonde fails, with a rank-truncating solver",
            "O(1)",
            stays_large,
            partial(_fails, ev.PIVOTED),
        ),
        Claim(
            f"{where}: Vandermonde fails, with plain QR",
            "O(1)",
            stays_large,
            partial(_fails, "vandermonde"),
        ),
    ]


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
    return [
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


def _legendre_is_worse(rule: str, rows: Rows) -> Finding:
    legendre = ev.trials(rows, "legendre-box", sampler=_WHOLE_BOX, size_rule=rule)
    logs = np.log(legendre / ev.trials(rows, "va", sampler="random"))
    low, ratio, high = np.exp(logs.mean() + np.array([-2, 0, 2]) * logs.sem())
    measured = f"{ratio:.3f} times V+A's error ({low:.3f} to {high:.3f})"
    return Finding(measured, True if low > 1 else False if high < 1.02 else None)


def _basis_matters(rows: Rows) -> Finding:
    legendre, va = (ev.trials(rows, method, sampler="random") for method in ("legendre-box", "va"))
    gap = (legendre / va - 1).abs().max()
    return Finding(
        f"on the same samples the errors differ by a share of {gap:.0e} at most", bool(gap > 0.01)
    )


def _legendre_conditioning(rows: Rows) -> Finding:
    cond = ev.curve(rows, "legendre-box", "cond", sampler="random")
    return Finding(f"κ = {cond.iloc[-1]:.1e} at N = {cond.index[-1]}", bool(cond.max() <= 1e3))


def _high_dimension(samples: str) -> list[Sweep]:
    return [
        Sweep(
            methods=_THREE,
            domains=f"box(0, 1, dim={dim}),halfspace(dim={dim})",
            functions="sin-norm",
            samplers="equispaced",
            spaces="max",
            degrees=degrees,
            samples=samples,
        )
        for dim, degrees in [(3, "2:8:2"), (5, "1:3")]
    ]


def _keeps_falling(rows: Rows) -> Finding:
    curves = [ev.curve(rows, "va", domain=domain) for domain in rows.domain.unique()]
    measured = "last errors " + ", ".join(f"{errors.iloc[-1]:.1e}" for errors in curves)
    return Finding(measured, all((errors.diff().dropna() < 0).all() for errors in curves))


def _vandermonde_lags(method: str, rows: Rows) -> Finding:
    ratios = [
        (ev.curve(rows, method, domain=domain) / ev.curve(rows, "va", domain=domain)).iloc[-1]
        for domain in rows.domain.unique()
    ]
    return Finding(f"{ev.span(ratios)} times V+A's error", bool(min(ratios) >= 10))


_RATIO_CRITERION = (
    "The geometric mean of the ratio of errors is above 1 by two standard errors. It is not "
    "reproduced if the mean is as surely below 1.02."
)
_LAG_CRITERION = "At the highest degree its error is 10 times V+A's or more, on all four domains."

EXPERIMENTS = [
    Experiment(
        "rectangle",
        _rectangle(ev.capped(ev.SQUARE, 20_000)),
        "sin((x² + y² + xy)/5) on [-1, 4] × [-1, 6], from a grid.",
        full=_rectangle(ev.SQUARE),
        reduced="M = N², but at most 20,000.",
        reconstructed=f"Degree 44 is our addition. {_SOLVERS}",
        claims=[
            *_smooth_claims("Rectangle", 500, 496),
            Claim(
                "Rectangle: V+A reaches rounding level at some N",
                "1e-15",
                ev.AT_ROUNDING,
                partial(ev.reaches_rounding, method="va"),
            ),
            Claim(
                "Rectangle: V+A's error has no spikes",
                "none near the boundary",
                "At N = 496 the largest error is at most 10 times the RMS error.",
                _no_spikes,
            ),
        ],
        illustrations=[
            Illustration(
                "The error at degree 20, from about 20,000 grid points.",
                partial(illustrations.error_maps, RECTANGLE, "equispaced", _THREE),
            )
        ],
    ),
    Experiment(
        "ellipse",
        _ellipse(ev.capped(ev.SQUARE_LOG, 15_000), 3),
        "The same function on an ellipse, from random points.",
        full=_ellipse(ev.SQUARE_LOG, ev.PAPER_TRIALS),
        reduced="M = N² log N, but at most 15,000; 3 trials.",
        reconstructed=f"{_OUR_ELLIPSE} {_SOLVERS}",
        claims=_smooth_claims("Ellipse", 600, 595),
        illustrations=[
            Illustration(
                "The error at degree 20, from 20,000 random points.",
                partial(illustrations.error_maps, "ellipse", "random", _THREE),
            )
        ],
    ),
    Experiment(
        "non-smooth",
        _non_smooth(ev.capped(ev.SQUARE_LOG, 20_000), 3),
        "|x − 2|·|y − 3| on the ellipse, beside |x − 2| on [0, 4].",
        full=_non_smooth(ev.SQUARE_LOG, ev.PAPER_TRIALS),
        reduced="M = N² log N, but at most 20,000; 3 trials.",
        reconstructed=f"{_OUR_ELLIPSE} The paper's caption gives M as O(N log N); we take N² "
        "log N, as for its other random samples.",
        claims=[
            Claim(
                "A kink converges more slowly in 2D than in 1D",
                "slower",
                "The fitted exponent in N is negative, and at least 0.1 above that in 1D.",
                _slower_in_2d,
            )
        ],
    ),
    Experiment(
        "bounding-box",
        _bounding_box("4:12:2", 15),
        "Legendre on the bounding box against V+A, on the ellipse.",
        full=_bounding_box("4:24:4", ev.PAPER_TRIALS),
        reduced="the paper's M; degrees to 12, not 24; 15 trials.",
        reconstructed=f"{_OUR_ELLIPSE} The degrees.",
        claims=[
            Claim(
                "Legendre is less accurate when M points are drawn in the whole box",
                "slightly",
                _RATIO_CRITERION,
                partial(_legendre_is_worse, ev.SQUARE_LOG),
            ),
            Claim(
                "Legendre is still less accurate with as many points inside",
                "slightly",
                _RATIO_CRITERION,
                partial(_legendre_is_worse, _ENLARGED),
            ),
            Claim(
                "The basis is the cause of that difference",
                "not orthogonal on the ellipse",
                "On the same samples, the errors differ by more than 1% in some case.",
                _basis_matters,
            ),
            Claim(
                "Legendre on the box is well conditioned on the ellipse",
                "well conditioned",
                "κ is at most 1,000 at every degree.",
                _legendre_conditioning,
            ),
        ],
    ),
    Experiment(
        "high-dimension",
        _high_dimension(ev.capped(ev.SQUARE, 17_000)),
        "sin ‖x‖² at maximum degree in three and five variables, on the cube and a part of it.",
        full=_high_dimension(ev.SQUARE),
        reduced="M = N², but at most 17,000.",
        reconstructed="the half-space's normal, which the paper draws at random; the degrees.",
        claims=[
            Claim(
                "d = 3 and 5: V+A's error keeps falling",
                "consistently",
                "It falls at every step, on all four domains.",
                _keeps_falling,
            ),
            Claim(
                "d = 3 and 5: Vandermonde is inaccurate, with a rank-truncating solver",
                "inaccurate",
                _LAG_CRITERION,
                partial(_vandermonde_lags, ev.PIVOTED),
            ),
            Claim(
                "d = 3 and 5: Vandermonde is inaccurate, with plain QR",
                "inaccurate",
                _LAG_CRITERION,
                partial(_vandermonde_lags, "vandermonde"),
            ),
        ],
    ),
]
