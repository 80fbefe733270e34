import math

import numpy as np
import pytest
from scipy import stats

import vabench
from vabench import create
from vabench.contracts import geometry
from vabench.contracts.sampler import checked_weights

HALF_DISK = "region(where='x^2 + y^2 <= 1 and y >= 0', lower=[-1, 0], upper=[1, 1])"


def rng():
    return np.random.default_rng(0)


def draw(sampler, domain, count):
    return create("sampler", sampler).sample(create("domain", domain), count, rng())


@pytest.mark.parametrize(
    ("name", "share"),
    [
        ("interval(2, 5)", 1),
        ("two-intervals", 3 / 7),
        ("box(0, 1, dim=4)", 1),
        ("ball", math.pi / 4),
        ("ball(3, center=[1, 2, 3], radius=5)", math.pi / 6),
        ("simplex(dim=3)", 1 / 6),
        ("ellipse", 0.5959),
        ("ellipse(rho=-0.6514)", 0.5959),
        ("ellipse(0.96)", 0.28 * math.pi / 4),
        ("annulus(dim=3)", 7 * math.pi / 48),
        ("annulus", 3 * math.pi / 16),
        ("l-shape", 3 / 4),
        ("halfspace(dim=1)", (1 + 5**0.5) / 4),
        ("union", (math.pi / 4 + 0.75 * 1.25) / 4),
        ("complex(annulus(0.25))", 15 * math.pi / 64),
        (HALF_DISK, math.pi / 4),
        ("region('0 <= x1 <= x2 <= x3 <= x4', 0, [1, 1, 1, 1])", 1 / 24),
    ],
)
def test_share_of_the_box(name, share):
    domain = create("domain", name)
    lower, upper = domain.bounds()
    points = lower + (upper - lower) * stats.qmc.Sobol(len(lower), rng=0).random(2**17)
    assert domain.contains(points).mean() == pytest.approx(share, abs=1e-3)


@pytest.mark.parametrize("sampler", ["random", "sobol"])
@pytest.mark.parametrize(
    ("domain", "law"), [("simplex(dim=3)", stats.beta(1, 3)), ("ball", stats.semicircular)]
)
def test_points_are_uniform(sampler, domain, law):
    assert stats.kstest(draw(sampler, domain, 5000)[:, 0], law.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    "domain", ["two-intervals", "ellipse", "annulus(0.95)", "simplex(5)", "ball(6)"]
)
@pytest.mark.parametrize("count", [30, 1000, 4321])
def test_grid_is_sized_to_the_count(domain, count):
    # One more node on one axis is a large step for a small or high-dimensional grid.
    coarse = count == 30 or create("domain", domain).dimension > 2
    assert count <= len(draw("equispaced", domain, count)) <= (2 if coarse else 1.1) * count


@pytest.mark.parametrize(("inner", "dim"), [(0.5, 1), (0.5, 2), (0.9999, 2), (0.9, 15), (0.5, 100)])
def test_an_annulus_is_sampled_uniformly_in_any_dimension(inner, dim):
    points = draw("random", f"annulus({inner}, {dim})", 5000)
    radii = np.linalg.norm(points, axis=1)
    assert stats.kstest(radii**dim, stats.uniform(inner**dim, 1 - inner**dim).cdf).pvalue > 1e-3
    assert np.abs(points.mean(axis=0)).max() < 5 / math.sqrt(5000 * dim)


def test_the_sign_of_rho_is_the_slant_of_the_ellipse():
    for rho in 0.6514, -0.9:
        assert np.corrcoef(draw("random", f"ellipse({rho})", 5000).T)[0, 1] == pytest.approx(
            rho, abs=0.03
        )


def test_grids_are_the_textbook_ones():
    np.testing.assert_allclose(draw("equispaced", "interval", 5).ravel(), [-1, -0.5, 0, 0.5, 1])
    np.testing.assert_allclose(
        draw("chebyshev", "interval", 7).ravel(), -np.cos(np.arange(7) * np.pi / 6), atol=1e-15
    )
    np.testing.assert_allclose(
        draw("log-equispaced", "interval(-1000, -0.001)", 7).ravel(),
        -(10.0 ** np.arange(3, -4, -1)),
    )
    assert [len(np.unique(x)) for x in draw("equispaced", "box", 15**2).T] == [15, 15]


def test_a_domain_that_fills_little_of_its_box_is_served_or_refused():
    assert len(draw("random", "simplex(dim=8)", 100_000)) == 100_000
    assert 81 <= len(draw("equispaced", "simplex(dim=8)", 81)) < 170
    for sampler in "equispaced", "sobol":
        with pytest.raises(vabench.Unsupported, match="box"):
            draw(sampler, "simplex(dim=30)", 1000)


def test_whole_box_keeps_only_the_share_inside():
    assert len(draw("random(whole_box=True)", "ellipse", 100_000)) == pytest.approx(
        59_590, rel=0.01
    )


def test_boundary_points_lie_on_both_circles_of_an_annulus():
    radii = np.linalg.norm(draw("boundary", "complex(annulus)", 500), axis=1)
    assert set(radii.round(11)) == {0.5, 1}


def test_a_share_of_random_points_lies_on_the_boundary():
    radii = np.linalg.norm(draw("random(boundary=0.25)", "ball", 1000), axis=1)
    assert (len(radii), np.count_nonzero(radii > 1 - 1e-12)) == (1000, 250)


@pytest.mark.parametrize(
    ("sampler", "law"),
    [
        ("normal", stats.norm(4, 0.5)),
        ("normal(sigma=0.5)", stats.norm(4, 2)),
        ("lognormal", stats.lognorm(1, 2, 0.2)),
        ("lognormal(sigma=2, median=0.25)", stats.lognorm(2, 2, 1)),
    ],
)
def test_uneven_points_follow_their_law_cut_to_the_domain(sampler, law):
    x = draw(sampler, "interval(2, 6)", 5000)[:, 0]
    assert stats.kstest((law.cdf(x) - law.cdf(2)) / (law.cdf(6) - law.cdf(2)), "uniform")[1] > 1e-3


def test_a_law_that_misses_the_domain_is_refused():
    with pytest.raises(vabench.Unsupported, match="change its option sigma"):
        draw("normal(sigma=0.001)", "annulus", 10)


def test_outliers_lie_far_from_a_cluster():
    x = draw("outliers", "interval(0, 10)", 1001)[:, 0]
    assert x[-1] == 10
    assert stats.kstest(x[:-1], "uniform").pvalue > 1e-3
    distances = np.linalg.norm(draw("outliers(4, 0.01)", "simplex(20)", 300), axis=1)
    assert (len(distances), np.count_nonzero(distances > 0.01)) == (300, 4)
    with pytest.raises(vabench.Unsupported, match="no cluster"):
        draw("outliers(count=5)", "interval", 5)


def test_a_samplers_weights_are_checked():
    class Negative(vabench.Sampler):
        name, sample = "negative", None

        def residual_weights(self, points, rng):
            return -np.ones(len(points))

    points = np.zeros((4, 1))
    assert checked_weights(create("sampler", "random"), points, rng()) is None
    assert checked_weights(create("sampler", "heavy(1, 9)"), points, rng()).tolist() == [1, 1, 1, 9]
    with pytest.raises(vabench.InputError, match="above 0 for each of its 4 points"):
        checked_weights(Negative(), points, rng())


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("random(boundary=1)", "below 1"),
        ("random(boundary=-0.1)", "at least 0"),
        ("normal(sigma=0)", "above 0"),
        ("lognormal(median=inf)", "finite"),
        ("outliers(count=0)", "above 0"),
        ("outliers(spread=2)", "at most 1"),
        ("heavy(weight=-1)", "above 0"),
    ],
)
def test_bad_samplers_say_why(spec, message):
    with pytest.raises(vabench.InputError, match=message):
        create("sampler", spec)


def test_corners_are_found_from_the_membership_test_alone():
    triangle = create("domain", "region('y >= 0.2*x and y <= 3*x and x + y <= 1.2', -1, [2, 2])")
    found = geometry.search_corners(triangle)
    for vertex in (0, 0), (1, 0.2), (0.3, 0.9):
        assert np.linalg.norm(found - vertex, axis=1).min() < 1e-6


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("interval(2, 1)", "below upper"),
        ("interval(0, inf)", "finite"),
        ("box([0, 0], [1, 1, 1])", "disagree"),
        ("ball(dim=0)", "1 or more"),
        ("ball(dim=1000000000)", "limit"),
        ("ellipse(rho=1)", "between -1 and 1"),
        ("annulus(dim=0)", "1 or more"),
        ("complex(interval)", "dimension 2"),
        ("union([ball, interval])", "same dimension"),
        ("region('x^2 < -1', [0], [1])", "empty"),
        ("region('x + 1', [0], [1])", "not a condition"),
        ("region('z > 0', [0, 0], [1, 1])", "its variables are x, y"),
    ],
)
def test_bad_domains_say_why(spec, message):
    with pytest.raises(vabench.InputError, match=message):
        create("domain", spec)
