import re
from concurrent.futures import ThreadPoolExecutor

import flint
import numpy as np
import pandas as pd
import pytest
from numpy.polynomial import polynomial

import vabench

pytestmark = pytest.mark.filterwarnings("error")

POINTS = np.random.default_rng(0).uniform(-1, 1, (900, 2))


@pytest.mark.parametrize(
    ("name", "degree", "tolerance"),
    [
        ("Filip", 10, 1e-11),
        ("Pontius", 2, 1e-11),
        ("Wampler1", 5, 1e-8),
        ("Wampler2", 5, 1e-11),
        ("Wampler3", 5, 1e-8),
        ("Wampler4", 5, 1e-7),
        ("Wampler5", 5, 1e-5),
    ],
)
def test_nists_coefficients_and_deviation(reference_data, name, degree, tolerance):
    path = reference_data / f"{name}.dat"
    certified = np.array(re.findall(r"(?m)^ +B\d+ +(\S+) +(\S+)", path.read_text()), dtype=float)
    y, x = np.loadtxt(path, skiprows=60).T
    fit = vabench.fit(x, y, degree)
    np.testing.assert_allclose(fit.monomials(), certified[:, 0], rtol=tolerance)
    # The constant term is the value at 0, so its deviation is the standard error there.
    assert fit.standard_error(0) == pytest.approx(certified[0, 1], rel=1e-8, abs=1e-8)
    np.testing.assert_allclose(vabench.Formula(fit.formula()).at(x[:, None]), fit(x), rtol=1e-7)


def test_a_plane_reads_as_one():
    frame = pd.DataFrame(5 * POINTS + 3, columns=["depth", "Temp (°C)"])
    fit = vabench.fit(frame, 10 + 2 * frame.depth - 3 * frame["Temp (°C)"], 2)
    assert fit.formula() == "10 + 2*depth - 3*Temp_C"
    assert fit.formula(np.array(["x", "y"])) == "10 + 2*x - 3*y"
    for fact in "degree=2", "depth", "va-block", "6 coefficients", "block-arnoldi", "formula()":
        assert fact in repr(fit)


def test_names_that_a_formula_would_misread():
    names = ["e", "pi", "lambda", "2nd", "a b", "a_b", "x-1", "__import__('os')"]
    points = np.random.default_rng(0).random((30, len(names)))
    fit = vabench.fit(pd.DataFrame(points, columns=names), points @ np.arange(2, 10), 1)
    assert fit.formula() == (
        "2*e_ + 3*pi_ + 4*lambda_ + 5*x_2nd + 6*a_b_ + 7*a_b + 8*x_1 + 9*__import___os"
    )


def test_expr_reads_a_long_formula():
    fit = vabench.fit(POINTS, np.sin(3 * POINTS[:, 0] + np.exp(POINTS[:, 1])), 20)
    function = vabench.create("function", f"expr('{fit.formula()}')")
    np.testing.assert_allclose(function(POINTS), fit(POINTS), atol=1e-11)


def test_several_outputs_constants_and_complex_numbers():
    x, y = POINTS.T
    fit = vabench.fit(POINTS, np.column_stack([-x * y**2, 0 * x, 0 * x + 1, 2j * x]), 3)
    assert fit.formula() == ["-x*y**2", "0", "1", "2j*x"]
    np.testing.assert_allclose(polynomial.polyval2d(x, y, fit.monomials()).T, fit(x, y), atol=1e-13)
    assert vabench.fit(x, x**2, 2).formula("time") == "time**2"
    z = POINTS @ [1, 1j]
    assert vabench.fit(z, (1 - 2j) * z**2 - 1, 2).formula() == "-1 + (1-2j)*z**2"
    assert vabench.fit(POINTS, 0 * x + 2, 0).monomials().tolist() == [[pytest.approx(2)]]


def test_the_monomials_of_vandermonde_are_its_coefficients():
    fit = vabench.fit(POINTS[:, 0], POINTS[:, 1], 6, "vandermonde")
    assert np.array_equal(fit.monomials(), fit.coefficients)


@pytest.mark.parametrize("form", ["monomials", "formula"])
@pytest.mark.parametrize(("origin", "degree"), [(5e4, 4), (0, 60)])
def test_what_doubles_cannot_hold_gets_a_warning(form, origin, degree):
    fit = vabench.fit(POINTS[:, 0] + origin, np.abs(POINTS[:, 0]), degree)
    with pytest.warns(vabench.AccuracyWarning, match="miss the fit by") as caught:
        getattr(fit, form)()
    assert caught[0].filename == __file__


def test_many_variables_have_a_formula_but_no_table():
    points = np.random.default_rng(0).random((100, 40))
    fit = vabench.fit(points, points[:, 39], 1)
    assert vabench.Formula(fit.formula()).at(points) == pytest.approx(points[:, 39])
    with pytest.raises(vabench.InputError, match=r"Use formula\(\)"):
        fit.monomials()


def test_threads_leave_the_precision_of_flint_as_it_was():
    fit, before = vabench.fit(POINTS, np.exp(POINTS.sum(axis=1)), 7), flint.ctx.prec
    with ThreadPoolExecutor(6) as pool:
        tables = list(pool.map(lambda _: fit.monomials(), range(24)))
    assert flint.ctx.prec == before
    assert all(np.array_equal(table, tables[0]) for table in tables)
