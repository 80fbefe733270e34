from dataclasses import dataclass

import numpy as np
import pytest
from numpy.polynomial import polynomial

import vabench

METHODS = [name for name in vabench.names("method") if name != "qr"]
METHODS += [f"qr(basis={basis})" for basis in ("monomial", "legendre", "chebyshev", "newton")]
METHODS += ["va(householder)", "va(rgs)", "va-fekete(lower)", "va-lawson(basis=block)"]
POINTS = np.random.default_rng(0).random((150, 2)) * [2, 3] + [1, -1]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("degree", [4, (4, 2)])
def test_a_polynomial_has_numpys_derivatives_and_its_own_monomials(method, degree):
    c = np.random.default_rng(1).normal(size=(5, 5))
    c = np.tril(c)[::-1] if degree == 4 else c[:, :3]
    fit = vabench.fit(POINTS, polynomial.polyval2d(*POINTS.T, c), degree, method)
    np.testing.assert_allclose(fit.monomials(), c, atol=1e-8)
    for i, j in (0, 0), (1, 0), (0, 1), (2, 2), (3, 1), (5, 0):
        exact = polynomial.polyder(polynomial.polyder(c, i, axis=0), j, axis=1)
        np.testing.assert_allclose(
            fit.derivative(POINTS, (i, j)), polynomial.polyval2d(*POINTS.T, exact), atol=1e-7
        )


@pytest.mark.parametrize("domain", ["l-shape", "simplex"])
def test_the_gradient_at_degree_24_on_an_irregular_domain(domain):
    rng = np.random.default_rng(0)
    points, fresh = (vabench.create("domain", domain).sample(size, rng) for size in (12_000, 300))
    fit = vabench.fit(points, np.exp(points[:, 0]) * np.sin(2 * points[:, 1]), 24)
    x, y = fresh.T
    exact = np.exp(x) * [np.sin(2 * y), 2 * np.cos(2 * y)]
    assert np.abs(fit.gradient(fresh) - exact.T).max() < 1e-9


@pytest.mark.parametrize("method", ["va", "va-block", "va-lower", "qr(basis=newton)"])
def test_a_complex_derivative(method):
    z = np.exp(2j * np.pi * np.arange(80) / 80) + 1j
    fit = vabench.fit(z, np.exp(2 * z), 28, method)
    assert fit.derivative(1j, 3) == pytest.approx(8 * np.exp(2j), rel=1e-11)


def test_shapes():
    x, y = POINTS.T
    fit = vabench.fit(POINTS, np.column_stack([x * y, y**2, x]), 2)
    np.testing.assert_allclose(fit.gradient([2, 3]), [[3, 2], [0, 6], [1, 0]], atol=1e-12)
    assert fit.gradient(POINTS).shape == (150, 3, 2)
    assert fit.gradient(np.empty((0, 2))).shape == (0, 3, 2)
    X, Y = np.meshgrid(x[:4], y[:5])
    np.testing.assert_allclose(fit.derivative((X, Y), (1, 0))[..., 0], Y)
    assert vabench.fit(x, x**2, 2).gradient(x).shape == (150, 1)


@pytest.mark.parametrize("order", [1, (1,), (1, -1), (0.5, 0), "xy", (10**6, 1)])
def test_bad_orders(order):
    with pytest.raises(vabench.InputError, match="order"):
        vabench.fit(POINTS, POINTS[:, 0], 1).derivative(POINTS, order)


def test_a_strangers_basis_supplies_its_own_or_is_told_so():
    @dataclass(frozen=True)
    class Line(vabench.Basis):
        def __call__(self, points):
            return points

    class WithSlope(Line):
        def derivative(self, points, order):
            return np.ones_like(points)

    assert vabench.Fit(WithSlope(), np.array([3.0])).derivative(7) == 3
    for basis in Line(), lambda points: points:
        fit = vabench.Fit(basis, np.array([3.0]))
        with pytest.raises(vabench.Unsupported, match="`derivative`"):
            fit.derivative(7)
        with pytest.raises(vabench.Unsupported, match="`record`"):
            fit.monomials()
