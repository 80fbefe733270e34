import itertools
import tracemalloc

import numpy as np
import pytest

import vabench
from vabench_plugins.bases import Legendre, lower_arnoldi
from vabench_plugins.exact import exact_values


def sample(domain, count, seed=0):
    return vabench.create("domain", domain).sample(count, np.random.default_rng(seed))


def indices(space, dim, degree):
    return vabench.create("space", space).indices(dim, degree)


def random_lower_set(rng):
    """A union of boxes, or total degree with caps, in no order."""
    dim = rng.integers(1, 5)
    if rng.random() < 0.5:
        members = indices(f"total(caps={rng.integers(0, 5, dim).tolist()})", dim, rng.integers(7))
    else:
        tops = rng.integers(0, 1 + 8 // dim, (3, dim))
        members = sorted({i for top in tops for i in itertools.product(*map(range, top + 1))})
    return rng.permutation(np.array(members))


@pytest.mark.parametrize("seed", range(30))
def test_any_lower_set_is_spanned_exactly(seed):
    rng = np.random.default_rng(seed)
    powers = random_lower_set(rng)
    N, dim = powers.shape
    points, fresh = (sample(f"halfspace({dim})", 6 * N + 50, seed + k) for k in (0, 100))
    weights = rng.uniform(0.1, 2, len(points))
    basis, Q = lower_arnoldi(points, powers, weights)
    np.testing.assert_allclose(Q.T @ Q / len(Q), np.eye(N), atol=1e-12)
    np.testing.assert_allclose(weights[:, None] * basis(points), Q, atol=1e-8)
    # Any polynomial of the space is matched at other points, so the spans are equal.
    legendre, c = Legendre(powers, np.zeros(dim), np.ones(dim)), rng.standard_normal(N)
    coefficients = Q.T @ (weights * (legendre(points) @ c)) / len(Q)
    np.testing.assert_allclose(basis.combine(fresh, coefficients), legendre(fresh) @ c, atol=1e-8)


def test_a_hyperbolic_cross_in_many_variables():
    points, fresh = sample("annulus(dim=15)", 700), sample("annulus(dim=15)", 50, seed=1)
    powers = indices("hyperbolic-cross", 15, 3)
    c = np.random.default_rng(0).standard_normal(len(powers))
    values, truth = ((x[:, None] ** powers).prod(axis=2) @ c for x in (points, fresh))
    fit = vabench.fit(points, values, 3, "va-lower", "hyperbolic-cross")
    np.testing.assert_allclose(fit(fresh), truth, atol=1e-12)


@pytest.mark.parametrize(
    ("space", "degree", "bound"),
    [("hyperbolic-cross", 50, 1e-13), ("total", 20, 1e-12), ("total(caps=[22, 6])", 22, 1e-12)],
)
def test_it_finds_the_exact_polynomial_on_a_triangle(space, degree, bound):
    # With fewer points by the corners, the problem itself is ill-conditioned there.
    grid = np.cos(np.mgrid[0 : np.pi : 111j, 0 : np.pi : 111j]).reshape(2, -1).T
    points = grid[grid.sum(axis=1) <= 1e-9]
    fresh = np.vstack([2 * sample("simplex", 300) - 1, [[-1, -1], [-1, 1], [1, -1]]])
    values = np.abs(points[:, 0] + 0.3) * np.abs(points[:, 1] + 0.2)
    exact = exact_values(points, values, indices(space, 2, degree), fresh)
    fit = vabench.fit(points, values, degree, "va-lower", space)
    assert np.abs(fit(fresh) - exact).max() < bound


def test_total_degree_needs_no_final_qr():
    basis, _ = lower_arnoldi(sample("simplex", 1500), indices("total", 2, 8))
    np.testing.assert_allclose(basis.mixing, np.eye(45), atol=1e-9)


@pytest.mark.parametrize("degree", [0, 12])
def test_it_is_saved_and_differentiated(degree):
    points = sample("ellipse", 400)
    x, y = points.T
    values = x**3 * y**2 if degree else np.ones(400)
    vabench.fit(points, values, degree, "va-lower", "hyperbolic-cross").save("fit.npz")
    fit = vabench.load_fit("fit.npz")
    np.testing.assert_allclose(fit(points), values, atol=1e-10)
    slopes = fit.basis.derivative(points, (1, 1)) @ fit.coefficients
    np.testing.assert_allclose(slopes, 6 * x**2 * y * bool(degree), atol=1e-7)


@pytest.mark.parametrize("method", ["va-weight", "va-lawson", "va-fekete"])
def test_other_methods_take_the_basis(method):
    points = sample("l-shape", 500)
    values = points[:, 0] ** 9 - (points[:, 0] * points[:, 1]) ** 2
    fit = vabench.fit(points, values, 9, f"{method}(basis=lower)", "hyperbolic-cross")
    np.testing.assert_allclose(fit(points), values, atol=1e-12)


def test_points_are_chosen_for_a_hyperbolic_cross():
    chosen = vabench.points(
        "simplex", 9, methods="va-fekete(basis=lower)", spaces="hyperbolic-cross"
    )
    matrix = Legendre(indices("hyperbolic-cross", 2, 9), np.zeros(2), np.ones(2))
    assert len(chosen) == np.linalg.matrix_rank(matrix(chosen[["x", "y"]].to_numpy())) == 27


def test_a_dependence_that_no_single_step_sees_is_a_breakdown():
    t = np.linspace(0, 6, 200)
    with pytest.raises(vabench.Breakdown, match="degenerate"):
        lower_arnoldi(np.column_stack([np.cos(t), np.sin(t)]), indices("hyperbolic-cross", 2, 2))


@pytest.mark.parametrize(
    ("space", "dim", "degree", "count"), [("total", 10, 3, 600), ("hyperbolic-cross", 4, 20, 9000)]
)
def test_the_memory_estimate_holds(space, dim, degree, count):
    points, powers = sample(f"ball({dim})", count), indices(space, dim, degree)
    problem = vabench.Problem(points, points[:, 0], vabench.IndexSet(powers, degree))
    tracemalloc.start()
    vabench.create("method", "va-lower").fit(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < vabench.create("method", "va-lower").memory(
        vabench.Shape(count, len(powers), dim, degree)
    )
