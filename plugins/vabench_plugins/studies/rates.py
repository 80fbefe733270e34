"""The paper's section 4.3.2: rates of convergence for functions of each smoothness."""

from typing import Any

import numpy as np

from vabench import Sweep
from vabench.toolkit import Claim, Experiment, Finding
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies.evidence import UNLESS_ALL_AGREE, Rows, under_every

_FINITE = {"f₀": "odd-power(k=0)", "f₁": "odd-power", "f₂": "odd-power(k=2)"}
_STATED = {(1, "f₁"): -1.5, (1, "f₂"): -3.5, (2, "f₁"): -1.0, (2, "f₂"): -3.0}
_SLACK = 0.5  # A slope fitted at these degrees may be this far from its limit.


def _sweeps(samples: str) -> list[Sweep]:
    functions = [*_FINITE.values(), "sin-exp-cos"]
    return [
        Sweep(
            methods="va",
            domains=domain,
            functions=functions,
            samplers="equispaced",
            degrees=degrees,
            samples=samples,
        )
        for domain, degrees in [("interval", "8:16:4,24:64:8"), ("box", "8:24:4")]
    ]


def _rate(rows: Rows, dim: int, name: str, against: str = "degree") -> float:
    where: dict[str, Any] = {"dim": dim, "function": _FINITE[name]}
    errors = ev.curve(rows, "va", **where)
    return ev.slope(
        ev.curve(rows, "va", "degree", **where) if against == "degree" else errors.index, errors
    )


def _stated_rates(rows: Rows) -> Finding:
    rates = {key: _rate(rows, *key) for key in _STATED}
    gaps = np.array([rates[key] - stated for key, stated in _STATED.items()])
    exponents = ", ".join(f"{rate:.1f}" for rate in rates.values())
    bounds = Finding(f"the exponents of n are {exponents}", bool(gaps.max() <= _SLACK))
    sharp = Finding(f"off by {ev.span(abs(gaps), '.1f')}", bool(abs(gaps).max() <= _SLACK))
    return under_every({"as bounds": bounds, "as the actual rates": sharp})


def _smoother_is_faster(rows: Rows) -> Finding:
    parts, holds = [], True
    for dim in 1, 2:
        rates = [_rate(rows, dim, name) for name in _FINITE]
        where = {"dim": dim, "function": "sin-exp-cos"}
        errors, degrees = (
            ev.curve(rows, "va", column, **where).iloc[:3] for column in ("max_error", "degree")
        )
        rates.append(ev.slope(degrees, errors))
        holds &= rates == sorted(rates, reverse=True)
        parts.append(f"{dim}D: " + ", ".join(f"{rate:.1f}" for rate in rates))
    return Finding(f"exponents of n for f₀, f₁, f₂, f∞ in {'; '.join(parts)}", holds)


def _square_root(rows: Rows) -> Finding:
    shares = [_rate(rows, 2, name, "N") / _rate(rows, 1, name, "N") for name in _FINITE]
    measured = f"the exponents of N in 2D are {ev.span(shares, '.2f')} of those in 1D"
    return Finding(measured, all(abs(share - 0.5) <= 0.15 for share in shares))


EXPERIMENTS = [
    Experiment(
        "convergence",
        _sweeps(ev.capped(ev.SQUARE, 15_000)),
        "Fitted rates for fₖ = Σ|xᵢ|^(2k+1) and the analytic f∞, on [-1, 1] and its square.",
        full=_sweeps(ev.SQUARE),
        reduced="M = N², but at most 15,000.",
        reconstructed="the degrees.",
        claims=ev.in_section(
            "4.3.2",
            Claim(
                "Smoother functions converge faster",
                "f₀, f₁, f₂, f∞ in that order",
                "The fitted exponents fall in that order, in 1D and 2D. That of f∞ is fitted "
                "to degree 16, before rounding level.",
                _smoother_is_faster,
            ),
            Claim(
                "f₁ and f₂ converge like the stated O(nᵏ)",
                "k = -1.5, -3.5 in 1D; -1, -3 in 2D",
                "Read as bounds: no fitted exponent is more than 0.5 above the stated one. Read as "
                f"the actual rates: each is within 0.5 of it. {UNLESS_ALL_AGREE}",
                _stated_rates,
            ),
            Claim(
                "In N, the 2D rate is the square root of the 1D one",
                "approximately",
                "For f₀, f₁ and f₂ the ratio of the exponents is 0.5 ± 0.15.",
                _square_root,
            ),
        ),
    )
]
