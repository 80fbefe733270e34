"""Arithmetic in limbs, against fractions."""

from fractions import Fraction

import numpy as np
import pytest

from vabench_plugins.bases.block.full import limbs

BITS = 120
exactly = np.vectorize(Fraction, otypes=[object])


def value(stack):
    return sum(exactly(limb) * Fraction(2) ** (22 * k - BITS) for k, limb in enumerate(stack))


def random_limbs(rng, *shape):
    return rng.integers(-(2**21), 2**21, (6, *shape)).astype(float)


@pytest.mark.parametrize("size", [1e-30, 1e-3, 1, 1e4, 1e40])
def test_products_are_right_to_a_few_units_whatever_their_size(size):
    rng = np.random.default_rng(0)
    U, T = random_limbs(rng, 40, 3), size * rng.normal(size=(2, 40))
    x = size * rng.normal(size=(2, 3)) * [[1], [1e-16]]
    for term, truth in [
        ((limbs.matrix_factor(T), U, np.matmul), exactly(T) @ value(U)),
        ((limbs.sum_factor(x), U, np.multiply), exactly(x).sum(axis=0) * value(U)),
    ]:
        found = limbs.product([term])
        assert np.abs(value(found) - truth).max() * 2**BITS < 8
        assert np.abs(found).max() <= 2**21


def test_the_largest_row_of_a_single_limb_is_still_exact():
    T = np.full((1, 512), 1 - 2.0**-22)
    U = np.full((6, 512, 1), 2.0**21 - 1)
    factor = limbs.matrix_factor(T)
    assert len(factor.limbs) == 1
    found = limbs.product([(factor, U, np.matmul)])
    assert abs(value(found) - exactly(T) @ value(U)).max() * 2**BITS <= 0.5


def test_a_sum_that_cancels_is_rounded_only_at_the_end():
    rng = np.random.default_rng(0)
    A, B = random_limbs(rng, 1, 30), random_limbs(rng, 30, 2)
    longer = np.concatenate([random_limbs(rng, 30, 2)[:1], B])
    found = limbs.exact_sum([(-A, B, 2 * BITS), (A, longer, 2 * BITS + 22)])
    truth = value(A) @ value(longer[:1]) / 2**22
    np.testing.assert_allclose(found, truth.astype(float), rtol=1e-15)


def test_doubles_come_back_from_limbs():
    A = np.array([[0, 1 + 1j, -np.pi * 1e9, 1e-15j, 2.0**21]])
    np.testing.assert_allclose(limbs.to_doubles(limbs.to_limbs(A, BITS), BITS), A, rtol=3e-16)
