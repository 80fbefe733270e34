"""The paper's section 3.1: a smooth function on a rectangle and on an ellipse."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial import legendre

import vabench
from vabench import Sweep
from vabench.toolkit import Claim, Experiment, Finding, Illustration
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies import illustrations
from vabench_plugins.studies.evidence import (
    ELLIPSES,
    SOLVERS,
    UNLESS_ALL_AGREE,
    Rows,
    on_our_choice,
    under_every,
)

RECTANGLE = "box(lower=[-1, -1], upper=[4, 6])"
TWO_ELLIPSES = "the ellipse, from its box and the share of it that it fills. Both that fit are run."
THREE = ["va", *SOLVERS.values()]
TOP_SAMPLES, TOP_TRIALS = ev.capped(ev.SQUARE_LOG, 15_000), 3


def _rectangle(samples: str) -> list[Sweep]:
    sweep = Sweep(
        methods=THREE, domains=RECTANGLE, samplers="equispaced", degrees="5:25:5", samples=samples
    )
    return [
        sweep,
        replace(sweep, degrees=30, metrics="sample-error"),
        replace(sweep, methods="va-block", degrees=31, metrics="sample-error"),
        replace(sweep, methods="va", degrees=44, samples=12_000),
    ]


def top_of_ellipse(samples: str, trials: int) -> Sweep:
    """V+A at N = 595. Experiments that both hold this sweep share its rows."""
    return Sweep(
        methods="va",
        domains=list(ELLIPSES.values()),
        degrees=33,
        samples=samples,
        trials=trials,
        metrics="sample-error",
    )


def _ellipse(samples: str, trials: int, trials_below: int) -> list[Sweep]:
    top = top_of_ellipse(samples, trials)
    return [
        replace(top, degrees="3:27:6", trials=trials_below, metrics=None),
        top,
        replace(top, methods=list(SOLVERS.values()), degrees="3:33:6", metrics=None),
    ]


def _rounding_at(rows: Rows, method: str, **where: Any) -> Finding:
    """The RMS of the least-squares residual is a lower bound on every polynomial's error."""
    error, floor = (
        ev.curve(rows, method, column, **where).iloc[0]
        for column in ("max_error", "sample_rms_error")
    )
    rounding = ev.rounding(rows, method, **where)
    if error <= rounding:
        return Finding(f"{error:.1e}", True)
    if floor <= rounding:
        return Finding(f"{error:.1e}", None)
    return Finding(f"{error:.1e}, and no polynomial is below {floor:.1e}", False)


def _rectangle_at_rounding(rows: Rows) -> Finding:
    sizes = {496: "va", 528: "va-block"}
    return under_every({f"N = {N}": _rounding_at(rows, m, basis_size=N) for N, m in sizes.items()})


def _ellipse_at_rounding(rows: Rows) -> Finding:
    return under_every(
        {
            name: _rounding_at(rows, "va", domain=domain, basis_size=595)
            for name, domain in ELLIPSES.items()
        }
    )


def _fails(rows: Rows, method: str, **where: Any) -> Finding:
    errors = ev.curve(rows, method, **where).loc[101:]
    return Finding(ev.span(errors, ".1e"), bool(errors.min() >= 0.1))


def _fails_on_rectangle(rows: Rows) -> Finding:
    return under_every({name: _fails(rows, method) for name, method in SOLVERS.items()})


def _fails_on_ellipse(rows: Rows) -> Finding:
    return under_every(
        {
            f"{solver}, {sign}": _fails(rows, method, domain=domain)
            for solver, method in SOLVERS.items()
            for sign, domain in ELLIPSES.items()
        }
    )


def projection_errors(degree: int) -> tuple[float, float]:
    """The largest and the RMS error of the exact L² projection on the rectangle."""
    function = vabench.create("function", "vabench:sin-quadratic")
    lower, upper = vabench.create("domain", f"vabench:{RECTANGLE}").bounds()
    nodes, masses = legendre.leggauss(100)  # Far past the 45 degrees that resolve the function.
    grid = np.stack(np.meshgrid(nodes, nodes, indexing="ij"), axis=-1).reshape(-1, 2)
    values = function(lower + (upper - lower) * (grid + 1) / 2).reshape(len(nodes), -1)
    powers = np.arange(60)
    at_nodes, at_mesh = (
        legendre.legvander(x, powers[-1]) * np.sqrt(2 * powers + 1)
        for x in (nodes, np.cos(np.linspace(0, np.pi, 401)))
    )
    analysis = at_nodes.T * masses / 2
    tail = (analysis @ values @ analysis.T) * (np.add.outer(powers, powers) > degree)
    return float(np.abs(at_mesh @ tail @ at_mesh.T).max()), float(np.linalg.norm(tail))


def _no_spikes(rows: Rows) -> Finding:
    largest, rms = (
        ev.curve(rows, "va", name, basis_size=496).iloc[0] for name in ("max_error", "rms_error")
    )
    exact, exact_rms = projection_errors(30)
    measured = (
        f"largest error {largest:.1e}, {largest / rms:.0f} times the RMS; for the exact L² "
        f"projection {exact:.1e}, {exact / exact_rms:.0f} times"
    )
    return Finding(measured, bool(largest <= 2 * exact))


_FLOOR = (
    "It fails if even the RMS of the least-squares residual, which bounds the error of every "
    f"polynomial from below, is above that. {UNLESS_ALL_AGREE}"
)
_STAYS_LARGE = f"Its error is at least 0.1 at every N > 100. {UNLESS_ALL_AGREE}"
_SOLVERS = "The paper does not name its solver in 2D, so two are run."

EXPERIMENTS = [
    Experiment(
        "rectangle",
        _rectangle(ev.capped(ev.SQUARE, 20_000)),
        "sin((x² + y² + xy)/5) on [-1, 4] × [-1, 6], from a grid.",
        full=_rectangle(ev.SQUARE),
        reduced="M = N², but at most 20,000.",
        reconstructed="N = 500 lies between the degrees 30 and 31; the second is run with "
        f"va-block. Degree 44 is our addition, always with M = 12,000. {_SOLVERS}",
        claims=[
            *ev.in_section(
                "3.1",
                Claim(
                    "Rectangle: V+A reaches rounding level by N = 500",
                    "1e-15",
                    f"{ev.AT_ROUNDING} {_FLOOR}",
                    _rectangle_at_rounding,
                ),
                Claim("Rectangle: Vandermonde fails", "O(1)", _STAYS_LARGE, _fails_on_rectangle),
                on_our_choice(
                    "what counts as a spike, and only shows a picture",
                    "Rectangle: V+A's error has no spikes",
                    "none near the boundary",
                    "At N = 496 the largest error is at most twice that of the exact L² "
                    "projection, so the sampling adds no spike. That is the paper's reason.",
                    _no_spikes,
                ),
            ),
            ev.our_own(
                "Rectangle: V+A reaches rounding level at some N",
                ev.AT_ROUNDING,
                partial(ev.reaches_rounding, method="va"),
            ),
        ],
        illustrations=[
            Illustration(
                "The error at degree 20, from about 20,000 grid points.",
                partial(illustrations.error_maps, RECTANGLE, "equispaced", THREE),
            )
        ],
    ),
    Experiment(
        "ellipse",
        _ellipse(TOP_SAMPLES, TOP_TRIALS, 1),
        "The same function on an ellipse, from random points.",
        full=_ellipse(ev.SQUARE_LOG, ev.PAPER_TRIALS, ev.PAPER_TRIALS),
        reduced="M = N² log N, but at most 15,000; 3 trials, and 1 for V+A below N = 595.",
        reconstructed=f"{TWO_ELLIPSES} {_SOLVERS}",
        claims=ev.in_section(
            "3.1",
            Claim(
                "Ellipse: V+A reaches rounding level by N = 600",
                "1e-15",
                f"At N = 595, {ev.AT_ROUNDING.replace('The', 'the')} {_FLOOR}",
                _ellipse_at_rounding,
            ),
            Claim("Ellipse: Vandermonde fails", "for any N > 100", _STAYS_LARGE, _fails_on_ellipse),
        ),
        illustrations=[
            Illustration(
                "The error at degree 20, from 20,000 random points, for ρ > 0.",
                partial(illustrations.error_maps, "ellipse", "random", THREE),
            )
        ],
    ),
]
