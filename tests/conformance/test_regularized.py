"""A method that declares a penalty. The subject is the manual's: Tikhonov, in a Chebyshev basis."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from driving import ROOT, blocks_of

import vabench
from vabench.conformance import check

PAGE = ROOT / "docs" / "how-to" / "plugin.md"
SOURCE = next(code for _, mark, code in blocks_of(PAGE) if mark == "file=tikhonov.py")


def tikhonov(old="", new=""):
    assert old in SOURCE
    Path("tikhonov.py").write_text(SOURCE.replace(old, new))
    return vabench.toolkit.import_file("tikhonov.py").Tikhonov


def failures(method):
    return {r.rule: r.message for r in check(method) if r.status == "failed"}


@pytest.mark.parametrize("strength", [0, 1e-4, 0.01, 30])
def test_it_keeps_every_rule_at_any_strength(strength):
    results = check(tikhonov()(strength))
    assert {result.status for result in results} == {"passed"}
    assert results[1].rule == "approaches"


@pytest.mark.parametrize(
    ("old", "new", "rule", "advice"),
    [
        ("fit_regularized = True", "", "reproduces", "set fit_regularized = True"),
        ("problem.space.indices", "2 * problem.space.indices", "span", "outside the space"),
        ("w = problem.weights", "w = np.ones(len(problem.points))", "weights", "spoil the fit"),
        ("solve_penalty=L", "solve_penalty=100 * L", "matrix", "cond would mislead"),
        ("Fit(basis, coefficients", "Fit(basis, 0 * coefficients", "approaches", "than zero"),
        ("Fit(basis, coefficients", "Fit(basis, -coefficients", "approaches", "than zero"),
        ("matrix=B", "matrix=np.vstack([B, L])", "shape", "belong in Fit.solve_penalty"),
        ("solve_penalty=L", "solve_penalty=0.01", "shape", "an array of rows"),
    ],
)
def test_a_fault_is_still_found(old, new, rule, advice):
    assert advice in failures(tikhonov(old, new))[rule]


def test_the_metrics_are_those_of_the_augmented_matrix():
    # At M Chebyshev points, BᵀB is diagonal: M, and then M/2.
    M, n, strength = 12, 5, 3.0
    x = np.cos(np.pi * (np.arange(M) + 0.5) / M)[:, None]
    at, space = np.linspace(-1, 1, 41)[:, None], vabench.IndexSet(np.arange(n + 1)[:, None], n)
    box, method = (np.array([-1.0]), np.array([1.0])), tikhonov()(strength)
    fits = [method.fit(vabench.Problem(x, unit, space, box)) for unit in np.eye(M)]
    reference = vabench.Reference(space, x, np.eye(M)[0], at, np.zeros(len(at)))

    def measured(metric, fit=fits[0]):
        return vabench.create("metric", metric).measure(
            vabench.Observation(reference, fit, fit(at))
        )

    cond = np.sqrt((M + strength**2) / (M / 2 + strength**2))
    assert measured("conditioning")["cond"] == pytest.approx(cond)
    assert measured("conditioning", replace(fits[0], matrix=None))["cond"] == pytest.approx(cond)
    for metric, points in ("lebesgue", at), ("projection-norm", x):
        norm = sum(np.abs(fit(points)) for fit in fits).max()
        assert list(measured(metric).values()) == pytest.approx([norm])
    assert measured("forward-error")["forward_error"] is None


@pytest.mark.parametrize("left_out", ["", ", solve_penalty=L"])
def test_its_fit_claims_no_standard_errors_of_least_squares(left_out):
    x = np.linspace(0, 1, 30)
    fit = vabench.fit(x, np.exp(x), 3, method=tikhonov(left_out))
    assert fit(0.5) == pytest.approx(np.exp(0.5), abs=1e-3)
    with pytest.raises(vabench.Unsupported, match="regularized"):
        fit.standard_error(0.5)
