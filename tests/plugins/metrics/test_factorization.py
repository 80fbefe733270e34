"""input_cond, qr_residual and closure_defect, against their definitions."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import vabench
from vabench.contracts.space import index_set
from vabench_plugins.bases import Legendre
from vabench_plugins.methods.qr import QR
from vabench_plugins.metrics.closure import Closure
from vabench_plugins.metrics.factorization import Factorization
from vabench_plugins.orthogonalizers.gram_schmidt import CGS2

POINTS = vabench.create("domain", "simplex").sample(1200, np.random.default_rng(0))
WEIGHTS = np.random.default_rng(1).uniform(0.1, 10, len(POINTS))


def observed(method, degree, points=POINTS, space="total", weights=None):
    indices = index_set(vabench.create("space", space), points.shape[1], degree)
    values = np.cos(points[:, 0])
    fit = vabench.create("method", method).fit(
        vabench.Problem(points, values, indices, weights=weights)
    )
    reference = vabench.Reference(indices, points, values, points, values, weights)
    return vabench.Observation(reference, fit, fit(points))


def unit_cond(A):
    return np.linalg.cond(A / np.linalg.norm(A, axis=0))


@pytest.mark.parametrize("method", ["qr(legendre, cgs)", "qr(legendre, rgs, single)"])
def test_input_cond_is_that_of_the_basis_whatever_became_of_q(method):
    observation = observed(method, 11, weights=WEIGHTS)
    basis = Legendre(observation.reference.space.indices, POINTS.min(axis=0), POINTS.max(axis=0))
    wanted = unit_cond(WEIGHTS[:, None] * basis(POINTS))
    assert wanted > 1e7
    assert Factorization().measure(observation)["input_cond"] == pytest.approx(wanted, rel=1e-5)


def test_input_cond_in_arnoldi_is_that_of_the_vectors_handed_in():
    handed = []

    @dataclass(frozen=True)
    class Spy(CGS2):
        def columns(self, Q, R, rng):
            steps = super().columns(Q, R, rng)
            for column in Q.T:
                handed.append(column.copy())
                yield next(steps)

    va = type(vabench.create("method", "va"))
    found = Factorization().measure(observed(va(Spy), 10, weights=WEIGHTS))
    assert found["input_cond"] == pytest.approx(unit_cond(np.transpose(handed)), rel=1e-6)
    assert found["qr_residual"] < 1e-14


def test_on_roots_of_unity_everything_is_orthogonal_already():
    roots = np.exp(2j * np.pi * np.arange(64) / 64)[:, None]
    for method in "va", "qr(monomial)":
        found = Factorization().measure(observed(method, 20, roots))
        assert found == pytest.approx({"input_cond": 1, "qr_residual": 0}, abs=1e-13)


def test_a_planted_residual_is_found():
    @dataclass(frozen=True)
    class Stretching(CGS2):
        def qr(self, matrix, rng):
            Q, R = super().qr(matrix, rng)
            return Q, R * (1 + 1e-6)

    found = Factorization().measure(observed(QR("monomial", Stretching), 4, 1e30 * POINTS - 1e30))
    assert found["qr_residual"] == pytest.approx(1e-6, rel=1e-4)


def test_a_residual_in_single_is_measured_against_the_matrix_in_double():
    for method in "va(precision=single)", "qr(legendre, precision=single)":
        assert 1e-8 < Factorization().measure(observed(method, 4))["qr_residual"] < 1e-5


@pytest.mark.parametrize("method", ["va-block", "legendre-box", "qr-weight", "va-lawson"])
def test_other_methods_have_no_factorization(method):
    assert set(Factorization().measure(observed(method, 3)).values()) == {None}


def test_a_breakdown_keeps_its_cond():
    with pytest.raises(vabench.Breakdown) as caught:
        observed("qr(legendre, cholqr)", 16)
    wanted = Factorization().measure(observed("qr(legendre)", 16))["input_cond"]
    assert caught.value.columns == pytest.approx({"input_cond": wanted}, rel=1e-2)


def defect(observation):
    return Closure().measure(observation)["closure_defect"]


def test_the_closure_defect_is_its_definition_in_any_order_of_the_columns():
    n = 16
    observation = observed("va", n)
    Q = observation.fit.matrix / np.sqrt(len(POINTS))
    X = (POINTS - observation.fit.basis.centre) / observation.fit.basis.scale
    products = [x[:, None] * Q[:, : n * (n + 1) // 2] for x in X.T]
    wanted = max(np.linalg.norm(P - Q @ (Q.T @ P), 2) for P in products)
    assert wanted > 1e-8
    rotation = np.linalg.qr(np.random.default_rng(2).standard_normal((Q.shape[1],) * 2))[0]
    mixed = replace(observation, fit=replace(observation.fit, matrix=Q @ rotation))
    assert [defect(observation), defect(mixed)] == pytest.approx([wanted] * 2, rel=0.3)
    assert defect(observed("va-block", n)) < 1e-11


@pytest.mark.parametrize("space", ["total", "max", "hyperbolic-cross"])
@pytest.mark.parametrize("degree", [0, 3])
def test_polynomials_are_closed(space, degree):
    assert defect(observed("legendre-box", degree, POINTS + 100, space, WEIGHTS)) < 1e-10


def test_a_column_that_is_no_polynomial_shows():
    observation = observed("va", 3, POINTS[:, :1])
    observation.fit.matrix[:, 2] = np.sign(POINTS[:, 0] - 0.3)
    assert defect(observation) > 0.01


def test_interpolation_has_no_closure_defect_to_measure():
    found = Closure().measure(observed("va-fekete", 3))
    assert (found["closure_defect"], "few points" in found["message"]) == (None, True)
