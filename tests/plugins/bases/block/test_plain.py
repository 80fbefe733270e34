"""The tuned recurrences make the blocks that the plain one does."""

from math import comb

import numpy as np
import pytest

import vabench
from vabench_plugins.bases.block.full.recurrence import fit_in_doubles, fit_in_limbs
from vabench_plugins.bases.block.short import fit_by_short
from vabench_plugins.bases.block.short_basis import block_layout


def plain_recurrence(points, degree, weights):
    """The block of each total degree. Side by side they form Q, with QᵀQ = M·I."""
    M, d = points.shape
    blocks = [weights[:, None] * (np.sqrt(M) / np.linalg.norm(weights))]
    for k in range(1, degree + 1):
        # 1. Multiply the last block by each coordinate.
        C = np.hstack([x[:, None] * blocks[-1] for x in points.T])
        # 2. Project out the last two blocks. The older ones are orthogonal to C already.
        recent = np.hstack(blocks[-2:])
        C -= recent @ (recent.T @ C / M)
        # 3. Keep the dominant directions, one for each monomial of degree k.
        squares, directions = np.linalg.eigh(C.T @ C / M)
        width = comb(k + d - 1, k)
        blocks.append(C @ (directions[:, -width:] / np.sqrt(squares[-width:])))
    return blocks


def short(points, indices, weights, values):
    return fit_by_short(points, block_layout(indices), weights, values, keep=True, count=None)


def in_limbs(*problem):
    return fit_in_limbs(*problem, tolerance=1e-9)


@pytest.mark.parametrize("tuned", [short, fit_in_doubles, in_limbs])
@pytest.mark.parametrize(("dim", "degree"), [(1, 25), (2, 9), (3, 5), (5, 2)])
def test_each_degree_spans_the_same_values(tuned, dim, degree):
    rng = np.random.default_rng(dim)
    points, weights = rng.uniform(-1, 1, (700, dim)), rng.uniform(0.5, 2, 700)
    indices = vabench.create("space", "total").indices(dim, degree)
    Q, start = tuned(points, indices, weights, np.empty((0, 700))).Q, 0
    for block in plain_recurrence(points, degree, weights):
        own = Q[:, start : start + block.shape[1]]
        np.testing.assert_allclose(block @ (block.T @ own) / 700, own, atol=1e-10)
        start += block.shape[1]
    np.testing.assert_allclose(Q.T @ Q / 700, np.eye(start), atol=1e-12)
