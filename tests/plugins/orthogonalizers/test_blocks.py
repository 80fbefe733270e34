from dataclasses import dataclass

import numpy as np
import pytest
from fixtures.factoring import factors, family, graded, loss, reductions

import vabench

BLOCKS = [name for name in vabench.names("orthogonalizer") if name.startswith("b")]


@dataclass(frozen=True)
class Uncounted(vabench.Orthogonalizer):
    name = "uncounted"

    def qr(self, matrix, rng):
        return np.linalg.qr(matrix)


@pytest.mark.parametrize("name", BLOCKS)
@pytest.mark.parametrize("block", [1, 4, 11, 50])
@pytest.mark.parametrize("inner", ["mgs", "householder", "bcgs2(2, cholqr2)"])
def test_any_block_and_inner_algorithm_give_the_same_factors(name, block, inner):
    A = graded(10, complex, (30, 11))
    Q, R = factors(f"{name}(block={block}, inner={inner})", A)
    wanted = np.linalg.cholesky(A.conj().T @ A, upper=True)
    np.testing.assert_allclose(R / np.sign(R.diagonal())[:, None], wanted, atol=1e-13)
    np.testing.assert_allclose(Q @ R, A, atol=1e-14)


def test_the_inner_algorithms_reductions_are_counted():
    A = graded(10)
    assert reductions("bcgs(10, cgs)", A) == 3 + 4 * 19
    assert reductions("bcgs-pip(10, cgs)", A) == 3 + 19


@pytest.mark.parametrize("name", BLOCKS)
def test_with_an_inner_algorithm_that_does_not_count_there_is_no_count(name):
    algorithm = type(vabench.create("orthogonalizer", name))(inner=Uncounted())
    assert loss(algorithm, graded(10)) < 1e-13
    assert reductions(algorithm, graded(10)) is None


def test_blocks_of_one_column_lose_as_the_column_algorithms_do():
    A = family("laeuchli(4, 3)", 10)
    assert loss("bcgs(1)", A) == pytest.approx(loss("cgs", A), rel=1e-3)
    assert loss("bmgs(1, mgs)", A) == pytest.approx(loss("mgs", A), rel=1e-3)


@pytest.mark.parametrize("name", ["logspaced", "glued", "laeuchli", "piled"])
def test_the_adaptive_variant_stays_orthogonal_and_changes_over_once(name):
    blocks, counts = 8, []
    for level in vabench.create("matrix", name).levels():
        A = family(f"{name}(100, 24)", level)
        if np.linalg.cond(A) < 1e14:
            assert loss("bcgs2-adaptive(3)", A) < 1e-14
            counts.append(reductions("bcgs2-adaptive(3)", A))
    assert counts[0] == blocks + 1 < max(counts) <= 2 * blocks + 1
