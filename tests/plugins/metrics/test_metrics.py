import mpmath
import numpy as np
import pytest
from scipy.optimize import linprog

import vabench
from vabench.contracts.space import index_set
from vabench_plugins.bases import Monomials


def reference(points, fresh, degree, function="exp", space="total", **weights):
    f = vabench.create("function", function)
    indices = index_set(vabench.create("space", space), points.shape[1], degree)
    return vabench.Reference(indices, points, f(points), fresh, f(fresh), **weights)


def measure(metric, fit, points, fresh, degree=1):
    observation = vabench.Observation(reference(points, fresh, degree), fit, fit(fresh))
    return vabench.create("metric", metric).measure(observation)


@pytest.fixture
def triangle():
    domain, rng = vabench.create("domain", "simplex"), np.random.default_rng(0)
    return domain.sample(700, rng), domain.sample(900, rng)


@pytest.mark.parametrize("degree", [2, 12, 16])
def test_cond_agrees_with_mpmath(degree):
    x = np.linspace(0, 1, 40)[:, None]
    fit = vabench.fit(x, x, degree, "vandermonde")
    with mpmath.workdps(60):
        sigma = mpmath.svd_r(mpmath.matrix(fit.matrix.tolist()), compute_uv=False)
    assert measure("conditioning", fit, x, x)["cond"] == pytest.approx(
        float(max(sigma) / min(sigma)), rel=1e-4
    )


@pytest.mark.parametrize("scale", [1, 1e200, 1e-200])
def test_conditioning_of_two_columns_at_sixty_degrees(scale):
    points = np.array([[0.0], [1.0]])
    matrix = scale * np.array([[1, 0.5], [0, np.sqrt(0.75)]])
    fit = vabench.Fit(Monomials(np.array([[0], [1]])), np.ones(2), matrix=matrix)
    found = measure("conditioning", fit, points, points)
    assert found == pytest.approx({"cond": np.sqrt(3), "orthogonality_loss": 0.5})


@pytest.mark.parametrize("method", ["legendre-box", "va-weight", "va-lawson"])
def test_a_fit_without_its_matrix_gets_the_same_cond_and_drift(method, triangle):
    fit = vabench.fit(triangle[0], np.exp(triangle[0].sum(axis=1)), 4, method)
    bare = vabench.Fit(fit.basis, fit.coefficients, fit.rows, fit.weights)
    assert measure("conditioning", bare, *triangle)["cond"] == pytest.approx(
        np.linalg.cond(fit.matrix)
    )
    assert measure("drift", bare, *triangle)["basis_drift"] < 1e-13
    assert measure("drift", fit, *triangle)["basis_drift"] < 1e-13


def test_drift_is_relative_to_the_largest_entry():
    points = np.array([[1.0], [4.0]])
    fit = vabench.Fit(
        Monomials(np.array([[0], [1]])), np.ones(2), matrix=np.array([[1, 2], [1, 4.0]])
    )
    assert measure("drift", fit, points, points) == {"basis_drift": 0.25}


@pytest.mark.parametrize("kept", [True, False])
@pytest.mark.parametrize("method", ["va", "va(orthogonalization=cgs)", "va-block"])
def test_drift_is_not_hidden_by_an_exact_replay_nor_by_the_choice_of_rows(method, kept):
    points = vabench.create("domain", "l-shape").sample(4000, np.random.default_rng(0))
    problem = vabench.Problem(points, points[:, 0], reference(points, points, 20).space)
    fit = vabench.create("method", method).fit(problem)
    B = fit.basis(points)
    nudged = np.abs(fit.basis(np.nextafter(points, 2)) - B).max() / np.abs(B).max()
    fit = fit if kept else vabench.Fit(fit.basis, fit.coefficients)
    assert nudged / 30 < measure("drift", fit, points, points[:5])["basis_drift"] < 30 * nudged


def test_a_sound_basis_far_from_the_origin_has_no_drift():
    points = np.linspace(1e6, 1e6 + 1, 500)[:, None]  # One ulp moves the basis by 1e-8.
    fit = vabench.fit(points, points[:, 0], 10, "legendre-box")
    observation = vabench.Observation(reference(points, points, 10, "abs"), fit, None)
    assert vabench.create("metric", "drift").measure(observation)["basis_drift"] < 1e-13


@pytest.mark.parametrize("method", ["va", "vandermonde", "va-weight", "va-fekete"])
def test_operator_norms_agree_with_the_full_matrices(method, triangle):
    points, fresh = triangle
    fit = vabench.fit(points, points[:, 0], 4, method)
    inverse = np.linalg.pinv(fit.matrix)
    lebesgue = np.linalg.norm(fit.basis(fresh) @ inverse * fit.weights, np.inf)
    assert measure("lebesgue", fit, *triangle)["lebesgue"] == pytest.approx(lebesgue)
    projection = np.linalg.norm(fit.matrix @ inverse, np.inf)
    assert measure("projection-norm", fit, *triangle)["projection_norm"] == pytest.approx(
        projection
    )


def test_lebesgue_and_norming_constants_of_three_points_are_five_quarters():
    points, fresh = np.array([[-1.0], [0], [1]]), np.linspace(-1, 1, 401)[:, None]
    assert measure("lebesgue", vabench.fit(points, points, 2), points, fresh)[
        "lebesgue"
    ] == pytest.approx(1.25)
    norming = vabench.create("metric", "norming").measure_problem(
        reference(points, np.array([[0.5], [0.1], [0.9]]), 2)
    )
    assert norming["norming"] == pytest.approx(1.25)


@pytest.mark.parametrize(("method", "degree"), [("frame(1e-3)", 8), ("vandermonde", 22)])
@pytest.mark.filterwarnings("ignore::vabench.AccuracyWarning")
def test_operator_norms_are_empty_where_they_would_be_wrong(method, degree, triangle):
    fit = vabench.fit(triangle[0], triangle[0][:, 0], degree, method)
    assert measure("lebesgue", fit, *triangle) == {"lebesgue": None}


def test_errors_by_hand():
    points = np.array([[0.0], [np.log(4)]])
    truth = reference(points, points, 0, evaluation_weights=np.array([1.0, 2]), on_data=True)
    found = vabench.create("metric", "accuracy").measure(
        vabench.Observation(truth, None, np.array([4.0, 5]))
    )
    assert found == pytest.approx({"max_error": 3, "rms_error": np.sqrt(13 / 5), "value_scale": 4})


@pytest.mark.parametrize("space", ["total", "max", "hyperbolic-cross"])
def test_best_error_agrees_with_one_big_linear_program(space, triangle):
    truth = reference(*triangle, 4, "runge", space)
    A, f = Monomials(truth.space.indices)(triangle[1]), truth.evaluation_values
    constraints = np.column_stack([np.vstack([A, -A]), -np.ones(2 * len(A))])
    direct = linprog(np.eye(A.shape[1] + 1)[-1], constraints, np.r_[f, -f], bounds=(None, None)).fun
    found = vabench.create("metric", "best-error").measure_problem(truth)
    assert found["best_error"] == pytest.approx(direct, rel=1e-5)


def test_best_error_is_empty_at_rounding_level_and_for_complex_problems(triangle):
    best = vabench.create("metric", "best-error")
    assert best.measure_problem(reference(*triangle, 14)) == {"best_error": None}
    z = triangle[0] @ [[1], [1j]]
    assert best.measure_problem(reference(z, z, 2)) == {"best_error": None}
