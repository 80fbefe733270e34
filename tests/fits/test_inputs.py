"""Names, units, grids and holes, in fitting and in evaluating."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import vabench

pytestmark = pytest.mark.filterwarnings("error")

FRAME = pd.DataFrame(np.random.default_rng(0).random((30, 2)), columns=["x", "y"])
X, Y = np.meshgrid(np.linspace(0, 1, 7), np.linspace(2, 3, 5))


def plane(x, y):
    return 10 + 2 * x + 3 * y


class Quantity(np.ndarray):
    unit = "cm"


@pytest.mark.parametrize(
    "points", [FRAME, dict(FRAME), (FRAME.x, FRAME.y), FRAME.to_records(index=False)]
)
def test_columns_are_found_by_name(points):
    fit = vabench.fit(points, plane(FRAME.x, FRAME.y), 1)
    other = pd.DataFrame({"site": ["a"], "y": [5], "x": [1]})
    assert fit.names == ("x", "y")
    for given in other, other.iloc[0], {"y": 5, "x": 1}, [[1, 5]], pd.DataFrame([[1, 5]]):
        assert fit(given) == pytest.approx(27)
    assert fit(next(other.itertuples())) == pytest.approx(27)
    assert fit(other.y, other.x) == pytest.approx([27])
    assert fit.gradient(other)[0] == pytest.approx([2, 3])


@pytest.mark.parametrize("columns", [["x", "Y"], ["x", "x"]])
def test_names_that_cannot_be_matched_are_refused(columns):
    with pytest.raises(vabench.InputError, match=r"made from the columns \['x', 'y'\]"):
        vabench.fit(FRAME, FRAME.x, 1)(FRAME.set_axis(columns, axis=1))


def test_quantities_are_refused_wherever_they_stand():
    x = FRAME.x.to_numpy()
    length, fit = x.view(Quantity), vabench.fit(FRAME, x, 1)
    for call in (
        lambda: vabench.fit(length, x, 1),
        lambda: vabench.fit((x, length), x, 1),
        lambda: vabench.fit(x, length, 1),
        lambda: vabench.fit(x, x, 1, weights=length),
        lambda: vabench.fit(x, lambda points: length, 1),
        lambda: fit(x, length),
        lambda: fit({"x": x, "y": length}),
        lambda: fit([length[:2]]),
    ):
        with pytest.raises(vabench.InputError, match="the unit cm"):
            call()
    assert vabench.fit(FRAME.set_axis(["unit", "units"], axis=1), x, 1)([4, 0]) == pytest.approx(4)


def test_rows_in_another_order_are_questioned():
    z = plane(FRAME.x, FRAME.y)
    with pytest.warns(UserWarning, match="values has the index of points in another") as caught:
        vabench.fit(FRAME, z.sort_values(), 1)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="weights has the index"):
        vabench.fit((FRAME.x, FRAME.y), z, 1, weights=z[::-1])
    assert vabench.fit(FRAME, z.set_axis(range(50, 80)), 1)([1, 5]) == pytest.approx(27)


def test_the_dimensions_of_xarray_are_matched_by_name():
    grid = xr.DataArray(plane(X, Y)[:, :5], coords={"lat": Y[:, 0], "lon": X[0, :5]})
    for points in (grid.lon, grid.lat), xr.broadcast(grid.lon, grid.lat):
        fit = vabench.fit(points, grid, 1, weights=grid.lat)
        assert fit.formula() == "10 + 2*lon + 3*lat"
    bands = xr.concat([grid, -grid], "band")
    assert vabench.fit((grid.lon, grid.lat), bands, 1)(1, 5) == pytest.approx([27, -27])
    assert abs(xr.apply_ufunc(fit, grid.lon, grid.lat) - grid).max() < 1e-12
    with pytest.raises(vabench.InputError, match="apply_ufunc"):
        fit(grid.lon, grid.lat)


def test_grids_in_and_out():
    for points in (X, Y), (X[:1], Y[:, :1]):
        fit = vabench.fit(points, plane(X, Y), 1, weights=1 + X)
        for values in fit(X, Y), fit((X, Y)), fit(X[0], Y[:, :1]), fit(np.dstack([X, Y])):
            np.testing.assert_allclose(values, plane(X, Y), strict=True)
    assert fit(1, 5) == pytest.approx(27)
    assert vabench.fit((X, Y), plane, 1)((1, 5)) == pytest.approx(27)
    assert vabench.fit((X, Y), np.dstack([X, Y, X]), 1)(X, Y).shape == (5, 7, 3)
    np.testing.assert_allclose(vabench.fit(X[0], X[0] ** 2, 2)(Y), Y**2)


def test_a_tuple_of_points_is_still_that():
    fit = vabench.fit(((0, 0), (1, 0), (0, 1)), [10, 12, 13], 1)
    assert fit(((1, 5), (0, 0))) == pytest.approx([27, 10])
    pair = np.array([1, 0]), np.array([5, 0])
    with pytest.warns(UserWarning, match="read as 2 points"):
        fit(pair)
    assert vabench.fit((X, Y), plane(X, Y), 1)(pair) == pytest.approx([27, 10])


def test_the_axes_of_a_square_grid_are_not_taken_for_outputs():
    with pytest.raises(vabench.InputError, match="meshgrid"):
        vabench.fit((X[0, :5], Y[:, 0] ** 2), np.ones((5, 5)), 1)


def test_holes_are_left_out():
    hole = X + Y > 3.5
    spoiled, missing = np.where(hole, 1e9, plane(X, Y)), np.where(hole, np.nan, 1)
    for fit in (
        vabench.fit((X, Y), np.ma.array(spoiled, mask=hole), 1),
        vabench.fit((np.ma.array(X, mask=hole), Y), spoiled, 1),
        vabench.fit((X, Y), np.ma.masked_invalid(spoiled * missing), 1, weights=missing),
        vabench.fit((X, Y), spoiled * missing, 1, nan_policy="omit"),
        vabench.fit((X * missing, Y), spoiled, 1, nan_policy="omit"),
        vabench.fit((X, Y), spoiled, 1, weights=missing, nan_policy="omit"),
    ):
        np.testing.assert_allclose(fit(X, Y), plane(X, Y))
    masked = fit(np.ma.array(X, mask=hole), Y)
    assert np.array_equal(masked.mask, hole)
    np.testing.assert_allclose(masked.compressed(), plane(X, Y)[~hole])
    with pytest.raises(vabench.InputError, match=r"entry \(1, 6\) holds nan.*nan_policy"):
        vabench.fit((X, Y), np.where((X == 1) & (Y > 2), np.nan, X), 1)
    with pytest.raises(vabench.InputError, match="holds inf"):
        vabench.fit((X, Y), X + np.inf, 1, nan_policy="omit")
    with pytest.raises(vabench.InputError, match="'raise' or 'omit'"):
        vabench.fit((X, Y), X, 1, nan_policy="propagate")


def test_a_hole_in_one_output_costs_the_others_nothing():
    values = np.random.default_rng(1).normal(size=(30, 4))
    values[:9, 0] = values[:9, 3] = values[20:, 2] = np.nan
    fit = vabench.fit(FRAME, values, 2, nan_policy="omit")
    for k, column in enumerate(values.T):
        alone = vabench.fit(FRAME[~np.isnan(column)], column[~np.isnan(column)], 2)
        np.testing.assert_allclose(fit(FRAME)[:, k], alone(FRAME), atol=1e-12)
        np.testing.assert_allclose(fit.gradient(FRAME)[:, k], alone.gradient(FRAME), atol=1e-11)
        np.testing.assert_allclose(fit.monomials()[..., k], alone.monomials(), atol=1e-11)


def test_a_table_with_none_of_the_names_goes_by_position_with_a_warning():
    fit = vabench.fit(FRAME, FRAME.x + 2 * FRAME.y, 1)
    with pytest.warns(UserWarning, match="matched by position") as caught:
        values = fit(FRAME.set_axis(["a", "b"], axis=1))
    np.testing.assert_allclose(values, FRAME.x + 2 * FRAME.y)
    assert caught[0].filename == __file__
    with pytest.raises(vabench.InputError, match="no column 'y'"):
        fit(FRAME.set_axis(["b", "x"], axis=1))


@pytest.mark.parametrize("length", [4, 9])
@pytest.mark.parametrize("form", [lambda x: x, lambda x: {"x": x}, lambda x: x.expand_dims("d", 1)])
def test_outputs_of_a_dataarray_are_matched_by_dimension(length, form):
    x = np.linspace(0, 1, length)
    lines = xr.DataArray(np.outer([1, 2, 3, 4], x), dims=("series", "x"), coords={"x": x})
    assert vabench.fit(form(lines.x), lines, 1)(10) == pytest.approx([10, 20, 30, 40])


@pytest.mark.parametrize("known", [0, 2])
@pytest.mark.parametrize("degree", [2, "auto"])
def test_an_output_with_too_few_values_is_named_and_stops_no_other(known, degree):
    values = pd.DataFrame({"few": FRAME.x[:known], "whole": FRAME.x**2})
    with pytest.warns(UserWarning, match="Output 'few': too few values"):
        fit = vabench.fit(FRAME, values, degree, nan_policy="omit")
    fit.save("fit.npz")
    for each in fit, vabench.load_fit("fit.npz"):
        assert each([2, 0]) == pytest.approx([np.nan, 4], nan_ok=True)
        assert each.monomials()[2, 0] == pytest.approx([np.nan, 1], nan_ok=True)
        assert each.summary().r_squared == pytest.approx([np.nan, 1], nan_ok=True)
        assert np.isnan(each.standard_error([2, 0])).tolist() == [True, False]


@pytest.mark.parametrize("degree", [0, (1, 0)])
def test_the_value_at_nan_is_nan_whatever_the_degree(degree):
    fit, points = vabench.fit(FRAME, FRAME.x, degree), [[0.5, np.nan], [0.5, 0.5]]
    for ask in fit, fit.standard_error, lambda at: fit.gradient(at)[:, 0]:
        assert np.isnan(ask(points)).tolist() == [True, False]
