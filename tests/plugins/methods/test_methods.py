from math import factorial

import mpmath
import numpy as np
import pytest

import vabench
from vabench.contracts.space import index_set
from vabench_plugins.bases import (
    Legendre,
    Monomials,
    arnoldi,
    block_arnoldi,
    lower_arnoldi,
    qr_of_monomials,
)
from vabench_plugins.solvers import christoffel_draw, fekete_rows, lawson, least_squares

VARIANTS = [
    "va(orthogonalization=cgs)",
    "va(orthogonalization=mgs)",
    "vandermonde(solver=svd)",
    "vandermonde(solver=pivoted)",
    "va-weight(basis=block)",
    "va-lawson(basis=block)",
    "va-fekete(basis=columns)",
    "va-weight(basis=lower)",
    "va-lawson(basis=lower)",
    "va-fekete(basis=lower)",
]
METHODS = [{"qr": "qr(legendre)"}.get(name, name) for name in vabench.names("method")] + VARIANTS
LEAST_SQUARES = ["vandermonde", "va", "legendre-box", "va-block", "frame", *VARIANTS[:4]]
ARNOLDI = ["va", "va-block", "va-weight", "va-lawson", "va-fekete"]
RECURRENCES = [*ARNOLDI, "va-lower"]


def sample(domain, count, seed=0):
    return vabench.create("domain", domain).sample(count, np.random.default_rng(seed))


def indices(space, dim, degree):
    return vabench.create("space", space).indices(dim, degree)


def monomials(points, powers):
    return (points[:, None] ** powers).prod(axis=2)


def outside_span(columns, space):
    Q = np.linalg.qr(space)[0]
    columns = columns / np.linalg.norm(columns, axis=0)
    return np.abs(columns - Q @ (Q.T @ columns)).max()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("space", ["total", "max"])
@pytest.mark.parametrize(("domain", "degree"), [("simplex", 4), ("l-shape", 5), ("simplex(3)", 2)])
def test_basis_spans_exactly_the_space(method, space, domain, degree):
    points, fresh = sample(domain, 600), sample(domain, 300, seed=1)
    basis = vabench.fit(points, np.exp(points[:, 0]), degree, method, space).basis(fresh)
    wanted = monomials(fresh, indices(space, points.shape[1], degree))
    assert basis.shape == wanted.shape
    assert outside_span(basis, wanted) < 1e-8
    assert outside_span(wanted, basis) < 1e-8


def fit_as_it_is(method, points, degree, space="total"):
    """Without ``vabench.fit``, which would turn to another method or a smaller space."""
    powers = index_set(vabench.create("space", space), points.shape[1], degree)
    return vabench.create("method", method).fit(vabench.Problem(points, points[:, 0], powers))


@pytest.mark.parametrize("method", ARNOLDI)
def test_arnoldi_declines_a_space_that_it_would_miss(method):
    points = sample("simplex", 300)
    with pytest.raises(vabench.Unsupported, match="cannot span"):
        fit_as_it_is(method, points, 7, "hyperbolic-cross")


@pytest.mark.parametrize("method", LEAST_SQUARES)
def test_weighted_least_squares_agrees_with_mpmath(method):
    points, rng = sample("ellipse", 40), np.random.default_rng(1)
    values, weights = rng.standard_normal(40), rng.uniform(0.1, 3, 40)
    with mpmath.workdps(50):
        powers = indices("total", 2, 3).tolist()
        A = mpmath.matrix(
            [[mpmath.mpf(x) ** i * mpmath.mpf(y) ** j for i, j in powers] for x, y in points]
        )
        W = mpmath.diag(weights.tolist())
        exact = A * mpmath.lu_solve(W * A, W * mpmath.matrix(values.tolist()))
    fit = vabench.fit(points, values, 3, method, weights=weights)
    np.testing.assert_allclose(fit(points), [float(value) for value in exact], atol=1e-11)


@pytest.mark.parametrize("build", [arnoldi, block_arnoldi, lower_arnoldi, qr_of_monomials])
def test_q_has_the_papers_scaling_and_is_the_weighted_basis(build):
    points, weights = sample("l-shape", 500), np.random.default_rng(0).uniform(0, 2, 500)
    basis, Q = build(points, indices("total", 2, 6), weights)
    np.testing.assert_allclose(Q.T @ Q / 500, np.eye(28), atol=1e-13)
    np.testing.assert_allclose(weights[:, None] * basis(points), Q, atol=1e-10)


@pytest.mark.parametrize("build", [arnoldi, block_arnoldi, lower_arnoldi])
def test_gauss_points_give_the_legendre_polynomials(build):
    nodes, masses = np.polynomial.legendre.leggauss(60)
    basis, _ = build(nodes[:, None], np.arange(41)[:, None], np.sqrt(30 * masses))
    for x in -1, 0.3, 0.99:
        exact = float(mpmath.legendre(40, x) * mpmath.sqrt(81))
        assert basis(np.array([[x]]))[0, 40] == pytest.approx(exact, rel=1e-10)


def test_legendre_is_orthonormal_on_its_box():
    nodes, masses = np.polynomial.legendre.leggauss(8)
    grid = np.array([(2 + x, 3 * y) for x in nodes for y in nodes])
    table = Legendre(indices("max", 2, 5), np.array([1.0, -3]), np.array([3.0, 3]))(grid)
    gram = table.T @ (np.outer(masses, masses).reshape(-1, 1) / 4 * table)
    np.testing.assert_allclose(gram, np.eye(36), atol=1e-13)


def test_monomials_are_raw():
    assert Monomials(np.array([[0, 0], [3, 0], [1, 2]]))(np.array([[10.0, -2]])).tolist() == [
        [1, 1000, 40]
    ]


def test_gram_schmidt_once_loses_the_orthogonality_that_twice_keeps():
    points, powers = np.geomspace(1e-6, 1, 120)[:, None], np.arange(90)[:, None]
    loss = {}
    for variant in "cgs2", "cgs", "mgs":
        Q = arnoldi(points, powers, orthogonalization=variant)[1]
        loss[variant] = np.linalg.norm(Q.T @ Q / 120 - np.eye(90), 2)
    assert loss["cgs2"] < 1e-14
    assert min(loss["cgs"], loss["mgs"]) > 1e-3


@pytest.mark.parametrize("method", RECURRENCES)
@pytest.mark.parametrize(("origin", "size"), [((181_000, 333_000), 1024), ((1.7e9,), 2**20)])
def test_map_coordinates_and_timestamps_lose_no_accuracy(method, origin, size):
    # Binary fractions, so that the shifted points are exactly the same set.
    unit, fresh = np.random.default_rng(0).integers(0, 2**20, (2, 3000, len(origin))) / 2**20
    f = vabench.create("function", "sin-exp-cos")
    errors = [
        np.abs(vabench.fit(move(unit), f(unit), 20, method)(move(fresh)) - f(fresh)).max()
        for move in (lambda p: p, lambda p: origin + size * p)
    ]
    assert errors[0] < 1e-10
    assert errors[1] <= 2 * errors[0] + 1e-14


@pytest.mark.parametrize(
    ("method", "scale"),
    [
        (method, scale)
        for method in METHODS
        for scale in (1e-200, 1e200, 0, -3 if method == "va-minimax" else 2 - 3j)
    ],
)
def test_fit_scales_with_the_values(method, scale):
    points = sample("annulus", 200)
    values = 1 + points[:, 0] * points[:, 1] ** 2
    np.testing.assert_allclose(
        vabench.fit(points, scale * values, 3, method)(points), scale * values, rtol=1e-11
    )


def degenerate_points():
    t = np.linspace(0, 6, 300)
    grid = np.stack(np.meshgrid(np.arange(31.0), np.arange(60.0)), axis=-1).reshape(-1, 2)
    return {
        "line": (np.column_stack([t, 2 * t + 1]), 2),
        "far line": (np.column_stack([181_000 + t, 333_000 + t / 3]), 1),
        "circle": (np.column_stack([np.cos(t), np.sin(t)]), 2),
        "repeats": (np.tile(sample("ball", 9), (20, 1)), 3),
        "one point": (np.ones((10, 1)), 1),
        "coarse grid": (grid, 31),
    }


@pytest.mark.parametrize("method", RECURRENCES)
@pytest.mark.parametrize("shape", degenerate_points())
def test_degenerate_points_break_down(method, shape):
    points, degree = degenerate_points()[shape]
    with pytest.raises(vabench.Breakdown):
        fit_as_it_is(method, points, degree)


@pytest.mark.parametrize("method", ["va-weight", "qr-weight", "va-fekete"])
def test_subsampling_evaluates_only_what_it_draws(method):
    points, asked = sample("l-shape", 5000), []

    def costly(x, y):
        asked.extend(zip(x, y, strict=True))
        return np.sin(x * y)

    fit = vabench.fit(points, costly, 5, method)
    assert sorted(asked) == sorted(map(tuple, points[fit.rows]))
    assert 21 <= len(asked) <= np.ceil(21 * np.log(21))
    assert method != "va-fekete" or len(asked) == 21


@pytest.mark.parametrize(("size", "draws"), [("N*log(N)", 64), ("3*N", 63), ("1", 21)])
def test_size_rule_is_never_below_n(size, draws):
    points = sample("ball", 50_000)
    assert vabench.fit(points, points[:, 0], 5, f"va-weight(size='{size}')").info["draws"] == draws


def test_christoffel_draws_follow_the_row_norms_and_are_unbiased():
    Q = arnoldi(sample("simplex", 60), indices("total", 2, 3))[1]
    draw = christoffel_draw(Q, 10**8, np.random.default_rng(0))
    B = draw.weights[:, None] * Q[draw.rows]
    np.testing.assert_allclose(B.T @ B, np.eye(10), atol=2e-3)
    assert np.trace(B.T @ B) == pytest.approx(10)  # Exactly so only for these probabilities.


def test_lawson_brackets_the_best_error_of_exp():
    x = np.cos(np.linspace(0, np.pi, 2001))
    info = vabench.fit(x, np.exp(x), 3, "va-lawson(iterations=300)").info
    assert info["iterations"] == 300
    assert 5.5e-3 < info["lower_bound"] < 5.5284e-3 < info["upper_bound"] < 5.56e-3


def test_lawson_returns_its_best_iterate():
    points = sample("interval", 300, seed=3)
    A, values = monomials(points, np.arange(9)[:, None]), np.sign(points[:, 0])
    results = [lawson(A, values, steps) for steps in range(15)]
    errors = [np.abs(A @ result.coefficients - values).max() for result in results]
    assert errors == sorted(errors, reverse=True)
    assert errors == pytest.approx([result.upper_bound for result in results])


def test_lawson_claims_no_bound_at_rounding_level():
    x = np.linspace(-1, 1, 200)
    info = vabench.fit(x, x**3, 5, "va-lawson").info
    assert (info["iterations"], info["lower_bound"]) == (0, 0)


def test_lawson_finds_the_gmres_polynomial_of_a_disk():
    """On |z − 2| ≤ 1 the least residual polynomial is (1 − z/2)ⁿ, of size 2⁻ⁿ."""
    z = 2 + np.exp(2j * np.pi * np.random.default_rng(0).random(400))
    q = vabench.fit(z, 1 / z, 5, "va-lawson(iterations=100)", weights=abs(z))
    assert np.abs(1 - z * q(z)).max() == pytest.approx(2.0**-6, rel=2e-3)


@pytest.mark.parametrize("method", ["vandermonde", "qr-weight", *RECURRENCES, *VARIANTS[:3]])
def test_complex_fit_is_the_taylor_series(method):
    z = np.exp(2j * np.pi * np.random.default_rng(0).random(900))
    inner = np.array([0, 0.3 - 0.4j])
    taylor = sum(inner**k / factorial(k) for k in range(25))
    np.testing.assert_allclose(vabench.fit(z, np.exp(z), 20, method)(inner), taylor, atol=1e-13)


def test_fekete_points_of_an_interval_are_near_gauss_lobatto():
    x = np.linspace(-1, 1, 2001)
    rows = fekete_rows(arnoldi(x[:, None], np.arange(11)[:, None])[1])
    lobatto = np.r_[-1, np.polynomial.Legendre.basis(10).deriv().roots(), 1]
    np.testing.assert_allclose(x[rows], lobatto, atol=0.06)


@pytest.mark.filterwarnings("ignore::vabench.AccuracyWarning")
def test_frame_keeps_its_coefficients_small():
    points = sample("simplex", 1500)
    values = np.abs(points[:, 0] - 0.3)
    frame, plain = (vabench.fit(points, values, 14, m) for m in ("frame(1e-4)", "legendre-box"))
    sigma = np.linalg.svd(frame.matrix, compute_uv=False)
    assert frame.info["rank"] == np.count_nonzero(sigma > 1e-4 * sigma[0]) < 120
    assert np.linalg.norm(frame.coefficients) < 1e-3 * np.linalg.norm(plain.coefficients)


def test_least_squares_over_many_chunks_agrees_with_numpy():
    rng = np.random.default_rng(0)
    A, b, w = rng.standard_normal((30_000, 90)), rng.standard_normal(30_000), rng.random(30_000)
    expected = np.linalg.lstsq(w[:, None] * A, w * b)[0]
    np.testing.assert_allclose(least_squares(A, b, w), expected, atol=1e-14)


@pytest.mark.parametrize("method", ["va", "va-block", "legendre-box"])
def test_problem_is_the_same_through_the_plugin_interface(method):
    points = sample("ellipse", 200)
    space = index_set(vabench.create("space", "total"), 2, 4)
    problem = vabench.Problem(points, np.cos(points[:, 1]), space)
    direct = vabench.create("method", method).fit(problem)
    assert problem.evaluations == 200
    np.testing.assert_array_equal(
        direct(points), vabench.fit(points, np.cos(points[:, 1]), 4, method)(points)
    )


@pytest.mark.parametrize(
    "method", [name for name in METHODS if vabench.create("method", name).supports_outputs]
)
@pytest.mark.parametrize("outputs", [1, 3, 60])  # The last is as many as there are points.
def test_several_outputs_are_fitted_as_each_alone(method, outputs):
    points, rng = sample("l-shape", 60), np.random.default_rng(0)
    values = rng.standard_normal((60, outputs))
    weights = None if "fekete" in method else rng.uniform(0.5, 2, 60)
    space = index_set(vabench.create("space", "total"), 2, 3)
    together, last = (
        vabench.create("method", method).fit(vabench.Problem(points, f, space, weights=weights))
        for f in (values, values[:, -1])
    )
    assert together.coefficients.shape == (10, outputs)
    np.testing.assert_allclose(together(points)[:, -1], last(points), atol=1e-12)
