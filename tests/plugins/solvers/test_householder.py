import mpmath
import numpy as np
import pytest

import vabench
from vabench_plugins.solvers import least_squares, truncated_least_squares

HEAVY = [31, 77, 112]


def exact_fit(points, values, weights, degree):
    """At the points, by the normal equations with 120 digits."""
    with mpmath.workdps(120):
        powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
        A = mpmath.matrix(
            [[mpmath.mpf(x) ** i * mpmath.mpf(y) ** j for i, j in powers] for x, y in points]
        )
        B = A.T
        for row, weight in enumerate(weights):
            B[:, row] *= mpmath.mpf(weight) ** 2
        exact = A * mpmath.lu_solve(B * A, B * mpmath.matrix(values.tolist()))
    return np.array([float(value) for value in exact])


@pytest.mark.parametrize("kind", ["three", "on a line", "tiers", "all scales", "zeros"])
def test_wild_weights_cost_no_digits(kind):
    rng = np.random.default_rng(0)
    points, weights = rng.uniform(-1, 1, (120, 2)), np.ones(120)
    weights[HEAVY] = [1e4, 1e12, 1e8] if kind == "tiers" else 1e12
    if kind == "on a line":
        points[HEAVY] = [[0.25, -0.7], [0.25, 0.1], [0.25, 0.8]]
    elif kind == "all scales":
        weights = 10 ** rng.uniform(-6, 6, 120)
    elif kind == "zeros":
        weights[:20] = 0
    values = np.sin(3 * points[:, 0] + points[:, 1])
    exact = exact_fit(points, values, weights, 3)
    # Heavy points on a line need the columns reordered, which a recurrence cannot do.
    for method in ["vandermonde", "legendre-box"] + ["va", "va-lower"] * (kind != "on a line"):
        fit = vabench.fit(points, values, 3, method, weights=weights)
        np.testing.assert_allclose(fit(points), exact, rtol=0, atol=1e-12, err_msg=str(method))


def test_heavy_rows_in_a_late_chunk_are_constraints():
    rng = np.random.default_rng(0)
    A, b, w = rng.standard_normal((40_000, 60)), rng.standard_normal(40_000), np.ones(40_000)
    w[-3:], A[-1, 0] = 1e13, 0
    system = np.block([[A[:-3].T @ A[:-3], A[-3:].T], [A[-3:], np.zeros((3, 3))]])
    expected = np.linalg.solve(system, np.r_[A[:-3].T @ b[:-3], b[-3:]])[:60]
    np.testing.assert_allclose(least_squares(A, b, w), expected, rtol=0, atol=1e-13)
    np.testing.assert_allclose(least_squares(w[:, None] * A, w * b), expected, rtol=0, atol=1e-13)


@pytest.mark.parametrize("outputs", [1, 3, 300])
@pytest.mark.parametrize(("left", "right"), [(0, 0), (0, 1j), (1j, 0), (1j, 1j)])
def test_several_right_hand_sides(outputs, left, right):
    rng = np.random.default_rng(0)
    A = rng.standard_normal((50, 7)) + left * rng.standard_normal((50, 7))
    B = rng.standard_normal((50, outputs)) + right * rng.standard_normal((50, outputs))
    np.testing.assert_allclose(least_squares(A, B), np.linalg.lstsq(A, B)[0], atol=1e-13)
    A[:, 3] = A[:, 5]
    for by in "svd", "pivoted":
        coefficients, rank = truncated_least_squares(A, B, 1e-10, by)
        np.testing.assert_allclose(coefficients, np.linalg.lstsq(A, B)[0], atol=1e-13)
        assert rank == 6
