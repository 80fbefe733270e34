import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from driving import run_small

import vabench

X, Y = 0.3, 0.7


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("sin-quadratic", math.sin((X**2 + Y**2 + X * Y) / 5)),
        ("abs-product", 1.7 * 2.3),
        ("sin-norm", math.sin(0.58)),
        ("sin-product", math.sin(0.21)),
        ("odd-power(2)", X**5 + Y**5),
        ("sin-exp-cos", sum(math.sin(math.exp(t) * math.cos(t)) for t in (X, Y))),
        ("runge", 1 / 15.5),
        ("genz-oscillatory", -math.cos(2)),
        ("genz-product-peak", 1 / 0.29**2),
        ("genz-corner-peak", 1 / 27),
        ("genz-gaussian", math.exp(-0.32)),
        ("genz-continuous", math.exp(-0.8)),
        ("genz-discontinuous", 0),
        ("genz-discontinuous(u=0.8)", math.exp(2)),
        ("expr('2')", 2),
    ],
)
def test_values(name, value):
    assert vabench.create("function", name)(np.array([[X, Y]])) == pytest.approx([value])


def test_franke_at_the_origin():
    assert vabench.create("function", "franke")(np.zeros((1, 2))) == pytest.approx([0.76642059])


@pytest.mark.parametrize(
    ("space", "member"),
    [
        ("total", lambda index, n: sum(index) <= n),
        ("max", lambda index, n: True),
        ("hyperbolic-cross", lambda index, n: math.prod(p + 1 for p in index) <= n + 1),
    ],
)
@pytest.mark.parametrize(("dim", "degree"), [(1, 6), (2, 0), (2, 9), (3, 7), (5, 3)])
def test_spaces_against_brute_force(space, member, dim, degree):
    expected = [i for i in itertools.product(range(degree + 1), repeat=dim) if member(i, degree)]
    plugin = vabench.create("space", space)
    assert sorted(map(tuple, plugin.indices(dim, degree).tolist())) == expected
    assert plugin.size(dim, degree) == len(expected)
    for caps in np.random.default_rng(dim).integers(0, degree + 3, (5, dim)).tolist():
        capped = vabench.create("space", f"{space}(caps={caps})")
        kept = [index for index in expected if np.less_equal(index, caps).all()]
        assert sorted(map(tuple, capped.indices(dim, degree).tolist())) == kept
        assert capped.size(dim, degree) == len(kept)


@pytest.mark.parametrize("space", ["total", "max", "hyperbolic-cross"])
def test_caps_are_checked(space):
    def fit(caps, dim=2, degree=3):
        vabench.fit(np.eye(dim), np.ones(dim), degree, space=f"{space}(caps={caps})")

    with pytest.raises(vabench.InputError, match="has length 3, but the dimension is 2"):
        fit([1, 2, 3])
    for caps in [2, -1], [], [1.5, 2], 3:
        with pytest.raises(vabench.InputError, match="whole number"):
            fit(caps)
    with pytest.raises(vabench.InputError, match="past the limit"):
        fit([9000] * 100, dim=100, degree=10_000)


def test_the_users_callable_in_every_form():
    Path("own_model.py").write_text(
        "import math\n"
        "def columns(x, y): return x * y**2\n"
        "def table(points): return points[:, 0] * points[:, 1] ** 2\n"
        "def scalar(x, y): return x * math.pow(y, 2)\n"
    )
    functions = [
        "python('own_model.py:columns')",
        "python(own_model:table)",
        "python('own_model.py:scalar', vectorized=False)",
        lambda x, y: x * y**2,
        "expr('x*y^2')",
    ]
    errors = run_small(methods="va", domains="simplex", functions=functions, degrees=2).max_error
    assert errors.tolist() == pytest.approx([errors.iloc[-1]] * 5)
    assert errors[0] > 1e-3


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("python('absent.py:f')", "Cannot read absent.py"),
        ("python('math:sine')", "Did you mean 'sin"),
        ("python('model.py')", "names no function"),
        ("expr('t^2')", "The variables are x, y, z"),
        ("sin(x)", r"write expr\("),
    ],
)
def test_bad_functions_say_why(spec, message):
    with pytest.raises(vabench.InputError, match=message):
        vabench.create("function", spec)
