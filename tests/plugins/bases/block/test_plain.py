"""The tuned recurrences make the blocks that the plain one does."""

import numpy as np
import pytest

import vabench
from vabench_plugins.bases.block.full.recurrence import fit_in_doubles, fit_in_limbs
from vabench_plugins.bases.block.plain import plain_recurrence
from vabench_plugins.bases.block.short.fit import fit_by_short
from vabench_plugins.bases.block.short.layout import block_layout


def short(points, indices, weights, values):
    return fit_by_short(points, block_layout(indices), weights, values, keep=True, count=None)


@pytest.mark.parametrize("tuned", [short, fit_in_doubles, fit_in_limbs])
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
