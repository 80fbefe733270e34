from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from driving import MISBEHAVING, one_line

import vabench
from vabench.conformance import assert_conforms, check
from vabench_plugins.bases import Legendre
from vabench_plugins.solvers import least_squares

NEEDS_OPTIONS = {
    "polygon": "polygon('shape.wkt')",
    "region": "region('x^2 + y^2 <= 1 and y >= 0', [-1, 0], [1, 1])",
    "mask": "mask('shape.npy')",
    "qr": "qr(basis=legendre)",
    "expr": "expr('x*y')",
    "python": "python('numpy:hypot')",
}
KINDS = ["method", "domain", "sampler", "function", "space", "metric"]


@pytest.mark.parametrize(("kind", "name"), [(k, name) for k in KINDS for name in vabench.names(k)])
def test_every_built_in_conforms(kind, name):
    Path("shape.wkt").write_text("POLYGON ((0 0, 3 0, 0 3, 0 0), (0.5 0.5, 1 0.5, 1 1, 0.5 0.5))")
    np.save("shape.npy", np.tri(8))
    results = check(NEEDS_OPTIONS.get(name, name), kind=kind)
    assert [
        r for r in results if r.status != "passed" and (name, r.rule) != ("va-fekete", "weights")
    ] == []


def plugin(base, **members):
    return dataclass(frozen=True)(type("Wrong", (base,), {"name": "wrong", **members}))


def solved(problem, indices=None, power=1):
    basis = Legendre(problem.space.indices if indices is None else indices, *problem.box)
    weights = problem.weights**power
    return vabench.Fit(basis, least_squares(basis(problem.points), problem.values(), weights))


def method(fit):
    return plugin(vabench.Method, fit=lambda self, problem: fit(problem))


def with_basis(change):
    def fit(problem):
        good = solved(problem)
        return replace(good, basis=lambda points: change(good.basis, points))

    return method(fit)


def overwrites(problem):
    fit = solved(problem)
    problem.points[:] = 0
    return fit


def overwrites_by_force(problem):
    problem.weights.flags.writeable = True
    fit = solved(problem)
    problem.weights[:] = 2
    return fit


def shifts_its_argument(basis, points):
    table = basis(points)
    points += 1
    return table


def random_half(problem):
    rows = np.random.default_rng().random(len(problem.points)) < 0.5
    return solved(
        vabench.Problem(
            problem.points[rows],
            problem.values(rows),
            problem.space,
            problem.box,
            problem.weights[rows],
        )
    )


def declines(*_):
    raise vabench.Unsupported("never")


def larger_space(problem):
    return vabench.create("space", "max").indices(problem.points.shape[1], problem.space.degree)


def disk(**members):
    sound = {
        "box": lambda self: ([-1, -1], [1, 1]),
        "contains": lambda self, p: np.hypot(*p.T) <= 1,
    }
    return plugin(vabench.Domain, **sound | members)


def sampler(sample):
    return plugin(
        vabench.Sampler, sample=lambda self, domain, count, rng: sample(domain, count, rng)
    )


def function(call):
    return plugin(vabench.Function, __call__=lambda self, points: call(points))


BALL = vabench.create("domain", "ball")
WRONG = [
    ("shape", with_basis(lambda basis, p: np.squeeze(basis(p)))),
    ("shape", with_basis(lambda basis, p: basis(p) * np.nan)),
    ("shape", method(lambda problem: None)),
    ("shape", method(declines)),
    (
        "reproduces",
        method(lambda p: solved(p, p.space.indices[: max(1, len(p.space.indices) - 1)])),
    ),
    ("span", method(lambda problem: solved(problem, larger_space(problem)))),
    ("batch", with_basis(lambda basis, p: basis(p - p.mean(axis=0)))),
    ("repeats", method(random_half)),
    ("input", method(overwrites)),
    ("input", method(overwrites_by_force)),
    ("input", with_basis(shifts_its_argument)),
    ("weights", method(lambda problem: solved(problem, power=0))),
    ("weights", method(lambda problem: solved(problem, power=0.5))),
    ("matrix", method(lambda p: replace(solved(p), matrix=2 * solved(p).basis(p.points)))),
    ("shape", disk(box=lambda self: ([1, 1], [-1, -1]))),
    ("shape", disk(contains=lambda self, p: p <= 1)),
    ("shape", disk(contains=lambda self, p: p[:, 0] > 5)),
    ("box", disk(box=lambda self: ([-1, -1], [1, 0.95]))),
    ("points", disk(sample=lambda self, count, rng: 1.05 * BALL.sample(count, rng))),
    ("points", disk(corners=lambda self: np.ones((1, 2)))),
    (
        "uniform",
        disk(sample=lambda self, count, rng: rng.random((count, 1)) * BALL.boundary(count, rng)),
    ),
    ("repeats", disk(sample=lambda self, count, rng: BALL.sample(count, np.random.default_rng()))),
    ("membership", disk(contains=lambda self, p: (np.hypot(*p.T) <= 1) & (np.arange(len(p)) != 1))),
    ("shape", sampler(lambda domain, count, rng: domain.sample(count, rng).T)),
    (
        "inside",
        sampler(
            lambda domain, count, rng: rng.uniform(
                *domain.bounds(), domain.sample(count, rng).shape
            )
        ),
    ),
    ("count", sampler(lambda domain, count, rng: domain.sample(count // 3, rng))),
    ("repeats", sampler(lambda domain, count, rng: domain.sample(count, np.random.default_rng()))),
    ("shape", function(lambda p: p[0])),
    ("shape", function(lambda p: np.log(p[:, 0] - 0.5))),
    ("batch", function(lambda p: p[:, 0] / p.max())),
    ("input", function(lambda p: np.sin(p, out=p)[:, 0])),
    ("indices", plugin(vabench.Space, indices=lambda self, dim, degree: np.full((1, dim), degree))),
    ("columns", plugin(vabench.Metric, measure=lambda self, observation: {"degree": 1})),
]


@pytest.mark.parametrize(("rule", "wrong"), WRONG)
def test_a_wrong_plugin_fails_its_rule(rule, wrong):
    (result,) = (each for each in check(wrong) if each.rule == rule)
    assert result.status == "failed"
    assert "It raised" not in result.message
    with pytest.raises(AssertionError, match=f"{rule}: "):
        assert_conforms(wrong)


def test_the_wrong_plugins_start_from_sound_ones_and_cover_every_rule():
    sound = [
        method(solved),
        disk(),
        sampler(lambda d, count, rng: d.sample(count, rng)),
        function(lambda p: p[:, 0]),
    ]
    for each in sound:
        results = check(each)
        assert "failed" not in {result.status for result in results}
        assert {r.rule for r in results} == {
            rule for rule, cls in WRONG if cls.__base__ is each.__base__
        }


def test_the_command_points_at_the_authors_line(command):
    assert command("check", "bad", "--plugin", MISBEHAVING)[0] == 0
    code, printed = command("check", "bad(raises)", "--plugin", MISBEHAVING)
    assert code == 1
    assert '"raises": lambda: 1 / 0' in one_line(printed)
    assert "Did you mean 'va-block'" in command("check", "va-blok")[1]
