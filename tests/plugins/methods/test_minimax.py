import numpy as np
import pytest
from scipy.optimize import linprog

import vabench
from vabench_plugins.bases import Legendre
from vabench_plugins.methods.minimax import VAMinimax
from vabench_plugins.solvers.minimax import largest_value, minimax

UGLY = {
    "kink": lambda x, y, rng: np.abs(x + 0.3) * np.cos(y),
    "jump": lambda x, y, rng: np.sign(x - 0.3),
    "spike": lambda x, y, rng: 1.0 * (np.arange(len(x)) == 7),
    "noise": lambda x, y, rng: rng.standard_normal(len(x)),
    "tiny": lambda x, y, rng: 1e-200 * np.exp(x * y),
}


def sample(domain, count, seed=0):
    return vabench.create("domain", domain).sample(count, np.random.default_rng(seed))


def best_fit(points, values, degree, weights=None, **options):
    indices = vabench.create("space", "total").indices(points.shape[1], degree)
    problem = vabench.Problem(points, values, vabench.IndexSet(indices, degree), weights=weights)
    return VAMinimax(**options).fit(problem)


def legendre(points, degree):
    indices = vabench.create("space", "total").indices(points.shape[1], degree)
    return Legendre(indices, points.min(axis=0), points.max(axis=0))(points)


def highs(A, f):
    constraints = np.column_stack([np.vstack([A, -A]), -np.ones(2 * len(A))])
    return linprog(np.eye(A.shape[1] + 1)[-1], constraints, np.r_[f, -f], bounds=(None, None)).fun


@pytest.mark.parametrize(
    ("function", "degree", "best"),
    [
        (np.abs, 2, 0.25 / 2),
        (np.abs, 4, 0.27048 / 4),
        (np.abs, 20, 0.27972 / 20),
        (np.exp, 2, 4.5017e-2),
        (np.exp, 4, 5.4667e-4),
        (lambda x: x**9, 8, 2.0**-8),
    ],
)
@pytest.mark.parametrize("count", [4001, 20_001])  # The second works on a subset of the rows.
def test_the_known_best_errors_on_an_interval(function, degree, best, count):
    x = np.cos(np.linspace(0, np.pi, count))
    assert best_fit(x[:, None], function(x), degree).info["upper_bound"] == pytest.approx(
        best, rel=1e-4
    )


def test_the_best_error_of_a_monomial_on_the_disk():
    angles = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    points = np.vstack([sample("ball", 600), np.column_stack([np.cos(angles), np.sin(angles)])])
    fit = best_fit(points, points[:, 0] ** 3 * points[:, 1] ** 2, 4)
    assert fit.info["upper_bound"] == pytest.approx(2.0**-4, rel=1e-5)


@pytest.mark.parametrize("name", UGLY)
@pytest.mark.parametrize("spread", [0, 2])
@pytest.mark.parametrize(
    ("domain", "degree", "count"), [("l-shape", 5, 300), ("simplex", 4, 17), ("ball", 0, 50)]
)
def test_the_bounds_enclose_the_answer_of_highs(name, spread, domain, degree, count):
    points, rng = sample(domain, count), np.random.default_rng(1)
    values, weights = UGLY[name](*points.T, rng), np.exp(spread * rng.standard_normal(count))
    fit = best_fit(points, values, degree, weights, basis="columns" if spread else "block")
    lower, upper = fit.info["lower_bound"], fit.info["upper_bound"]
    assert 0 <= upper - lower <= 1e-6 * upper
    assert np.abs(weights * (values - fit(points))).max() == pytest.approx(upper, rel=1e-6, abs=0)
    exact = highs(weights[:, None] * legendre(points, degree), weights * values / upper)
    assert lower / upper - 1e-7 <= exact <= 1 + 1e-7


@pytest.mark.parametrize("name", UGLY)
def test_working_on_a_subset_of_the_rows_changes_nothing(name):
    points = sample("l-shape", 12_000)
    values = UGLY[name](*points.T, np.random.default_rng(1))
    Q = np.linalg.qr(legendre(points, 3))[0] * np.sqrt(len(points))
    found = minimax(Q, values)
    errors = (values - Q @ found.coefficients) / found.upper_bound
    assert np.abs(errors).max() == pytest.approx(1)
    assert found.lower_bound >= (1 - 1e-6) * found.upper_bound
    # No polynomial does better even on the few rows where this one is worst.
    worst = np.argsort(-np.abs(errors))[:300]
    assert highs(Q[worst], errors[worst]) == pytest.approx(1, abs=2e-6)


def test_near_rounding_level_the_bounds_meet_to_rounding():
    points = sample("interval", 500)
    for degree in 10, 12, 25:
        info = best_fit(points, np.exp(points[:, 0]), degree).info
        assert 0 <= info["upper_bound"] - info["lower_bound"] <= 3e-14
    assert best_fit(points, np.zeros(500), 3).info["upper_bound"] == 0


def test_it_beats_ten_lawson_steps_and_respects_their_lower_bound():
    points = sample("l-shape", 2000)
    values = UGLY["kink"](*points.T, None)
    lawson = vabench.fit(points, values, 8, "va-lawson").info
    best = best_fit(points, values, 8).info
    assert lawson["lower_bound"] < best["lower_bound"] < lawson["upper_bound"] / 1.05
    assert best["objective"] == "max"


def test_best_error_in_a_hyperbolic_cross():
    # The Chebyshev polynomial T₂₄ equioscillates along the lower edge, where the degree is 23.
    x = np.cos(np.linspace(0, np.pi, 481))
    points = np.vstack([np.column_stack([x, -np.ones(481)]), sample("l-shape", 1500)])
    values = np.cos(24 * np.arccos(points[:, 0]))
    space = vabench.IndexSet(vabench.create("space", "hyperbolic-cross").indices(2, 23), 23)
    reference = vabench.Reference(space, points, values, points, values)
    found = vabench.create("metric", "best-error").measure_problem(reference)
    assert found["best_error"] == pytest.approx(1, rel=2e-6)


def test_complex_values_are_declined_with_a_cure():
    points = sample("interval", 20)
    with pytest.raises(vabench.Unsupported, match="va-lawson"):
        best_fit(points, 1j * points[:, 0], 2)


@pytest.mark.parametrize("degree", [0, 1, 9])
def test_the_largest_value_beyond_an_interval_is_chebyshevs(degree):
    x = np.cos(np.linspace(0, np.pi, 181))
    Q, R = np.linalg.qr(np.vander(x, degree + 1))
    at = np.linalg.solve(R.T, np.vander([3.0], degree + 1)[0])
    found = largest_value(Q * np.sqrt(181), at * np.sqrt(181))
    assert found == pytest.approx(np.cosh(degree * np.arccosh(3)), rel=2e-6)
