from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from driving import run_small

import vabench
from vabench_plugins.metrics import forward

TRIANGLE = "region('x + y <= 0', [-1, -1], [1, 1])"
KINKS = "expr('abs(x + 0.3) * abs(y + 0.2)')"


def planted():
    @dataclass(frozen=True)
    class Planted(vabench.Method):
        name = "planted"
        objective: str = "squares"

        def fit(self, problem):
            fit = vabench.create("method", "vandermonde").fit(problem)
            error = 1e-7 * (problem.space.indices == [1, 0]).all(axis=1)
            info = {"objective": self.objective}
            return replace(fit, coefficients=fit.coefficients + error, info=info)

    return Planted


def test_a_planted_error_is_found_where_it_peaks_and_sound_methods_have_none():
    wrong = planted()
    sound = ["va", "va-block", "va-weight", "va-lawson", "va-fekete", "legendre-box"]
    flags = {"domains": TRIANGLE, "functions": KINKS, "degrees": 5, "samples": 600}
    frame = run_small(methods=[wrong, wrong("max"), *sound], metrics="+forward-error", **flags)
    assert frame.forward_error[0] == pytest.approx(1e-7, rel=1e-4)
    assert np.isnan(frame.forward_error[1])
    assert (frame.status[1], "largest error" in frame.message[1]) == ("ok", True)
    assert (frame.forward_error[2:] < 1e-11).all()
    assert (frame.max_error > 1e-2).all()


def test_complex_points_and_weighted_data():
    flags = {"methods": "va,va-weight", "metrics": "+forward-error"}
    frame = run_small(domains="complex(annulus)", functions="expr('1/z')", degrees=8, **flags)
    assert (frame.forward_error < 1e-11).all()
    x, noise, w = np.random.default_rng(0).uniform(0.1, 1, (3, 60))
    data = pd.DataFrame({"x": x, "w": w, "y": x + noise})
    frame = run_small(data=data, weights="w", domains=None, samples=None, **flags)
    assert len(frame) == 10
    assert (frame.forward_error < 1e-11).all()


def test_methods_with_the_same_rows_and_weights_share_a_solution(monkeypatch):
    calls, solve = [], forward.exact_values
    monkeypatch.setattr(forward, "exact_values", lambda *a: calls.append(a) or solve(*a))
    monkeypatch.setattr(forward, "_solved", {})
    points, fresh = np.random.default_rng(0).uniform(-1, 1, (2, 3000, 1))
    space = vabench.IndexSet(np.arange(4)[:, None], 3)
    truth = vabench.Reference(space, points, abs(points[:, 0]), fresh, abs(fresh[:, 0]))
    for method in "va", "vandermonde", "va-weight", "frame":
        fit = vabench.fit(points, truth.values, 3, method)
        forward.ForwardError().measure(vabench.Observation(truth, fit, fit(fresh)))
    assert len(calls) == 2
    assert len(calls[0][3]) >= 2000


def test_a_failure_at_an_isolated_sample_is_seen():
    flags = {"domains": "region('x <= 1 or x >= 10', [0], [10])", "samplers": "outliers(spread=1)"}
    flags |= {"functions": "expr('sin(x)')", "degrees": 30, "samples": 301}
    frame = run_small(methods="va", metrics="+forward-error", **flags)
    assert frame.rms_error[0] < 1e-10 < 1 < frame.forward_error[0]
