"""Each orthogonalizer against its published law, on matrices with known singular values."""

from contextlib import suppress

import numpy as np
import pytest
from fixtures.factoring import TYPES, factors, graded, loss, reductions, unit

import vabench
from vabench.conformance import assert_conforms

ALL = [
    *("cgs", "mgs", "cgs2", "mgs2", "dcgs2", "mgs-icwy", "householder", "tsqr", "cholqr"),
    *("cholqr2", "shifted-cholqr3", "mixed-cholqr", "sketched-cholqr", "rgs", "bcgs", "bmgs"),
    *("bcgs2", "bcgs-pip", "bcgs-pip2", "bcgs2-ls", "bcgs2-p1s", "bcgs2-p2s", "bcgs2-adaptive"),
]
POWERS = {"mgs": 1, "mgs-icwy": 1, "bmgs": 1, "mixed-cholqr": 1, "cholqr": 2, "bcgs-pip": 2}


def test_these_are_the_built_in_ones():
    assert vabench.names("orthogonalizer") == ALL


@pytest.mark.parametrize("name", [*ALL, "tsqr(leaves=7)", "bcgs2(block=1)", "bcgs-pip2(5, True)"])
def test_conforms(name):
    assert_conforms(name, kind="orthogonalizer")


@pytest.mark.parametrize("dtype", TYPES[:2])
@pytest.mark.parametrize("name", sorted(set(ALL) - {"rgs"}))
def test_r_is_the_cholesky_factor_of_the_gram_matrix(name, dtype):
    A = graded(10, dtype)
    _, R = factors(name, A)
    wanted = np.linalg.cholesky(A.conj().T @ A, upper=True)
    np.testing.assert_allclose(R / np.sign(R.diagonal())[:, None], wanted, atol=1e-13)


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize(("name", "power"), POWERS.items())
def test_the_loss_grows_with_its_power_of_cond(name, power, dtype):
    conds = np.geomspace(30, (0.01 / unit(dtype)) ** (1 / power), 6)
    losses = [np.median([loss(name, graded(c, dtype, seed=s)) for s in range(3)]) for c in conds]
    assert np.polyfit(np.log(conds), np.log(losses), 1)[0] == pytest.approx(power, abs=0.35)
    ratios = losses / (unit(dtype) * conds**power)
    assert 0.01 < ratios.min() <= ratios.max() < 30


def test_cgs_loses_at_least_as_the_square():
    conds = np.geomspace(1e2, 1e7, 6)
    losses = [loss("cgs", graded(cond)) for cond in conds]
    assert np.polyfit(np.log(conds), np.log(losses), 1)[0] > 1.6
    assert loss("cgs", graded(1e12)) > 0.5


def test_lauchlis_matrix_has_its_known_losses():
    # With 1 + ε² rounded to 1, CGS gives q₂ᵀq₃ = 1/2, and MGS gives q₁ᵀq₂ = −ε/√2 and q₂ᵀq₃ = 0.
    epsilon = 1e-10
    A = np.vstack([np.ones(3), epsilon * np.eye(3)])
    (classical, _), (modified, _) = factors("cgs", A), factors("mgs", A)
    assert classical[:, 1] @ classical[:, 2] == pytest.approx(0.5)
    assert modified[:, 0] @ modified[:, 1] == pytest.approx(-epsilon / np.sqrt(2))
    assert abs(modified[:, 1] @ modified[:, 2]) < 1e-15


# For each, the power of 1/u and the factor of it up to which Q is orthogonal to rounding.
RANGES = {
    **dict.fromkeys(["cgs2", "mgs2", "dcgs2", "bcgs2", "sketched-cholqr"], (1, 0.01)),
    **dict.fromkeys(["bcgs2-p2s", "bcgs2-adaptive", "bcgs2-adaptive(3)"], (1, 0.01)),
    **dict.fromkeys(["householder", "tsqr"], (2, 1)),
    "bcgs2-p1s": (0.5, 0.1),
    **dict.fromkeys(["cholqr2", "bcgs-pip2", "bcgs-pip2(interleaved=True)"], (0.5, 0.1)),
    "shifted-cholqr3": (1, 0.1 / np.sqrt(11 * 400 * 40)),
}


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("name", RANGES)
def test_the_repeated_variants_hold_over_their_range(name, dtype):
    power, factor = RANGES[name]
    for cond in np.geomspace(1, factor / unit(dtype) ** power, 4):
        assert loss(name, graded(cond, dtype)) < 200 * unit(dtype)


@pytest.mark.parametrize(
    ("name", "cond"),
    [("cholqr", 1e12), ("cholqr2", 1e12), ("bcgs-pip", 1e14), ("bcgs-pip2", 1e14)],
)
def test_past_their_range_the_cholesky_variants_break_down(name, cond):
    with pytest.raises(vabench.Breakdown, match="not positive definite"):
        factors(name, graded(cond))


def test_interleaving_asks_only_that_each_block_be_well_conditioned():
    # Each block leans on the one before: κ is past 1e12, while each alone has κ = 1.
    A = graded(1, shape=(400, 80)) @ (np.eye(80) + 2e3 * np.eye(80, k=16))
    assert np.linalg.cond(A) > 1e12
    assert loss("bcgs-pip2(interleaved=True)", A) < 1e-13
    with pytest.raises(vabench.Breakdown):
        factors("bcgs-pip2", A)


def test_the_shift_extends_the_range_but_not_without_end():
    assert loss("shifted-cholqr3", graded(1e12)) < 1e-13
    with pytest.raises(vabench.Breakdown, match="not positive definite"):
        factors("shifted-cholqr3", graded(1e30))


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("name", ALL)
def test_the_residual_is_at_rounding_level_even_where_orthogonality_is_lost(name, dtype):
    A = graded(0.1 / np.sqrt(unit(dtype)), dtype)
    Q, R = factors(name, A)
    assert np.linalg.norm(A - Q @ R) < 30 * unit(dtype) * np.linalg.norm(A)


@pytest.mark.parametrize("cond", [1, 1e12])
@pytest.mark.parametrize("oversampling", [4, 9])
def test_rgs_is_as_well_conditioned_as_its_sketch_allows(oversampling, cond):
    A, root = graded(cond, shape=(6000, 50)), np.sqrt(1 / oversampling)
    found = np.linalg.cond(factors(f"rgs({oversampling})", A)[0])
    assert found == pytest.approx((1 + root) / (1 - root), rel=0.2)


@pytest.mark.parametrize("name", ["rgs", "sketched-cholqr"])
def test_a_sketch_sees_columns_that_live_on_a_few_rows(name):
    for seed in range(5):
        assert np.linalg.cond(factors(name, np.eye(3000, 60), seed)[0]) < 5


def test_reductions_are_those_of_the_literature():
    N, blocks = 40, 3
    counted = {name: reductions(name, graded(10)) for name in ALL}
    assert counted == {
        **dict.fromkeys(["cgs", "rgs"], 2 * N - 1),
        **dict.fromkeys(["cgs2", "householder"], 3 * N - 2),
        **{"mgs": N * (N + 1) // 2, "mgs2": N * N, "dcgs2": N},
        **{"tsqr": 1, "cholqr": 1, "cholqr2": 2, "sketched-cholqr": 2, "shifted-cholqr3": 3},
        **{"bcgs-pip": blocks, "bcgs-pip2": 2 * blocks, "bcgs2": 4 * blocks - 3},
        **{"mgs-icwy": N, "mixed-cholqr": 1, "bcgs": 2 * blocks - 1},
        **{"bmgs": blocks * (blocks + 1) // 2, "bcgs2-ls": blocks, "bcgs2-p2s": 2 * blocks},
        **dict.fromkeys(["bcgs2-p1s", "bcgs2-adaptive"], blocks + 1),
    }


@pytest.mark.parametrize("name", ALL)
def test_a_column_of_zeros_is_a_breakdown(name):
    A = graded(10)
    A[:, 20] = 0
    with pytest.raises(vabench.Breakdown, match="broke down"):
        factors(name, A)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("column", [0, 20, 39])
@pytest.mark.parametrize("name", ALL)
def test_called_directly_none_makes_nan_of_a_column_of_zeros(name, column):
    A, orthogonalizer = graded(10), vabench.create("orthogonalizer", name)
    A[:, column] = 0
    if name in ("cgs", "mgs", "cgs2", "mgs2", "rgs"):
        with pytest.raises(vabench.Breakdown, match=f"column {column + 1} is zero"):
            orthogonalizer.qr(A, np.random.default_rng(0))
        return
    with suppress(np.linalg.LinAlgError):  # The contract's other word for a breakdown.
        Q, R = orthogonalizer.qr(A, np.random.default_rng(0))
        np.testing.assert_allclose(Q @ R, A, atol=1e-13)


@pytest.mark.parametrize("text", ["tsqr(0)", "bcgs2(block=0)", "rgs(1)", "sketched-cholqr(inf)"])
def test_bad_options_are_refused(text):
    with pytest.raises(vabench.InputError, match="must be"):
        vabench.create("orthogonalizer", text)


def test_each_has_a_look_of_its_own():
    looks = [vabench.create("orthogonalizer", name).look for name in ALL]
    assert len({look.color for look in looks}) == len(ALL)
    assert len({(look.marker, look.line) for look in looks}) == len(ALL)
