import numpy as np
import pytest
from scipy.spatial import ConvexHull

import vabench
from vabench.regression.predictions import outside


def test_holes_notches_and_the_far_side_are_outside():
    rng = np.random.default_rng(0)
    samples = vabench.create("domain", "l-shape").sample(800, rng) * [1, 1e6]
    points = np.array([[-0.5, -0.5], [0.5, -0.5], [0.4, 0.4], [0.9, 0.9], [-1.01, 0]]) * [1, 1e6]
    assert outside(samples, points).tolist() == [False, False, True, True, True]
    assert not outside(samples, samples).any()
    line = np.r_[0:1:50j, 3:4:50j][:, None]
    assert outside(line, np.array([[0], [0.51], [2], [4], [4.1]])).tolist() == [0, 0, 1, 0, 1]


def test_between_the_levels_of_a_coarse_grid_is_inside():
    samples = np.dstack(np.meshgrid(np.linspace(0, 1, 200), [0, 1, 2])).reshape(-1, 2)
    assert not outside(samples, np.random.default_rng(0).random((200, 2)) * [1, 2]).any()


@pytest.mark.parametrize("dim", [3, 7])
def test_the_hull_of_a_simplex(dim):
    corners = np.vstack([np.zeros(dim), np.eye(dim)])
    points = np.outer([0.9, 1, 1.1], np.full(dim, 1 / dim))
    assert outside(corners, points).tolist() == [False, False, True]


def test_the_hull_in_many_variables_is_qhulls():
    rng = np.random.default_rng(0)
    samples, points = rng.normal(size=(80, 6)), 0.7 * rng.normal(size=(100, 6))
    facets = ConvexHull(samples).equations
    expected = (points @ facets[:, :-1].T + facets[:, -1] > 0).any(axis=1)
    assert 20 < expected.sum() < 80
    assert np.array_equal(outside(samples, points), expected)
