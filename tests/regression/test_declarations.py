"""What a method or its fit declares has the same effect for a stranger as for a built-in."""

import pickle
from dataclasses import dataclass, replace

import numpy as np
import pytest

import vabench
from vabench.regression import solving

pytestmark = pytest.mark.filterwarnings("error")

POINTS = np.random.default_rng(0).random((40, 2))
BLOCK = vabench.create("method", "va-block")


@dataclass(frozen=True)
class Stranger(vabench.Method):
    name = "stranger"
    detects_degenerate_points = True

    def fit(self, problem):
        return BLOCK.fit(problem)


@dataclass(frozen=True)
class Heir(type(BLOCK)):
    name = "heir"


@dataclass(frozen=True)
class WithAnOption(Stranger):
    name = "with-an-option"
    detects_degenerate_points: bool = True


@pytest.mark.parametrize(
    ("method", "tests"), [("va-block", 0), (Stranger, 0), ("va", 1), (Heir, 1), (WithAnOption, 1)]
)
def test_points_are_tested_first_unless_the_methods_own_class_declares_it(
    method, tests, monkeypatch
):
    calls = []
    with monkeypatch.context() as patch:
        patch.setattr(solving, "require_general_position", lambda *given: calls.append(given))
        assert vabench.fit(POINTS, POINTS[:, 0] ** 2, 2, method)([3, 1]) == pytest.approx(9)
    assert len(calls) == tests
    with pytest.raises(vabench.Breakdown, match="cannot determine a polynomial of degree 2"):
        vabench.fit(POINTS[:, :1] ** [1, 2], POINTS[:, 0], 2, method)


@pytest.mark.parametrize(
    ("name", "key", "value", "other"),
    [
        ("solve_rank", "rank", 300, 2),
        ("solve_objective", "objective", "max", "sum"),
        ("basis_bits", "bits", 106, 53),
        ("basis_precision", "precision", "single", "double"),
    ],
)
def test_a_field_and_its_entry_of_info_stay_in_step(name, key, value, other):
    def state(fit):
        return getattr(fit, name), fit.info

    plain = vabench.Fit(np.cos, np.ones(1), info={"mine": 1})
    for fit in replace(plain, **{name: value}), replace(plain, info={"mine": 1, key: value}):
        assert state(pickle.loads(pickle.dumps(fit))) == (value, {"mine": 1, key: value})
        assert state(replace(fit, **{name: other})) == (other, {"mine": 1, key: other})
        assert state(replace(fit, **{name: None})) == (None, {"mine": 1})
        assert state(replace(fit, info={key: other})) == (other, {key: other})
        assert state(replace(fit, info=None)) == (None, None)
    assert state(plain) == (None, {"mine": 1})


def test_an_entry_of_another_type_is_only_a_column():
    fit = vabench.Fit(np.cos, np.ones(1), info={"rank": "full", "precision": 0.01})
    assert (fit.solve_rank, fit.basis_precision) == (None, None)
    assert fit.info == {"rank": "full", "precision": 0.01}


@pytest.mark.parametrize("said", [{"solve_rank": 1}, {"info": {"rank": np.int64(1)}}])
def test_a_truncated_solve_is_reported_in_either_form(said):
    @dataclass(frozen=True)
    class Constant(Stranger):
        def fit(self, problem):
            whole = super().fit(problem)
            return vabench.Fit(whole.basis, whole.coefficients * [1, 0, 0], **said)

    with pytest.warns(vabench.AccuracyWarning, match="dropped part of the space"):
        assert vabench.fit(POINTS, POINTS[:, 0], 1, Constant).info == {"rank": 1}


def test_regularization_is_inherited_and_an_option_of_that_name_declares_none():
    class Ridge(Stranger):
        fit_regularized = True

    class ItsHeir(Ridge):
        pass

    @dataclass(frozen=True)
    class Optional(Stranger):
        fit_regularized: bool = True

    values = np.sin(POINTS[:, 0])
    errors = [vabench.fit(POINTS, values, 2, m).standard_error([0, 0]) for m in (Optional, None)]
    assert errors[0] == pytest.approx(errors[1])
    with pytest.raises(vabench.Unsupported, match="regularized"):
        vabench.fit(POINTS, values, 2, ItsHeir).standard_error([0, 0])
