import numpy as np
import pandas as pd
import pytest

import vabench
from vabench.api.reproduce import choose_experiments
from vabench.results.claims import judge
from vabench.toolkit import Finding
from vabench_plugins.studies import sampling, smooth
from vabench_plugins.studies.evidence import ELLIPSES, on_our_choice, under_every


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        (True, True, "reproduced"),
        (False, False, "not reproduced"),
        (True, False, "inconclusive"),
        (None, False, "inconclusive"),
        (True, None, "inconclusive"),
    ],
)
def test_a_verdict_needs_every_reading(first, second, verdict):
    assert under_every({"a": Finding("1", first), "b": Finding("2", second)}).verdict == verdict


def test_readings_that_differ_say_how():
    found = under_every({"a": Finding("1", True), "b": Finding("2", False)})
    assert found.measured == "a: 1 (holds); b: 2 (fails)"


@pytest.mark.parametrize(("holds", "verdict"), [(True, "reproduced"), (False, "inconclusive")])
def test_our_own_choice_cannot_refute_the_paper(holds, verdict):
    claim = on_our_choice("its domain", "", "", "", lambda rows: Finding("1", holds))
    assert claim.judge(None).verdict == verdict
    assert "does not state its domain" in claim.criterion


@pytest.mark.parametrize(
    ("errors", "floors", "verdict"),
    [
        ([5e-15, 5e-15], [1e-16, 1e-16], "reproduced"),
        ([5e-11, 5e-15], [1e-12, 1e-16], "inconclusive"),
        ([5e-11, 5e-11], [1e-12, 1e-16], "inconclusive"),
        ([5e-11, 5e-11], [1e-12, 1e-12], "not reproduced"),
    ],
)
def test_the_ellipse_is_refuted_only_by_a_lower_bound_on_both_signs(errors, floors, verdict):
    common = {"study": "ellipse", "method": "va", "status": "ok", "basis_size": 595, "trial": 0}
    rows = pd.DataFrame(
        {"domain": list(ELLIPSES.values()), "max_error": errors, "sample_rms_error": floors}
    ).assign(value_scale=1.0, **common)
    assert judge(*choose_experiments(["ellipse"]), rows)[0]["verdict"] == verdict


@pytest.mark.parametrize("ellipse", ELLIPSES.values())
def test_both_ellipses_fit_the_papers_text(ellipse):
    domain = vabench.create("domain", ellipse)
    np.testing.assert_allclose(domain.bounds(), [[0, 0], [4, 6]], atol=1e-12)
    grid = np.stack(np.meshgrid(np.linspace(0, 4, 1001), np.linspace(0, 6, 1001)), -1)
    assert domain.contains(grid.reshape(-1, 2)).mean() == pytest.approx(0.5959, abs=2e-3)


def test_the_exact_projection_is_the_fit_on_gauss_points():
    nodes, masses = np.polynomial.legendre.leggauss(50)
    points = np.array([(1.5 + 2.5 * x, 2.5 + 3.5 * y) for x in nodes for y in nodes])
    weights = np.sqrt(np.outer(masses, masses).ravel() / 4)
    f = vabench.create("function", "sin-quadratic")
    fit = vabench.fit(points, f, 16, "legendre-box", weights=weights)
    mesh = np.stack(np.meshgrid(np.linspace(-1, 4, 201), np.linspace(-1, 6, 201)), -1).reshape(
        -1, 2
    )
    rms = np.linalg.norm(weights * (fit(points) - f(points)))
    expected = np.abs(fit(mesh) - f(mesh)).max(), rms
    assert smooth.projection_errors(16) == pytest.approx(expected, rel=1e-2)


def test_a_grid_that_misses_the_mesh_condition_is_no_evidence():
    (experiment,) = sampling.EXPERIMENTS
    rows = pd.DataFrame({"size_rule": ["102*n^4", "N^2"], "norming": [2.5, 3.0]}).assign(
        study=experiment.name,
        method="va",
        status="ok",
        domain="ball",
        sampler="equispaced",
        degree=2,
        basis_size=6,
        trial=0,
    )
    # At degree 2 on the unit disk, the theorem allows 1/(16·√2) = 0.0442.
    for fill, verdict in (0.044, "not reproduced"), (0.045, "inconclusive"):
        assert judge(experiment, rows.assign(fill_distance=fill))[0]["verdict"] == verdict
