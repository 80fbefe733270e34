import tracemalloc

import numpy as np
import pytest

import vabench
from vabench_plugins.bases.block import short, solve

# The check of vabench.fit rightly objects to the fits that these tests spoil on purpose.
unchecked = pytest.mark.filterwarnings("ignore::vabench.AccuracyWarning")

DOMAINS = [
    "interval",
    "two-intervals",
    "interval(1000, 1001)",
    "ellipse",
    "simplex",
    "l-shape",
    "annulus(0.9)",
    "union",
    "ball(dim=3)",
    "simplex(dim=3)",
    "box(dim=4)",
]
TOP_DEGREE = {"total": [90, 18, 7, 4], "max": [90, 11, 4, 2]}
TARGETS = [
    lambda u: np.exp(u.sum(1)),
    lambda u: abs(u - 0.4).sum(1),
    lambda u: np.cos(9 * u.sum(1)),
]


def sample(domain, count):
    return vabench.create("domain", domain).sample(count, np.random.default_rng(0))


@unchecked
@pytest.mark.parametrize("seed", range(300))
def test_error_is_within_a_small_factor_of_va(seed):
    rng = np.random.default_rng(seed)
    domain, space = vabench.create("domain", DOMAINS[seed % 11]), ["total", "max"][seed // 11 % 2]
    degree = int(rng.integers(TOP_DEGREE[space][domain.dimension - 1] + 1))
    size = vabench.create("space", space).size(domain.dimension, degree)
    points = domain.sample(int(size * rng.choice([1, 1.1, 1.5, 2, 5, 15])), rng)
    fresh, (lower, upper) = domain.sample(1000, rng), domain.bounds()
    values, truth = (TARGETS[seed % 3]((p - lower) / (upper - lower)) for p in (points, fresh))
    weights = rng.uniform(0.1, 10, len(points)) if seed % 4 == 0 else None
    va, ours = (vabench.fit(points, values, degree, m, space, weights) for m in ("va", "va-block"))
    # With M near N, one rounding error in the values moves any fit by this much. Below that level,
    # the ratio of two errors is chance.
    noise = 1e-14 * np.abs(values).max() * np.abs(va.basis(fresh)).max()
    assert np.abs(ours(fresh) - truth).max() <= 3 * np.abs(va(fresh) - truth).max() + noise


@pytest.mark.parametrize(
    ("domain", "bound"),
    [("ellipse", 1e-10), ("annulus", 1e-10), ("simplex", 1e-6), ("l-shape", 1e-6)],
)
def test_replayed_basis_is_orthonormal_at_degree_30(domain, bound):
    points = sample(domain, 12_000)
    U = vabench.fit(points, points[:, 0], 30).basis(np.nextafter(points, np.inf))
    assert np.abs(U.T @ U / 12_000 - np.eye(496)).max() < bound


@unchecked
def test_it_finds_the_least_squares_polynomial_that_va_drifts_from():
    points = sample("ellipse", 4000)
    values = vabench.create("function", "abs-product")(points)
    residuals = {m: vabench.fit(points, values, 26, m)(points) - values for m in ("va", "va-block")}
    # The least-squares residual is orthogonal to every polynomial of the space.
    x, y = (points / [2, 3] - 1).T
    tests = np.polynomial.chebyshev.chebvander2d(x, y, [13, 13])
    slack = {m: np.abs(r @ tests).max() / np.abs(r).sum() for m, r in residuals.items()}
    assert slack["va-block"] < 1e-12 < 1e-7 < slack["va"]


@unchecked
@pytest.mark.parametrize(
    ("domain", "degree", "count", "recurrence"),
    [
        ("interval", 79, 100, "full"),
        ("simplex", 20, 231, "full"),
        ("ellipse", 10, 2000, "short"),
    ],
)
def test_it_chooses_its_recurrence_and_stays_orthogonal(domain, degree, count, recurrence):
    points = sample(domain, count)
    fit = vabench.fit(points, points[:, 0], degree)
    assert fit.info["recurrence"] == recurrence
    assert np.abs(fit.matrix.T @ fit.matrix / count - np.eye(len(fit.coefficients))).max() < 1e-13


@pytest.mark.parametrize(
    ("domain", "space", "degree"),
    [("ellipse", "total", 24), ("box", "max", 17), ("interval", "total", 299)],
)
def test_a_large_fit_never_holds_all_of_q(domain, space, degree):
    points = sample(domain, 40_000)
    tracemalloc.start()
    fit = vabench.fit(points, np.exp(points[:, 0] / 4), degree, space=space)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert fit.matrix is None
    assert peak < 0.35 * 8 * 40_000 * len(fit.coefficients)
    np.testing.assert_allclose(fit(points), np.exp(points[:, 0] / 4), atol=1e-13)


@unchecked
@pytest.mark.parametrize("seed", range(10))
def test_refinement_mends_a_loss_of_orthogonality(monkeypatch, seed):
    monkeypatch.setattr(solve, "KEPT_ENTRIES", 0)
    monkeypatch.setattr(short, "_TOLERANCE", np.inf)  # Else the full recurrence would take over.
    rng = np.random.default_rng(seed)
    points = np.nextafter(np.linspace(-1, 1, 100), rng.choice([-2, 2], 100))[:, None]
    exact = vabench.fit(points, rng.standard_normal(100), 67, "va")
    in_space = exact.matrix @ exact.coefficients
    refined = vabench.fit(points, in_space, 67, "va-block")
    monkeypatch.setattr(short, "refined", lambda found, *_: found.coefficients)
    rough = vabench.fit(points, in_space, 67, "va-block")
    assert refined.info["recurrence"] == "short"
    # The loss shows at the ends. In the middle, the rough fit's error is a matter of chance.
    errors = [np.abs(fit(points) - in_space).max() for fit in (refined, rough)]
    assert errors[0] < 1e-13 < 1e-9 < errors[1]


def test_a_thin_slanted_strip_is_not_degenerate():
    along, across = np.random.default_rng(0).uniform(-1, 1, (2, 2000))
    points = np.column_stack([along, along + 1e-6 * across])
    values = np.cos(along + across)
    np.testing.assert_allclose(vabench.fit(points, values, 14)(points), values, atol=1e-8)


def test_zero_weights_remove_points():
    points = sample("l-shape", 400)
    values, weights = np.abs(points[:, 0]), (np.arange(400) < 250) * 1.0
    with_zeros = vabench.fit(points, np.where(weights, values, 1e9), 6, weights=weights)
    without = vabench.fit(points[:250], values[:250], 6, "va")
    np.testing.assert_allclose(with_zeros(points), without(points), atol=1e-11)
