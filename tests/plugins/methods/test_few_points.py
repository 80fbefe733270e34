import math

import numpy as np
import pytest

import vabench
from vabench_plugins.bases import Monomials
from vabench_plugins.methods.few_points import VACompress, VAGreedy
from vabench_plugins.solvers import barriers

# A domain, a space, a degree, and the dimension of the space of the |p|².
PROBLEMS = [
    ("interval", "total", 0, 1),
    ("two-intervals", "total", 7, 15),
    ("l-shape", "total", 1, 6),
    ("l-shape", "total", 6, math.comb(14, 2)),
    ("simplex", "max", 3, 7**2),
    ("ball(dim=3)", "total", 3, math.comb(9, 3)),
    ("complex(l-shape)", "total", 5, 6**2),
]


def problem(domain, space, degree, count=900, spread=0, seed=0, sampler="random"):
    rng = np.random.default_rng(seed)
    points = vabench.create("sampler", sampler).sample(vabench.create("domain", domain), count, rng)
    if domain.startswith("complex"):
        points = points @ [[1], [1j]]
    indices = vabench.create("space", space).indices(points.shape[1], degree)
    weights = np.exp(spread * rng.standard_normal(len(points)))
    return vabench.Problem(
        points, lambda x: np.cos(x[:, 0]), vabench.IndexSet(indices, degree), None, weights, rng
    )


def spectrum(problem, fit):
    """Of the chosen points' Gram matrix, in an orthonormal basis that the method never saw."""
    A = Monomials(problem.space.indices)(problem.points - problem.points.mean(axis=0))
    Q = np.linalg.qr(problem.weights[:, None] * A)[0] * np.sqrt(len(A))
    B = (fit.weights / problem.weights[fit.rows])[:, None] * Q[fit.rows]
    return np.linalg.eigvalsh(B.conj().T @ B)


@pytest.mark.parametrize("spread", [0, 1.5])
@pytest.mark.parametrize(("domain", "space", "degree", "most"), PROBLEMS)
def test_compression_keeps_the_gram_matrix_with_few_points(domain, space, degree, most, spread):
    given = problem(domain, space, degree, spread=spread)
    fit = VACompress().fit(given)
    assert given.evaluations == len(fit.rows) <= most
    assert (fit.weights > 0).all()
    np.testing.assert_allclose(spectrum(given, fit), 1, atol=1e-8)


@pytest.mark.parametrize("method", [VACompress, VAGreedy])
def test_any_lower_set_is_served_by_its_basis(method):
    given = problem("simplex", "hyperbolic-cross", 7)
    indices = given.space.indices
    fit = method(basis="lower").fit(given)
    least, greatest = spectrum(given, fit)[[0, -1]]
    if method is VACompress:
        assert len(fit.rows) <= len({tuple(a + b) for a in indices for b in indices})
    assert greatest / least <= (1 + 1e-7 if method is VACompress else 34)


@pytest.mark.parametrize("method", ["va-compress", "va-greedy"])
def test_several_outputs_share_the_points(method):
    points = problem("l-shape", "total", 2).points
    outputs = np.column_stack([points[:, 0] ** 2, points.prod(axis=1)])
    np.testing.assert_allclose(vabench.fit(points, outputs, 2, method)(points), outputs, atol=1e-13)


@pytest.mark.parametrize("count", [7**2, 30**2])
def test_compression_of_a_grid_that_may_not_determine_twice_the_degree(count):
    given = problem("box", "total", 4, count, sampler="equispaced")
    fit = VACompress().fit(given)
    assert len(fit.rows) <= 45
    np.testing.assert_allclose(spectrum(given, fit), 1, atol=1e-8)


def test_compression_does_not_hide_a_basis_that_has_drifted():
    with pytest.raises(vabench.Breakdown, match="drifted"):
        VACompress(basis="columns").fit(problem("simplex", "total", 23, 2000))


@pytest.mark.parametrize(("size", "spread"), [("N", 0), ("2*N", 0), ("2*N", 1.5), ("9*N", 0)])
@pytest.mark.parametrize(("domain", "space", "degree"), [each[:3] for each in PROBLEMS])
def test_greedy_points_keep_the_bound_of_the_theorem(domain, space, degree, size, spread):
    given = problem(domain, space, degree, spread=spread)
    method, N = VAGreedy(size), len(given.space.indices)
    most = {"N": N + 1, "2*N": 2 * N, "9*N": 9 * N}[size]
    fit, root = method.fit(given), np.sqrt(most / N)
    assert given.evaluations == len(fit.rows) <= most
    least, greatest = spectrum(given, fit)[[0, -1]]
    assert greatest / least <= ((root + 1) / (root - 1)) ** 2
    assert least + greatest == pytest.approx(2)


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_needs_no_luck_in_the_draws(seed, monkeypatch):
    monkeypatch.setattr(barriers, "_BATCH", 1)
    given = problem("l-shape", "total", 4, 200, seed=seed)
    least, greatest = spectrum(given, VAGreedy("4*N").fit(given))[[0, -1]]
    assert greatest / least <= 9


def test_greedy_points_are_far_better_conditioned_than_as_many_random_draws():
    given = problem("l-shape", "total", 8, 3000)
    greedy, drawn = (
        spectrum(given, method.fit(given))
        for method in (VAGreedy(), vabench.create("method", "va-weight(size='2*N')"))
    )
    assert greedy[-1] / greedy[0] < 5 < 20 < drawn[-1] / drawn[0]


@pytest.mark.parametrize("method", [VACompress, VAGreedy])
def test_too_few_samples_to_choose_from_are_all_kept(method):
    given = problem("l-shape", "total", 3, 18)
    fit = method(max_points=5).fit(given)
    assert len(fit.rows) == 18
    np.testing.assert_allclose(spectrum(given, fit), 1)


@pytest.mark.parametrize(("method", "needed"), [(VACompress, 3003), (VAGreedy, 1560)])
def test_what_it_cannot_afford_is_declined_before_any_work(method, needed, monkeypatch):
    monkeypatch.delattr("vabench_plugins.methods.few_points.orthogonalize")
    with pytest.raises(vabench.Unsupported, match=rf"Give {method.name}\(max_points={needed}\)"):
        method().fit(problem("ellipse", "total", 38, 4000))
