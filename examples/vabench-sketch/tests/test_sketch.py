import numpy as np
from vabench_sketch import Sketch

import vabench
from vabench.conformance import assert_conforms


def test_conforms() -> None:
    assert_conforms(Sketch)


def test_it_finds_the_least_squares_polynomial_with_a_well_conditioned_matrix() -> None:
    points = vabench.create("domain", "ellipse").sample(3000, np.random.default_rng(0))
    values = np.abs(points[:, 0] - 2)
    ours, exact = (vabench.fit(points, values, 10, method) for method in (Sketch, "va"))
    np.testing.assert_allclose(ours(points), exact(points), atol=1e-9)
    assert np.linalg.cond(ours.matrix) < 4
