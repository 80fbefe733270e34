"""The losses that BlockStab measured in Octave, with Householder QR inside the blocks."""

import numpy as np
import pytest
from fixtures.factoring import family, loss

import vabench

# The family, its level, and the width of a block.
CASES = [
    ("logspaced(100, 20)", 4, 2),
    ("logspaced(100, 20)", 8, 2),
    ("logspaced(100, 20)", 12, 2),
    ("piled(100, 20)", 10, 2),
    ("krylov(200, 120)", 8, 6),
]
BREAKDOWN = np.inf
BLOCKSTAB = {
    "cgs": [7e-10, 2, 7, 9, 80],
    "mgs": [5e-13, 2e-9, 2e-5, 3e-6, 2e-10],
    "mgs-icwy": [9e-13, 1e-8, 1e-4, 3e-6, 2e-10],
    "bcgs-pip": [2e-9, 8e-2, BREAKDOWN, BREAKDOWN, 4e-4],
    "bcgs2": [7e-16, 7e-16, 7e-16, 5e-16, 1e-15],
    "bcgs2-ls": [1e-14, 2e-14, 1e-13, 3e-11, 1e-6],
    "bcgs2-p1s": [8e-16, 7e-16, BREAKDOWN, BREAKDOWN, 2e-15],
    "bcgs2-p2s": [1e-15, 1e-15, 5e-16, 8e-16, 2e-15],
}


def loss_or_breakdown(name, A):
    try:
        return loss(name, A)
    except vabench.Breakdown:
        return BREAKDOWN


@pytest.mark.parametrize("name", BLOCKSTAB)
def test_the_loss_is_within_a_factor_of_10_of_blockstabs(name):
    # Each reference is one random draw, so it is held against the middle half of ours.
    for (matrix, level, block), wanted in zip(CASES, BLOCKSTAB[name], strict=True):
        spec = f"{name}({block})" if name.startswith("b") else name
        seeds = range(5 if "krylov" in matrix else 21)
        found = [loss_or_breakdown(spec, family(matrix, level, seed)) for seed in seeds]
        low, high = np.quantile(found, [0.25, 0.75], method="nearest")
        assert low / 10 <= wanted <= high * 10, (matrix, level)


def test_the_inner_algorithm_decides_the_loss_on_lauchlis_matrix():
    A = family("laeuchli(100, 20)", 6)
    assert loss("bcgs2(2, householder)", A) < 6e-15
    assert 9e-6 < loss("bcgs2(2, cholqr)", A) < 9e-4


@pytest.mark.parametrize(("level", "wanted"), [(2, 2e-6), (4, 1e-4), (6, 9e-3)])
def test_mixed_cholqr_in_single_precision(level, wanted):
    found = loss("mixed-cholqr", family("logspaced(500, 20)", level).astype(np.float32))
    assert wanted / 10 < found < wanted * 10


@pytest.mark.parametrize("name", ["bcgs-pip", "bcgs-pip2", "bcgs-pip2(interleaved=True)"])
def test_the_pythagorean_variants_start_with_a_stable_algorithm(name):
    assert loss(name, np.vander(np.linspace(0, 1, 600), 16, increasing=True)) < 1e-14
