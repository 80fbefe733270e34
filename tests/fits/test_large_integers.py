"""Integers beyond 2**53 are never rounded in silence, where that matters."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from driving import one_line

import vabench
from vabench.sklearn import PolynomialRegressor

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

K = np.arange(50)
ORIGIN = 1_700_000_000_000_000_000
TIMES, EXACT, OTHER = ORIGIN + 1000 * K, ORIGIN + 1024 * K, np.cos(K)
FORMS = {
    "array": lambda t: t,
    "unsigned": lambda t: t.astype(np.uint64)[:, None],
    "list": lambda t: t.tolist(),
    "negative": lambda t: -t,
    "masked": lambda t: np.ma.masked_array(t, K == 3),
    "series": lambda t: pd.Series(t, dtype="Int64"),
    "frame": lambda t: pd.DataFrame({"u": OTHER, "t": t}),
    "coordinates": lambda t: (OTHER, t),
    "mixed rows": lambda t: [[int(time), float(u)] for time, u in zip(t, OTHER, strict=True)],
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_rounding_warns_in_fitting_and_in_evaluating(form):
    with pytest.warns(vabench.AccuracyWarning, match="Subtract an origin"):
        vabench.fit(form(TIMES), K, 1)
    fit = vabench.fit(form(EXACT), K, 1)
    assert np.abs(fit(form(EXACT)) - K).max() < 1e-9
    with pytest.warns(vabench.AccuracyWarning, match="Subtract an origin"):
        fit(form(TIMES))


def test_so_do_values_one_point_and_the_estimator():
    with pytest.warns(vabench.AccuracyWarning, match="values holds integers"):
        vabench.fit(K, TIMES, 1)
    with pytest.warns(vabench.AccuracyWarning, match=f"{ORIGIN + 1000} became {ORIGIN + 1024}"):
        vabench.fit(EXACT, K, 1).derivative(ORIGIN + 1000)
    with pytest.warns(vabench.AccuracyWarning, match="X holds integers"):
        PolynomialRegressor(1).fit(TIMES[:, None], K)
    with pytest.warns(vabench.AccuracyWarning, match="X holds integers"):
        PolynomialRegressor(1).fit(EXACT[:, None], K).predict(TIMES[:, None])


def test_rounding_that_does_not_matter_is_silent():
    year = ORIGIN + (6 * 10**14 + 1) * K
    assert vabench.fit(year, K, 1)(int(year[7])) == pytest.approx(7, abs=1e-11)
    assert vabench.fit(TIMES - ORIGIN, K, 1)(10**18 + 1) == pytest.approx(1e15)
    assert vabench.fit(TIMES.astype(float), K, 1).degree == 1
    hidden = np.ma.masked_array(np.where(K == 3, -(2**63) + 2, EXACT), K == 3)
    assert vabench.fit(hidden, K, 1)(hidden)[4] == pytest.approx(4)
    for times in year, EXACT, 1e15 + K / 8, pd.date_range("2024", periods=50, freq="s"):
        assert not vabench.read_data(pd.DataFrame({"t": times, "v": OTHER})).doubts
    Path("t.csv").write_text("t,v\n" + "".join(f"{1.7e9 + k / 10:.1f},{k % 7}\n" for k in K))
    assert not vabench.read_data("t.csv").doubts


@pytest.mark.parametrize(
    "times",
    [
        TIMES,
        TIMES.astype(object),
        [f"{time:,}" for time in TIMES],
        [f"1700000000.{k:06}" for k in K],
        pd.to_datetime(TIMES),
    ],
    ids=["integers", "objects", "grouped", "seconds", "dates"],
)
def test_a_table_warns(times):
    table = pd.DataFrame({"t": times, "v": OTHER})
    table.to_csv("t.csv", index=False)
    for source in table, "t.csv":
        with pytest.warns(vabench.AccuracyWarning, match="t has more digits than a double holds"):
            vabench.read_data(source)


def test_a_column_that_rounds_to_a_constant_is_not_left_out():
    table = pd.DataFrame({"t": ORIGIN + K, "u": OTHER, "v": K**2})
    with pytest.warns(vabench.AccuracyWarning), pytest.raises(vabench.InputError, match="input t"):
        vabench.read_data(table)


def test_large_labels_of_groups_stay_apart():
    table = pd.DataFrame({"x": OTHER, "v": K**2, "site": ORIGIN + K % 10})
    assert vabench.read_data(table, groups="site").units.max() == 9


def test_a_prediction_warns_and_keeps_the_digits(command):
    warnings.simplefilter("always")
    pd.DataFrame({"t": EXACT, "v": 2 * K}).to_csv("t.csv", index=False)
    Path("new.csv").write_text(f"t\n{ORIGIN + 1000}\n")
    printed = one_line(command("fit", "t.csv", "--degree=1", "--predict=new.csv", "--out=o.csv")[1])
    assert (printed.count("Warning"), "new.csv: t has more digits" in printed) == (1, True)
    assert pd.read_csv("o.csv").t.tolist() == [ORIGIN + 1000]
