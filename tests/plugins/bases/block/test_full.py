"""Fits on points where doubles fail, against the exact polynomial."""

from dataclasses import replace

import mpmath
import numpy as np
import pytest
from driving import ROOT

import vabench
from vabench_plugins.bases import block_arnoldi, lower_arnoldi
from vabench_plugins.bases.block import solve
from vabench_plugins.bases.block.full import samples
from vabench_plugins.bases.block.full.replay import LimbReplay
from vabench_plugins.exact import exact_values

# That a gap between the samples amplifies the rounding of the values is no fault of the solve.
pytestmark = pytest.mark.filterwarnings("error", "ignore:Between its samples")

RNG = np.random.default_rng(0)
ANGLES = RNG.uniform(0, 2 * np.pi, 300)


def with_far(*far, count=300):
    return np.r_[np.random.default_rng(1).random((count, len(far[0]))), far]


def heavy(weight, count=300):
    return np.r_[np.full(3, weight), np.ones(count - 3)]


def noisy(points):
    return np.sin(np.abs(points).sum(axis=1)) + np.random.default_rng(2).normal(0, 0.1, len(points))


#: The points, the space, the degree and the weights.
PROBLEMS = {
    "far in 1D": (with_far([1e9]), "total", 12, None),
    "far in 2D": (with_far([999, 999], [-50, 3]), "total", 9, None),
    "so far that it looks degenerate": (with_far([1e13, 3e12]), "total", 5, None),
    "maximum degree": (with_far([50, 70, -9]), "max", 3, None),
    "caps": (with_far([50, 70]), "total(caps=[9, 3])", 9, None),
    "a cross": (with_far([50, 70], [-1e4, 3]), "hyperbolic-cross", 12, None),
    "a cross on a strip": (
        np.c_[ANGLES, ANGLES + RNG.random(300) / 99],
        "hyperbolic-cross",
        14,
        None,
    ),
    "complex": (with_far([30, 5]) @ [[1], [1j]], "total", 16, None),
    "lognormal": (RNG.lognormal(0, 2, (300, 2)), "total", 9, None),
    "a thin strip": (np.c_[ANGLES, ANGLES + RNG.normal(0, 1e-7, 300)], "total", 6, None),
    "a noisy circle": (
        np.c_[np.cos(ANGLES), np.sin(ANGLES)] + RNG.normal(0, 1e-6, (300, 2)),
        "total",
        8,
        None,
    ),
    "heavy rows": (RNG.random((300, 2)), "total", 5, heavy(1e30)),
    "weights whose squares overflow": (RNG.random((300, 1)), "total", 5, heavy(1e200)),
    "light rows that are needed": (
        RNG.random((16, 2)),
        "total",
        4,
        np.r_[np.ones(14), 1e-30, 1e-30],
    ),
    "complex, with subnormal weights": (
        *(with_far([30, 5]) @ [[1], [1j]], "total", 9),
        np.r_[1e-320, np.ones(300)],
    ),
    "a weight of zero": (with_far([40], [1e9]), "total", 9, np.r_[np.ones(301), 0]),
}


def distance(fit, points, values, space, degree, weights=None):
    """At some samples, alone and together, and halfway between them."""
    at = np.r_[points[-8:], points[:8], (points[-8:] + points[:8]) / 2]
    indices = vabench.create("space", space).indices(points.shape[1], degree)
    exact = exact_values(points, values, indices, at, weights)
    found = fit(at)
    found[6:9] = [fit(at[row : row + 1])[0] for row in range(6, 9)]
    return (np.abs(found - exact) / np.maximum(np.abs(exact), np.abs(values).max())).max()


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_default_finds_the_exact_polynomial(name):
    points, space, degree, weights = PROBLEMS[name]
    fit = vabench.fit(points, noisy(points), degree, space=space, weights=weights)
    assert fit.info["bits"] > 53
    assert distance(fit, points, noisy(points), space, degree, weights) < 1e-12


@pytest.mark.parametrize("name", ["far in 2D", "maximum degree", "complex", "heavy rows"])
def test_va_lower_does_so_for_several_outputs(name):
    points, space, degree, weights = PROBLEMS[name]
    values = np.c_[1e-9 * noisy(points), 1j * noisy(points)[::-1]]
    fit = vabench.fit(points, values, degree, "va-lower", space, weights)
    for k, column in enumerate(values.T):
        single = vabench.Fit(fit.basis, fit.coefficients[:, k], dim=points.shape[1])
        assert distance(single, points, column, space, degree, weights) < 1e-12


LIGHT_AND_FAR = np.r_[np.linspace(0, 1, 30), 1000], lambda x: np.where(x > 1, 1e-20, 1)


@pytest.mark.parametrize("method", ["va-block", "va-lower"])
@pytest.mark.parametrize(
    ("x", "weights", "f", "degree", "at", "right"),
    [
        (
            *(np.linspace(0, 10, 101), lambda x: np.exp(-(((x - 5.02) / 0.1) ** 2) / 2)),
            *(np.cos, 2, 5.02, 0.30277786928976),
        ),
        (np.linspace(-10, 10, 41), lambda x: np.exp(-x * x), np.cos, 16, 0, 1),
        (np.linspace(0, 60, 100), np.exp, lambda x: np.exp(-x), 20, 60, 8.7565368e-27),
        (*LIGHT_AND_FAR, lambda x: np.cos(40 * x), 10, 1000, -36755.4283),
        (*LIGHT_AND_FAR, np.sin, 10, 1000, 0.82687947),
        (np.arange(30.0), lambda x: np.where(x == 29, 1e-310, 1), np.square, 5, 29, 841),
        (np.arange(4.0), lambda x: np.where(x == 3, 1e-310, 1), np.exp, 3, 3, np.exp(3)),
        (np.arange(5.0), lambda x: 10 ** (-20 * x * x), np.exp, 4, 4, np.exp(4)),
        (np.arange(3.0), lambda x: np.full(3, 1e-312), np.square, 1, 1, 5 / 3),
    ],
    ids=["local", "Hermite", "relative", "rough", "smooth", "subnormal", "needed", "gaps", "tiny"],
)
def test_steep_weights_give_the_right_value(method, x, weights, f, degree, at, right):
    fit = vabench.fit(x, f(x), degree, method, weights=weights(x))
    assert fit(at) == pytest.approx(right, rel=1e-8, abs=0)
    fit.save("fit.npz")
    assert vabench.load_fit("fit.npz")(at) == pytest.approx(right, rel=1e-8, abs=0)


@pytest.mark.parametrize("f", [np.sin, lambda x: np.cos(40 * x)], ids=["smooth", "rough"])
def test_a_subset_does_not_lose_a_light_far_sample(monkeypatch, f):
    monkeypatch.setattr(solve, "KEPT_ENTRIES", 0)
    monkeypatch.setattr(solve, "_SUBSET_ENTRIES", 2**12)
    x = np.r_[np.linspace(0, 1, 2000), 3][:, None]
    weights, values = np.r_[np.ones(2000), 1e-14], f(x[:, 0])
    fit = vabench.fit(x, values, 20, weights=weights)
    assert distance(fit, x, values, "total", 20, weights) < 1e-11


def test_a_flag_that_a_product_raises_without_cause_changes_nothing(monkeypatch):
    """Apple's BLAS does that."""
    dot, flagged = np.dot, []

    def flagging(A, B):
        flagged.append(np.array([1e300, np.inf]) * [1e300, 0])
        return dot(A, B)

    monkeypatch.setattr(np, "dot", flagging)
    z = np.exp(1j * ANGLES)[:, None]
    found = solve.block_least_squares(z, np.arange(6)[:, None], z[:, 0] ** 5, np.ones(300))
    assert flagged
    assert found.info["bits"] == 53
    np.testing.assert_allclose(found.matrix @ found.coefficients, z[:, 0] ** 5, atol=1e-13)


@pytest.mark.parametrize("points", [np.exp(1j * ANGLES[:, None] / 3), with_far([4], count=299)])
def test_in_one_variable_the_basis_has_the_matrix_of_arnoldi(points):
    weights, indices = np.linspace(2, 9, 300), np.arange(13)[:, None]
    basis, Q = block_arnoldi(points, indices, weights)
    products = (points - basis.centre) / basis.scale * Q[:, :-1]
    np.testing.assert_allclose(Q @ basis.H, np.c_[weights, products], atol=1e-12)
    assert not np.tril(basis.H, -1).any()


def test_the_basis_is_the_recurrence_from_its_constant_over_r():
    points, weights = with_far([3, 2], count=299), np.linspace(2, 9, 300)
    indices = vabench.create("space", "hyperbolic-cross").indices(2, 9)
    basis, Q = lower_arnoldi(points, indices, weights)
    unmixed = basis.constant * weights[:, None] * replace(basis, mixing=None)(points)
    np.testing.assert_allclose(Q @ basis.R, unmixed, atol=1e-11)
    assert np.mean((basis.constant * weights) ** 2) == pytest.approx(1)
    assert not np.tril(basis.R, -1).any()
    with pytest.raises(AttributeError, match="arnoldi"):
        _ = basis.H


@pytest.mark.parametrize("space", ["total", "max", "hyperbolic-cross"])
@pytest.mark.parametrize(
    "points",
    [
        np.r_[np.c_[np.cos(ANGLES), np.sin(ANGLES)], [[1e6, 3]]],
        np.c_[ANGLES, ANGLES],
        np.c_[ANGLES * (ANGLES < 3), ANGLES * (ANGLES > 3)],
    ],
    ids=["a circle and a far point", "exactly a line", "the two axes"],
)
def test_more_bits_do_not_hide_that_points_are_degenerate(points, space):
    with pytest.raises(vabench.Breakdown, match="degenerate"):
        vabench.fit(points, noisy(points), 6, "va-lower", space)


def test_nor_do_steep_weights():
    points = np.c_[np.cos(ANGLES), np.sin(ANGLES)]
    with pytest.raises(vabench.Breakdown, match="degenerate"):
        vabench.fit(points, noisy(points), 3, weights=heavy(1e30))


def test_between_remote_samples_even_the_rounding_of_the_values_is_followed():
    points = np.random.default_rng(1).normal(size=(2000, 1))
    fit = vabench.fit(points, np.sin(points[:, 0]), 26)
    at, indices = np.linspace(points.min(0), points.max(0), 99), np.arange(27)[:, None]
    exact = exact_values(points, np.sin(points[:, 0]), indices, at)
    np.testing.assert_allclose(fit(at), exact, atol=1e-13)


@pytest.mark.parametrize("domain", ["interval", "box", "simplex", "l-shape", "ball(dim=3)"])
@pytest.mark.parametrize("noise", [0, 0.1])
def test_ordinary_points_keep_the_short_recurrence(domain, noise):
    points = vabench.create("domain", domain).sample(3000, np.random.default_rng(0))
    values = np.exp(points[:, 0]) + noise * noisy(points)
    for weights in None, np.linspace(1, 30, 3000):
        assert vabench.fit(points, values, 9, weights=weights).info["recurrence"] == "short"


@pytest.mark.parametrize("name", ["far in 2D", "far in 1D", "complex", "heavy rows"])
def test_a_subset_gives_the_same_polynomial(monkeypatch, name):
    monkeypatch.setattr(solve, "KEPT_ENTRIES", 0)
    monkeypatch.setattr(solve, "_SUBSET_ENTRIES", 2**13)
    few, space, _, weights = PROBLEMS[name]
    points = np.r_[np.random.default_rng(3).random((3000, few.shape[1])), few]
    weights = None if weights is None else heavy(1e12, len(points))
    fit = vabench.fit(points, noisy(points), 7, weights=weights)
    assert fit.matrix is None
    assert fit.info["bits"] > 53
    assert distance(fit, points, noisy(points), space, 7, weights) < 1e-12


def test_derivatives_and_standard_errors_at_a_far_point_and_after_a_save():
    points = with_far([999, 700], count=40)
    values, powers = noisy(points), vabench.create("space", "total").indices(2, 4).tolist()
    vabench.fit(points, values, 4).save("fit.npz")
    fit = vabench.load_fit("fit.npz")

    def row(point, order=(0, 0)):
        def term(x, power, k):
            return mpmath.ff(power, k) * mpmath.mpf(x) ** (power - k)

        return [mpmath.fprod(map(term, point, index, order)) for index in powers]

    with mpmath.workdps(120):
        A, y = mpmath.matrix([row(point) for point in points]), mpmath.matrix(values.tolist())
        inverse = (A.T * A) ** -1
        c = inverse * (A.T * y)
        variance = mpmath.norm(A * c - y) ** 2 / (41 - 15)
        for point in points[-2:]:
            for order in (0, 0), (1, 0), (0, 1), (2, 1):
                exact = float(mpmath.fdot(row(point, order), c))
                assert fit.derivative(point, order) == pytest.approx(exact, rel=1e-11)
            u = mpmath.matrix(row(point))
            exact = float(mpmath.sqrt(variance * (u.T * inverse * u)[0]))
            assert fit.standard_error(point) == pytest.approx(exact, rel=1e-10)


def test_far_outside_the_samples_it_is_right_or_says_that_it_overflows():
    points, _, degree, _ = PROBLEMS["far in 2D"]
    fit, at = vabench.fit(points, noisy(points), degree), np.array([[1e7, -3e6], [-1e15, 2]])
    indices = vabench.create("space", "total").indices(2, degree)
    np.testing.assert_allclose(fit(at), exact_values(points, noisy(points), indices, at), 1e-12)
    with pytest.warns(vabench.AccuracyWarning, match="overflows"):
        lost, kept = fit([[1e40, 1e300], points[0]])
    assert np.isnan(lost)
    assert kept == pytest.approx(fit(points[0]), rel=1e-14)


def test_the_limit_on_memory_gives_a_warning(monkeypatch):
    monkeypatch.setattr(samples, "MOST_LIMBS", 0)
    points = with_far([1e3])
    with pytest.warns(vabench.AccuracyWarning, match="bits do not suffice"):
        solve.block_least_squares(points, np.arange(25)[:, None], noisy(points), np.ones(301))


def test_the_replay_with_more_bits_catches_a_wrong_estimate(monkeypatch):
    monkeypatch.setattr(LimbReplay, "needed_bits", property(lambda replay: replay.overflowed + 60))
    points = with_far([1e3])
    with pytest.warns(vabench.AccuracyWarning, match="bits do not suffice"):
        solve.block_least_squares(points, np.arange(12)[:, None], noisy(points), np.ones(301))


@pytest.mark.parametrize("name", ["extended-total", "extended-max", "limbs-total"])
def test_saved_fits_with_a_far_point_give_their_values(name):
    path = ROOT / "tests" / "fixtures" / "fits-far" / name
    fit, table = vabench.load_fit(path.with_suffix(".npz")), np.loadtxt(path.with_suffix(".txt"))
    np.testing.assert_allclose(fit(table[:, :2]), table[:, 2], rtol=1e-12)
    np.testing.assert_allclose(fit.standard_error(table[:, :2]), table[:, 3], rtol=1e-12)
