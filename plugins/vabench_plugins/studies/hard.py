"""Problems on which methods fail, ours too."""

from typing import Any

from vabench import Study, Sweep

_TRIANGLE = "region('x + y <= 0', [-1, -1], [1, 1])"
# With a kink the high coefficients are large, so a fault in the basis shows in the fit.
_KINKED = "expr('abs(x + 0.3)*abs(y + 0.2)')"


def _problem(domain: str, degrees: str, function: str = _KINKED, **others: Any) -> Sweep:
    return Sweep(
        domains=domain,
        functions=function,
        degrees=degrees,
        metrics="forward-error,sample-error",
        **{"samples": 4000} | others,
    )


_SWEEPS = [
    # Thin, thin and not convex, cusped, and disconnected.
    _problem("ellipse(rho=0.999)", "8,16", "abs-product"),
    _problem("region('min(x, y) <= -0.8', [-1, -1], [1, 1])", "12,24"),
    _problem(
        "region('abs(y) <= (1 + x)^2/4', [-1, -1], [1, 1])", "9,18", samplers="random(boundary=0.2)"
    ),
    _problem("union([ball(2, -0.3, 0.3), ball(2, 2, 0.1)])", "8,16"),
    # A far point, heavy tails, and wild weights.
    _problem(
        "region('x <= 1 or x >= 10', [0], [10])",
        "10,20,30",
        "expr('sin(x)')",
        samplers="outliers(spread=1)",
        samples=1001,
    ),
    _problem("interval(-4, 4)", "20,40", "expr('tanh(x)')", samplers="normal"),
    _problem("interval(0, 10)", "20,40", "expr('sin(x)')", samplers="lognormal"),
    _problem("l-shape", "6,12", samplers="heavy"),
    # Other spaces than total degree.
    _problem(_TRIANGLE, "8,16", spaces="max", samplers="chebyshev"),
    _problem(_TRIANGLE, "25,50", spaces="hyperbolic-cross", samplers="chebyshev", samples=6000),
    _problem("simplex(dim=10)", "3,5", "abs", spaces="hyperbolic-cross", samples=2000),
]

HARD = Study(
    "hard",
    _SWEEPS,
    "Thin, cusped and disconnected domains, uneven samples, wild weights and other spaces.",
)
