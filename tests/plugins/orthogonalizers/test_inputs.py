"""Matrices of extreme size, and of types that LAPACK does not compute in."""

import mpmath
import numpy as np
import pytest
from fixtures.factoring import TYPES, factors, family, graded, loss, unit

import vabench

ALL = vabench.names("orthogonalizer")
RNG = np.random.default_rng(0)


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("dtype", TYPES)
def test_the_factors_do_not_depend_on_the_size_of_the_columns(name, dtype):
    A = graded(3, dtype, (60, 20))
    Q, R = factors(name, A)
    real = A.real.dtype
    extremes = [1e-21, 1e-32, 1e25] if real == np.float32 else [1e-160, 1e-300, 1e200]
    for sizes in [*extremes, np.resize([1, *extremes], 20)]:
        scaled_Q, scaled_R = factors(name, A * np.array(sizes, real))
        np.testing.assert_allclose(scaled_Q, Q, atol=100 * unit(dtype))
        np.testing.assert_allclose(scaled_R / sizes, R, atol=100 * unit(dtype))


@pytest.mark.parametrize("name", ["cgs2", "mgs2", "dcgs2", "bcgs2-ls(1)", "bcgs2-p2s(1)"])
def test_a_remainder_whose_square_underflows_is_right_or_a_breakdown(name):
    A = np.triu(np.ones((3, 2), np.float32))
    A[1:, 1] = 1e-22, 2e-22
    try:
        assert loss(name, A) < 1e-6
    except vabench.Breakdown:
        assert name in ("dcgs2", "bcgs2-ls(1)")


@pytest.mark.parametrize("name", ALL)
def test_other_types_are_converted(name):
    entries = np.random.default_rng(0).integers(0, 3, (60, 20))
    working = {np.float16: np.float32, np.clongdouble: complex, ">f4": np.float32}
    for given in np.float16, np.longdouble, np.clongdouble, int, np.uint8, bool, ">f4":
        A = entries.astype(given)
        Q, R = vabench.create("orthogonalizer", name).qr(A, RNG)
        assert Q.dtype == R.dtype == working.get(given, float)
        np.testing.assert_allclose(Q @ R, A.astype(complex), atol=1e4 * unit(Q.dtype))


@pytest.mark.parametrize("A", [np.ones((2, 3)), np.ones(3), np.array([["a"]])])
def test_what_is_no_tall_matrix_is_refused(A):
    with pytest.raises(vabench.InputError, match="at least as many rows"):
        vabench.create("orthogonalizer", "cgs2").qr(A, RNG)


def test_columns_refuses_a_type_that_it_cannot_change_in_place():
    Q, R = np.ones((3, 2), np.float16, order="F"), np.zeros((2, 2), np.float16)
    with pytest.raises(vabench.InputError, match="Use float32"):
        vabench.create("orthogonalizer", "mgs").columns(Q, R, RNG)


@pytest.mark.parametrize("name", ["dcgs2", "mgs-icwy", "mixed-cholqr"])
@pytest.mark.parametrize("dtype", [np.complex128, np.float32])
def test_a_matrix_that_is_taken_in_pieces(name, dtype):
    A = graded(10, dtype, (70_000, 16))
    Q, R = factors(name, A)
    assert np.abs(Q.conj().T @ Q - np.eye(16)).max() < 300 * unit(dtype)
    assert np.linalg.norm(A - Q @ R) < 30 * unit(dtype)


@pytest.mark.parametrize("A", [graded(1e7, float, (40, 34)), graded(1e7, complex, (25, 18))])
def test_mixed_cholqr_gives_the_exact_r_rounded(A):
    with mpmath.workdps(50):
        exact = mpmath.matrix(A.tolist())
        wanted = np.array(mpmath.cholesky(exact.H * exact).H.tolist(), complex)
    error = np.abs(factors("mixed-cholqr", A)[1] - wanted).max(axis=1)
    assert (error <= 1e-15 * np.abs(wanted).max(axis=1)).all()


def test_mixed_cholqr_reaches_where_the_gram_matrix_rounds_to_rank_one():
    assert loss("mixed-cholqr", family("laeuchli", 12)) < 1e-3
