import errno
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from driving import one_line, run_small, shell

import vabench


@pytest.fixture(autouse=True)
def table(_own_folder):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.uniform(0, 2, (120, 2)), columns=["depth (m)", "speed"])
    table["load"] = table["depth (m)"] ** 3 - table.speed + rng.normal(0, 0.05, 120)
    table.to_csv("m.csv", index=False)
    return table


def test_it_chooses_a_degree_prints_the_equation_and_saves(command, table):
    code, printed = command("fit", "m.csv", "--save", "fit.npz")
    assert code == 0
    assert "by va-block at degree 3, chosen by cross-validation" in one_line(printed)
    assert float(re.search(r"RMS error: ([\d.]+)", printed)[1]) == pytest.approx(0.05, rel=0.2)
    expected = vabench.fit(table.iloc[:, :2], table.load, 3)(table)
    np.testing.assert_allclose(vabench.load_fit("fit.npz")(table), expected, atol=1e-12)
    equation = re.search("Equation: load = (.*)", printed)[1]
    values = eval(equation, {"depth_m": table["depth (m)"], "speed": table.speed})
    np.testing.assert_allclose(values, expected, atol=1e-11)


def test_its_error_is_that_of_a_data_run(command, table):
    table.assign(w=1 + table.speed, site=np.arange(120) % 9).to_csv("m.csv", sep=";", decimal=",")
    flags = {"target": "load", "weights": "w", "groups": "site", "trials": 3, "seed": 2}
    given = [f"--{name}={value}" for name, value in flags.items()]
    assert command("fit", "m.csv", *given, "--degree=2", "--method=va", "--save=f")[0] == 0
    rows = run_small(data="m.csv", domains=None, samples=None, methods="va", degrees=2, **flags)
    expected = np.sqrt(np.mean(rows.rms_error**2))
    assert vabench.load_fit("f").info["cv_error"] == pytest.approx(expected, rel=1e-9)


def test_predictions_keep_every_row_and_flag_those_outside(command, table):
    Path("new.csv").write_text("id,Speed,depth (m)\n=a,1,1.5\nb,9,1\nc,,1\nmean,5,1.25\n")
    code, printed = command("fit", "m.csv", "--degree=3,1", "--predict=new.csv", "--out=out.csv")
    assert (code, "Outside the data: 2." in printed) == (0, True)
    out = pd.read_csv("out.csv")
    assert out[["line", "id"]].to_numpy().tolist() == [[2, "'=a"], [3, "b"], [4, "c"], [5, "mean"]]
    assert out.outside.fillna("").tolist() == [False, True, "", True]
    fit = vabench.fit(table.iloc[:, :2], table.load, (3, 1))
    np.testing.assert_allclose(out.predicted, fit(out))
    np.testing.assert_allclose(out.standard_error, fit.standard_error(out))


@pytest.mark.parametrize(
    ("shift", "degree", "reason"), [(0, 6, "it has 28 terms"), (5e6, 3, "lose the fit's digits")]
)
def test_an_equation_is_shown_only_if_short_and_faithful(command, table, shift, degree, reason):
    (table + np.array([shift, shift, 0])).to_csv("m.csv", index=False)
    code, printed = command("fit", "m.csv", "--degree", degree)
    assert (code, "Equation:" in printed, reason in one_line(printed)) == (0, False, True)


@pytest.mark.parametrize("text", ["day\n2024-01-10\n2024-03-01\n", "2024-01-10\n2024-03-01\n"])
def test_a_fit_in_time_predicts_for_a_list_of_dates(command, text):
    days = pd.DataFrame({"day": pd.date_range("2024-01-01", periods=30), "level": range(5, 65, 2)})
    days.to_csv("days.csv", index=False)
    Path("new.csv").write_text(text)
    assert command("fit", "days.csv", "--target=level", "--predict=new.csv", "--out=o.csv")[0] == 0
    out = pd.read_csv("o.csv")
    assert out.iloc[:, 1].tolist() == ["2024-01-10", "2024-03-01"]
    assert (out.predicted.tolist(), out.outside.tolist()) == (pytest.approx([23, 125]), [0, 1])


def test_a_wild_row_is_named(command, table):
    assert "Much of the residual" not in command("fit", "m.csv")[1]
    table.loc[17, "load"] = 99
    table.to_csv("m.csv", index=False)
    assert "Much of the residual comes from line 19." in command("fit", "m.csv")[1]


def test_a_failed_check_warns(command):
    x = np.r_[np.linspace(0, 1, 200), 10]
    pd.DataFrame({"x": x, "y": np.sin(x)}).to_csv("far.csv", index=False)
    assert "Warning" not in command("fit", "far.csv", "--degree=30")[1]
    assert "Warning: The fit by va " in command("fit", "far.csv", "--degree=30", "--method=va")[1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--degree 2:5", "Cannot read the degree"),
        ("--degree 1,2,3", "each of 2 axes"),
        ("--degree 40", "at least 861 points"),
        ("--method all", "one method"),
        ("--predict m.csv", "go together"),
        ("--save ./m.csv", "would overwrite"),
        ("--predict new.csv --out new.csv", "would overwrite"),
        ("--predict new.csv --out out.xlsx", "writes CSV"),
        ("--predict new.csv --out out.csv --save f", "depth (m)"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(command, flags, message):
    Path("new.csv").write_text("a,speed\n1,2\n3,5\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    code, printed = command("fit", "m.csv", *flags.split())
    assert (code, message in printed.partition("Error:")[2]) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_an_interrupt_in_a_closed_terminal_is_still_an_interrupt(command, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    def closed(*_, **__):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr("vabench.data.dataset.load_dataset", interrupt)
    monkeypatch.setattr("click.core.echo", closed)
    monkeypatch.setattr("click.echo", closed)
    assert command("fit", "m.csv")[0] == 130


def test_greek_names_stay_apart_in_an_output_that_cannot_take_them():
    x, y = np.random.default_rng(0).random((2, 20))
    pd.DataFrame({"κ": x, "λ": y, "Ω": 2 * x + 3 * y}).to_csv("greek.csv", index=False)
    printed = shell("vabench fit greek.csv --degree 1 | cat -v", PYTHONIOENCODING="cp1252")
    assert "Equation: Omega = 2*kappa + 3*lambda_" in printed


def test_predictions_keep_every_column_and_rename_the_files_own(command):
    Path("new.csv").write_text(
        "id;line;speed;depth (m);load;predicted;predicted_;outside;todo;speed2\n"
        "007;1;1;1,5;-2,25;3;4;yes;;9007199254740993\n"
        "008;2;0,5;1;;-5;6;no;;9007199254740995\n"
    )
    assert command("fit", "m.csv", "--degree=3", "--predict=new.csv", "--out=out.csv")[0] == 0
    out = pd.read_csv("out.csv", dtype=str, keep_default_na=False).to_dict("list")
    assert [float(x) for x in out.pop("predicted")] == pytest.approx([2.375, 0.5], abs=0.05)
    assert all(0 < float(x) < 0.05 for x in out.pop("standard_error"))
    assert out == {
        **{"line": ["2", "3"], "depth (m)": ["1.5", "1.0"], "speed": ["1.0", "0.5"]},
        **{"id": ["007", "008"], "line_": ["1", "2"], "load": ["-2.25", ""], "todo": ["", ""]},
        **{"predicted__": ["3", "-5"], "predicted_": ["4", "6"], "outside_": ["yes", "no"]},
        **{"speed2": ["9007199254740993", "9007199254740995"], "outside": ["False", "False"]},
    }


def test_columns_named_like_the_counts_of_a_run_keep_their_fractions(command):
    Path("new.csv").write_text("speed,depth (m),degree,trial\n1,1,22.5,b\n")
    assert command("fit", "m.csv", "--degree=3", "--predict=new.csv", "--out=out.csv")[0] == 0
    assert pd.read_csv("out.csv").loc[0, ["degree", "trial"]].tolist() == [22.5, "b"]


def test_a_first_column_y_is_an_input_with_a_note(command):
    x = np.arange(-2.0, 10)
    pd.DataFrame({"y": 3 + 2 * x + x**2 / 2, "x": x}).to_csv("y_first.csv", index=False)
    printed = one_line(command("fit", "y_first.csv", "--degree=2")[1])
    assert ("Inputs: y. Target: x." in printed, "give --target y." in printed) == (True, True)
    for flags in ["y_first.csv", "--target=y"], ["y_first.csv", "--target=x"], ["m.csv"]:
        assert "--target" not in command("fit", *flags, "--degree=2")[1]
