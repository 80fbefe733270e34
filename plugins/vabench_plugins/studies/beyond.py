"""Our own experiments: the drift of the basis, and the methods that the paper leaves out."""

from collections.abc import Callable
from functools import partial

from vabench import Sweep
from vabench.toolkit import Claim, Experiment, Finding
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies.evidence import Rows

_ON_ALL = "vandermonde,va,legendre-box,va-block,frame"
_SUBSAMPLING = "qr-weight,va-weight,va-fekete"


def _drift(trials: int) -> list[Sweep]:
    return [
        Sweep(
            methods="va,va-block",
            domains="ellipse,simplex,l-shape",
            functions="abs",
            degrees="5:30:5",
            samples=12_000,
            trials=trials,
        )
    ]


def _worst(method: str, column: str, holds: Callable[[float], bool], rows: Rows) -> Finding:
    """Whether something holds of the largest value on every domain."""
    worst = {
        domain: ev.curve(rows, method, column, domain=domain).max()
        for domain in rows.domain.unique()
    }
    measured = ", ".join(f"{domain} {value:.0e}" for domain, value in worst.items())
    return Finding(measured, all(map(holds, worst.values())))


def _rivals(samples: str, trials: int) -> list[Sweep]:
    return [
        Sweep(
            methods=f"{_ON_ALL},{others}",
            domains=domain,
            functions=function,
            degrees=degrees,
            samples=samples,
            trials=trials,
        )
        for domain, function, degrees, others in [
            ("two-intervals", "x-cos", "9:69:10", f"{_SUBSAMPLING},va-lawson"),
            ("ellipse", "sin-quadratic", "6:30:6", _SUBSAMPLING),
            ("ellipse", "abs-product", "6:30:6", "va-lawson"),
        ]
    ]


def _faster(rows: Rows) -> Finding:
    va, block = (ev.curve(rows, m, "fit_seconds", domain="ellipse") for m in ("va", "va-block"))
    ratio = va.iloc[-1] / block.iloc[-1]
    return Finding(f"{ratio:.0f} times as fast at N = {va.index[-1]}", bool(ratio >= 5))


_ACCURATE = "Its median error is at most 3 times V+A's in every case, above rounding level."

EXPERIMENTS = [
    Experiment(
        "drift",
        _drift(1),
        "Whether replaying the recurrence at the samples gives back Q.",
        full=_drift(ev.PAPER_TRIALS),
        reduced="M = 12,000, and 1 trial.",
        claims=[
            Claim(
                "V+A's Q is orthonormal",
                "to rounding",
                "The loss of orthogonality is at most 1e-12, to degree 30.",
                partial(_worst, "va", "orthogonality_loss", lambda loss: loss <= 1e-12),
                "2.1",
            ),
            ev.our_own(
                "On irregular domains, replaying V+A's recurrence does not give back Q",
                "By degree 30 the drift is above 1e-6, on all three domains.",
                partial(_worst, "va", "basis_drift", lambda drift: drift > 1e-6),
            ),
            ev.our_own(
                "va-block's evaluation gives the polynomials in Q",
                "The drift is at most 1e-6, to degree 30.",
                partial(_worst, "va-block", "basis_drift", lambda drift: drift <= 1e-6),
            ),
        ],
    ),
    Experiment(
        "rivals",
        _rivals(ev.capped(ev.SQUARE_LOG, 10_000), 1),
        "va-block, frame and va-fekete beside the paper's methods.",
        full=_rivals(ev.capped(ev.SQUARE_LOG, 100_000), ev.PAPER_TRIALS),
        reduced="M = N² log N, but at most 10,000 (100,000 in full); 1 trial.",
        claims=[
            ev.our_own(
                "va-block is as accurate as V+A",
                _ACCURATE,
                partial(ev.as_accurate_as_va, "va-block", 3),
            ),
            ev.our_own(
                "va-block is much faster than V+A",
                "It is at least 5 times as fast at degree 30 on the ellipse.",
                _faster,
            ),
            ev.our_own(
                "The frame approximation is as accurate as V+A",
                _ACCURATE,
                partial(ev.as_accurate_as_va, "frame", 3),
            ),
        ],
    ),
]
