"""Problems on which methods fail."""

from typing import Any

from vabench import Study, Sweep

_TRIANGLE = "region('x + y <= 0', [-1, -1], [1, 1])"
_THIN_L = "region('min(x, y) <= -0.8', [-1, -1], [1, 1])"
_CUSP = "region('abs(y) <= (1 + x)^2/4', [-1, -1], [1, 1])"
# With a kink the high coefficients are large, so a fault in the basis shows in the fit.
_KINKED = "expr('abs(x + 0.3)*abs(y + 0.2)')"
_KINKED_IN_UNIT_BOX = "expr('abs(x - 0.3)*abs(y - 0.6)')"


def _problem(title: str, domain: str, degrees: str, function: str = _KINKED, **more: Any) -> Sweep:
    return Sweep(
        title=title,
        domains=domain,
        functions=function,
        degrees=degrees,
        metrics="forward-error",
        **{"samples": 4000} | more,
    )


def _far_point(title: str, domain: str, degrees: str, function: str, samples: int) -> Sweep:
    """The domain is a unit box and the far corner of its bounds, which is one of the samples.

    The samples do not determine the polynomial near that point, so this shows only who finds the
    exact one: one double further on, that polynomial is useless.
    """
    return _problem(
        title, domain, degrees, function, samplers="outliers(spread=1)", samples=samples
    )


_SHAPES = [
    _problem("a thin slanted ellipse", "ellipse(rho=0.999)", "8,16", "abs-product"),
    _problem("a thin L", _THIN_L, "12,24,40", samples=9000),
    _problem("a cusp", _CUSP, "9,18", samplers="random(boundary=0.2)"),
    _problem("two distant disks", "union([ball(2, -0.3, 0.3), ball(2, 2, 0.1)])", "8,16"),
    _problem("a noisy circle", "annulus(0.999)", "8,16"),
]
_UNEVEN_SAMPLES = [
    _far_point(
        "a far point in 1D",
        "region('x <= 1 or x >= 10', [0], [10])",
        "10,20,30",
        "expr('sin(x)')",
        samples=1001,
    ),
    _far_point(
        "a far point in 2D",
        "region('max(x, y) <= 1 or min(x, y) >= 10', [0, 0], [10, 10])",
        "9,18",
        _KINKED_IN_UNIT_BOX,
        samples=2001,
    ),
    _far_point(
        "a far point in 3D",
        "region('max(x, max(y, z)) <= 1 or min(x, min(y, z)) >= 5', [0, 0, 0], [5, 5, 5])",
        "5,9",
        _KINKED_IN_UNIT_BOX,
        samples=2201,
    ),
    _problem("normal samples", "interval(-4, 4)", "20,40", "expr('tanh(x)')", samplers="normal"),
    _problem(
        "lognormal samples in 1D",
        "interval(0, 10)",
        "20,40",
        "expr('sin(x)')",
        samplers="lognormal",
    ),
    _problem(
        "lognormal samples in 2D",
        "simplex",
        "7,14",
        "expr('sin(3*x + 2*y)')",
        samplers="lognormal",
    ),
    _problem("three weights of 1e12", "l-shape", "6,12", samplers="heavy"),
]
_OTHER_SPACES = [
    _problem("maximum degree on a triangle", _TRIANGLE, "8,16", spaces="max", samplers="chebyshev"),
    _problem(
        "a hyperbolic cross on a triangle",
        _TRIANGLE,
        "25,50",
        spaces="hyperbolic-cross",
        samplers="chebyshev",
        samples=6000,
    ),
    _problem(
        "a hyperbolic cross in 10D",
        "simplex(dim=10)",
        "3,5",
        "abs",
        spaces="hyperbolic-cross",
        samples=2000,
    ),
]

HARD = Study(
    "hard",
    [*_SHAPES, *_UNEVEN_SAMPLES, *_OTHER_SPACES],
    "Who finds the exact polynomial, even a useless one, on thin domains and at far samples.",
)
