import numpy as np
import pytest
from fixtures.factoring import family

import vabench

FAMILIES = ["logspaced", "glued", "laeuchli", "krylov", "piled", "stewart"]


def test_these_are_the_built_in_ones():
    assert vabench.names("matrix") == [*FAMILIES, "file"]


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("shape", [(5, 4), (40, 13)])
def test_every_level_has_the_size_asked_for_and_repeats(name, shape):
    for level in vabench.create("matrix", name).levels():
        A = family(f"{name}{shape}", level)
        assert A.shape == shape
        assert np.isfinite(A).all()
        np.testing.assert_array_equal(A, family(f"{name}{shape}", level))


def test_logspaced_has_its_singular_values():
    found = np.linalg.svdvals(family("logspaced(50, 7)", 6))
    np.testing.assert_allclose(found, 10.0 ** -np.arange(7), rtol=1e-8)


def test_laeuchli_has_its_singular_values():
    found = np.linalg.svdvals(family("laeuchli(9, 4)", 3))
    np.testing.assert_allclose(found, [np.sqrt(4 + 1e-6), 1e-3, 1e-3, 1e-3], rtol=1e-10)


def test_glued_has_the_volume_of_its_factors():
    # The singular values of Dₖ(t) multiply to 10^(kt/2): once Dₙ(t/2), and D_w(t) for two panels.
    n, t = 12, 4
    volume = np.log10(np.linalg.svdvals(family(f"glued(50, {n})", t))).sum()
    assert volume == pytest.approx(n * t / 4 + n * t / 2)


def test_krylov_is_made_of_powers():
    A = family("krylov(10, 7)", 3)
    np.testing.assert_allclose(np.linalg.norm(A[:, ::3], axis=0), 1)
    ratios = A[:, [1, 2, 4, 5]] / A[:, [0, 1, 3, 4]]
    np.testing.assert_allclose(ratios.T, np.tile(np.arange(1, 11) / 10, (4, 1)))


def test_piled_adds_a_graded_panel_to_the_one_before():
    first, second, third = np.hsplit(family("piled(50, 15)", 8), 3)
    for panel, t in (first, 4), (second - first, 8), (third - second, 8):
        np.testing.assert_allclose(np.linalg.svdvals(panel), np.logspace(t, 0, 5), rtol=1e-6)


@pytest.mark.parametrize("columns", range(4, 12))
def test_stewart_lacks_two_in_rank(columns):
    assert np.linalg.matrix_rank(family(f"stewart(20, {columns})", 2)) == columns - 2


@pytest.mark.parametrize(
    ("name", "level", "cond"), [("piled(100, 20)", 10, 3e10), ("krylov(200, 120)", 8, 1e7)]
)
def test_the_condition_numbers_are_blockstabs(name, level, cond):
    assert cond / 3 < np.linalg.cond(family(name, level)) < cond * 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("logspaced(5, 6)", "more columns than rows"),
        ("glued(1e9, 60)", "past the limit"),
        ("krylov(columns=0)", "at least one row and one column"),
        ("laeuchli(5, 5)", "more rows than columns"),
        ("piled(panel=0)", "panel must be"),
        ("stewart(9, 3)", "4 or more"),
    ],
)
def test_bad_options_are_refused(text, message):
    with pytest.raises(vabench.InputError, match=message):
        vabench.create("matrix", text)
