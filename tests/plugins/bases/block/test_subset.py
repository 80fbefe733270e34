"""Each recurrence, holding all of Q, two blocks or nothing, against the exact polynomial."""

import tracemalloc

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import vabench
from vabench_plugins.bases.block import solve as block
from vabench_plugins.exact import exact_values

TRIANGLE = "region('x + y <= 0', [-1, -1], [1, 1])"
THIN_L = "region('min(x, y) <= -0.8', [-1, -1], [1, 1])"


def sample(domain, count, seed=0):
    return vabench.create("domain", domain).sample(count, np.random.default_rng(seed))


def kinked(points):
    return np.abs(points[:, 0] + 0.3) * np.abs(points[:, 1] + 0.2) + np.abs(points[:, 1] + 0.9)


def solve(points, space, degree, weights=None):
    indices = vabench.create("space", space).indices(points.shape[1], degree)
    weights = np.ones(len(points)) if weights is None else weights
    return block.block_least_squares(points, indices, kinked(points), weights), indices


def forward_error(found, indices, points, weights=None):
    exact = exact_values(points, kinked(points), indices, points[:500], weights)
    return np.abs(found.basis.combine(points[:500], found.coefficients) - exact).max()


def replayed_loss(found, points):
    U = found.basis(np.nextafter(points, np.inf))
    return np.abs(U.T @ U / len(U) - np.eye(U.shape[1])).max()


@pytest.mark.parametrize(
    ("domain", "space", "degree", "bound"),
    [
        (TRIANGLE, "max", 20, 1e-11),
        (TRIANGLE, "max(caps=[30, 12])", 30, 1e-9),
        (TRIANGLE, "total(caps=[18, 5])", 18, 1e-11),
        (THIN_L, "total", 30, 1e-11),
        ("simplex(dim=3)", "max", 4, 1e-12),
        ("simplex(dim=4)", "max", 2, 1e-12),
    ],
)
def test_it_finds_the_exact_polynomial(domain, space, degree, bound):
    points = sample(domain, 6000)
    assert forward_error(*solve(points, space, degree), points) < bound


@pytest.mark.slow
def test_the_replayed_basis_is_orthonormal_at_maximum_degree_30():
    points = sample(TRIANGLE, 6000)
    assert replayed_loss(solve(points, "max", 30)[0], points) < 1e-6


@pytest.mark.parametrize("held", [0, 2**40], ids=["a subset", "two blocks"])
@pytest.mark.parametrize(
    ("domain", "space", "degree", "spread"),
    [(TRIANGLE, "total", 12, 6), ("l-shape", "max", 8, 0), (THIN_L, "total", 20, 0)],
)
def test_holding_less_gives_the_same_polynomial(monkeypatch, held, domain, space, degree, spread):
    monkeypatch.setattr(block, "KEPT_ENTRIES", 0)
    monkeypatch.setattr(block, "HELD_ENTRIES", held)
    monkeypatch.setattr(block, "_SUBSET_ENTRIES", 0)
    points = sample(domain, 5000)
    weights = 10 ** np.random.default_rng(1).uniform(-spread, spread, 5000)
    found, indices = solve(points, space, degree, weights)
    assert found.matrix is None
    assert held or found.basis.mixing is not None
    assert forward_error(found, indices, points, weights) < 1e-8


def test_a_subset_finds_the_few_points_that_determine_the_polynomial(monkeypatch):
    monkeypatch.setattr(block, "KEPT_ENTRIES", 0)
    monkeypatch.setattr(block, "HELD_ENTRIES", 0)
    points = sample("box", 20_000)
    points[40:, 1] = points[40:, 0]  # All the others lie on a line.
    found, indices = solve(points, "total", 4)
    assert forward_error(found, indices, points) < 1e-11


def test_the_threads_share_the_same_sums():
    points, results = sample("ellipse", 50_000), []
    for threads in 1, 2:
        with threadpool_limits(threads):
            found, _ = solve(points, "total", 8)
        results.append(found.basis.combine(points[:200], found.coefficients))
    np.testing.assert_allclose(*results, rtol=1e-12, atol=1e-13)


@pytest.mark.parametrize(("domain", "recurrence"), [("ellipse", "short"), (THIN_L, "full")])
def test_the_memory_estimate_foresees_each_recurrence(domain, recurrence):
    points, method = sample(domain, 12_000), vabench.create("method", "va-block")
    space = vabench.IndexSet(vabench.create("space", "total").indices(2, 26), 26)
    problem = vabench.Problem(points, kinked(points), space)
    tracemalloc.start()
    fit = method.fit(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert fit.info["recurrence"] == recurrence
    estimate = method.memory(vabench.Shape(12_000, len(space.indices), 2, 26))
    if recurrence == "full":  # The manual says what the limbs take beyond the estimate.
        estimate += fit.matrix.nbytes * (fit.info["bits"] // 22 + 2)
    assert peak < estimate < 2 * peak
