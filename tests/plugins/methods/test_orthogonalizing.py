"""The methods that take an orthogonalizer."""

from dataclasses import dataclass

import numpy as np
import pytest

import vabench
from vabench.conformance import assert_conforms
from vabench.contracts.method import checked_fit
from vabench.contracts.plugin import label
from vabench.contracts.space import index_set
from vabench_plugins.bases import Legendre, arnoldi, qr_of_monomials
from vabench_plugins.exact import exact_values
from vabench_plugins.methods.qr import QR
from vabench_plugins.methods.va import VA
from vabench_plugins.orthogonalizers.gram_schmidt import CGS2, MGS
from vabench_plugins.orthogonalizers.solving import solve_with
from vabench_plugins.solvers import least_squares

BY_COLUMNS = ["cgs", "mgs", "cgs2", "mgs2", "dcgs2", "householder", "rgs"]
ORTHOGONAL = BY_COLUMNS[:-1]
POINTS = vabench.create("domain", "simplex").sample(900, np.random.default_rng(0))
KINK = np.abs(POINTS[:, 0] - 0.3) * np.cos(POINTS[:, 1])


def fitted(method, degree, values=KINK, points=POINTS, space="total", weights=None):
    """The fit as a run takes it, with nothing checked or mended."""
    indices = index_set(vabench.create("space", space), points.shape[1], degree)
    problem = vabench.Problem(points, values, indices, weights=weights)
    return checked_fit(method.fit(problem), problem, method.name)


def loss(Q):
    return np.linalg.norm(np.eye(Q.shape[1]) - Q.conj().T @ Q / len(Q), 2)


@pytest.mark.parametrize(
    "method",
    [
        *(f"va({name})" for name in ("dcgs2", "householder", "rgs")),
        *("qr(monomial)", "qr(newton)", "qr(legendre, rgs)", "qr(chebyshev, cholqr2)"),
    ],
)
def test_conforms(method):
    assert_conforms(method, kind="method")


def test_a_name_a_class_and_an_instance_mean_the_same():
    assert VA("mgs") == VA(MGS) == VA(MGS()) == vabench.create("method", "va(mgs)")
    assert [label(VA()), label(VA(CGS2())), label(VA("mgs"))] == [
        *("va", "va", "va(orthogonalization=mgs)")
    ]
    method = QR("legendre", "bcgs2(block=8)", "single")
    assert vabench.create("method", label(method)) == method


@pytest.mark.parametrize("name", ORTHOGONAL)
def test_arnoldi_finds_the_recurrence_of_grams_polynomials(name):
    M, k = 200, np.arange(1, 25)
    basis, _ = arnoldi(np.arange(M, dtype=float)[:, None], np.arange(25)[:, None], None, name)
    beta = np.sqrt(k**2 * (M**2 - k**2) / (4 * (4 * k**2 - 1)))
    jacobi = np.diag(beta, 1) + np.diag(beta, -1)
    np.testing.assert_allclose(basis.scale * basis.H[:, 1:], jacobi[:, :-1], atol=1e-11)


@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-12), ("single", 1e-4)])
@pytest.mark.parametrize("name", ORTHOGONAL)
def test_arnoldi_finds_the_recurrence_of_hermites(name, precision, tolerance):
    nodes, masses = np.polynomial.hermite_e.hermegauss(40)
    heavy_first = np.argsort(-masses)  # Reflectors lose what the light rows of their pivots hold.
    nodes, masses = nodes[heavy_first], masses[heavy_first]
    powers = np.arange(16)[:, None]
    basis, _ = arnoldi(nodes[:, None], powers, np.sqrt(masses), name, precision=precision)
    found = basis.scale * basis.H.diagonal()[1:]
    np.testing.assert_allclose(found, np.sqrt(np.arange(1, 16)), rtol=tolerance)


@pytest.mark.parametrize("name", ["cgs2", "mgs2", "dcgs2", "householder"])
@pytest.mark.parametrize("turn", [1, np.exp(1j)])
def test_arnoldis_relation_holds_where_each_step_cancels_much(name, turn):
    # Clusters within clusters. Without its correction, DCGS2's residual is 1e4 times as large.
    x = turn * np.concatenate([c + 1e-6 * np.linspace(0, 1, 30) for c in (-1, -0.2, 0.5, 1)])
    basis, Q = arnoldi(x[:, None], np.arange(24)[:, None], None, name)
    X = (x[:, None] - basis.centre) / basis.scale
    assert np.abs(X * Q[:, :-1] - Q @ basis.H[:, 1:]).max() < 1e-13
    assert loss(Q) < 1e-13


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("name", BY_COLUMNS)
def test_points_on_a_circle_are_a_breakdown(name, precision):
    angles = np.linspace(0, 6, 300)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    with pytest.raises(vabench.Breakdown, match=r"after 5 of 6|Pythagoras"):
        fitted(VA(name, precision), 2, angles, circle)


def test_va_says_why_it_cannot_use_a_whole_matrix_orthogonalizer():
    with pytest.raises(vabench.Unsupported, match="one column at a time"):
        fitted(VA("cholqr2"), 3)


@pytest.mark.parametrize("name", vabench.names("orthogonalizer"))
def test_the_solve_is_as_good_as_householders_whatever_q_is(name):
    degree, weights = 9, np.random.default_rng(1).uniform(0.5, 2, len(POINTS))  # κ is near 1e6.
    fit = fitted(QR("legendre", name), degree, weights=weights)
    A = Legendre(fit.basis.monomials.indices, POINTS.min(axis=0), POINTS.max(axis=0))(POINTS)
    exact = A @ np.linalg.lstsq(weights[:, None] * A, weights * KINK)[0]
    assert np.abs(fit(POINTS) - exact).max() < 1e-9
    if name in ("cgs", "cholqr", "bcgs-pip", "rgs"):  # Where trusting Q would have failed.
        trusting = fit.matrix.T @ (weights * KINK) / len(POINTS)
        assert np.abs(fit.basis(POINTS) @ trusting - exact).max() > 1e-9


@pytest.mark.parametrize(
    "method", [VA("householder"), QR("legendre"), QR("chebyshev", "tsqr"), QR("legendre", "mgs")]
)
def test_heavy_rows_cost_no_digits(method):
    weights = np.where(np.isin(np.arange(len(POINTS)), [100, 500, 800]), 1e12, 1)
    fit = fitted(method, 4, weights=weights)
    exact = exact_values(
        POINTS, KINK, vabench.create("space", "total").indices(2, 4), POINTS, weights
    )
    assert np.abs(fit(POINTS) - exact).max() < 1e-11
    light = weights == 1
    np.testing.assert_allclose(fit.matrix[light, -1], fit.basis(POINTS)[light, -1], atol=1e-8)


def test_heavy_rows_cost_the_qr_of_monomials_no_digits():
    weights, indices = np.ones(len(POINTS)), vabench.create("space", "total").indices(2, 3)
    weights[[100, 500, 800]] = 1e12
    basis, Q = qr_of_monomials(POINTS, indices, weights)
    found = basis(POINTS) @ least_squares(Q, weights * KINK)
    assert np.abs(found - exact_values(POINTS, KINK, indices, POINTS, weights)).max() < 1e-11


@pytest.mark.parametrize("spoilt", [0, 1e-9, 1e-3, 0.03, 0.5, 30])
def test_the_solve_needs_no_orthogonality(spoilt):
    rng = np.random.default_rng(0)
    Q = np.linalg.qr(rng.standard_normal((400, 12)))[0] * 20
    Q += spoilt * Q[:, :1]
    values = rng.standard_normal((400, 3)) * [1, 0, 1e-9] + 1j * Q[:, :3] * [0, 0, 1e-9]
    wanted = np.linalg.lstsq(Q, values)[0]
    for column, scale in enumerate([1, 0, 1e-9]):
        found = solve_with(Q, values[:, column])
        np.testing.assert_allclose(found, wanted[:, column], rtol=0, atol=1e-12 * scale)


def test_single_precision_is_computed_in_single_and_handed_over_in_double():
    seen = []

    @dataclass(frozen=True)
    class Spy(CGS2):
        def columns(self, Q, R, rng):
            seen.append((Q.dtype, R.dtype))
            return super().columns(Q, R, rng)

    for method in VA(Spy, "single"), QR("chebyshev", Spy, "single"):
        fit = fitted(method, 3)
        assert fit.matrix.dtype == fit.coefficients.dtype == fit(POINTS).dtype == np.float64
        assert 1e-8 < loss(fit.matrix) < 1e-5
        assert 1e-9 < np.abs(fit(POINTS) - fitted(VA(), 3)(POINTS)).max() < 1e-4
    assert seen == [(np.float32, np.float32)] * 2


@pytest.mark.parametrize("size", [1e-200, 1e200, 1e100j])
@pytest.mark.parametrize("method", [VA(precision="single"), QR("monomial", precision="single")])
def test_single_precision_takes_values_and_points_past_its_range(method, size):
    x = np.linspace(-1, 1, 50)[:, None]
    fit = fitted(method, 3, size * x[:, 0] ** 3, 1e30 * x, weights=np.full(50, 1e-60))
    assert np.abs(fit(1e30 * x) / size - x[:, 0] ** 3).max() < 1e-5


def test_overflow_is_a_breakdown_with_its_cause():
    x = np.linspace(1, 1e9, 200)[:, None]
    with pytest.raises(vabench.Breakdown, match="overflows"):
        fitted(QR("monomial"), 60, x[:, 0], x)


@pytest.mark.parametrize("method", [VA("rgs", "single"), QR("chebyshev", "mgs")])
def test_a_fit_can_be_saved_and_differentiated(method):
    fit = fitted(method, 3, POINTS[:, 0] ** 2 * POINTS[:, 1])
    fit.save("fit.npz")
    loaded = vabench.load_fit("fit.npz")
    np.testing.assert_array_equal(loaded(POINTS), fit(POINTS))
    slope = loaded.basis.derivative(POINTS, (1, 0)) @ loaded.coefficients
    np.testing.assert_allclose(slope, 2 * POINTS.prod(axis=1), atol=1e-4)
