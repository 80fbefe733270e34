import csv
import io
import json

import numpy as np
import pandas as pd
from fixtures.made_rows import stored

TEXTS = ["=1+1", "+x", "-x", "@x", "\tx", " =x"]


def test_csv_keeps_every_digit_and_runs_no_formula(command):
    stored("out", [{"function": text, "=key": -0.1 - 0.2, "message": "a\r=b"} for text in TEXTS])
    rows = list(csv.DictReader(io.StringIO(command("export", "out")[1])))
    assert [row["function"] for row in rows] == ["'" + text for text in TEXTS]
    assert float(rows[0]["'=key"]) == -0.1 - 0.2
    assert (rows[0]["samples"], rows[0]["lebesgue"]) == ("100", "")


def test_json_is_strict(command):
    stored("out", [{"cond": np.inf, "max_error": np.nan, "function": "=1"}])
    (row,) = json.loads(
        command("export", "out", "--format", "json")[1], parse_constant=lambda _: 1 / 0
    )
    assert (row["cond"], row["max_error"], row["function"]) == ("inf", None, "=1")


def test_parquet_reads_back(command):
    frame = stored("out", [{"own": 1}, {"own": "text", "max_error": 1 / 3}])
    assert command("export", "out", "--format", "parquet")[0] == 0
    back = pd.read_parquet("out/results.parquet")
    assert back.max_error.equals(frame.max_error)
    assert back.own.tolist() == ["1", "text"]


def test_latex_text_stays_text(command):
    stored("out", [{"method": r"[\input{a_b}] 5% & $x^2$ #~"}])
    printed = command("export", "out", "--format", "latex")[1]
    assert (
        r"{[}\textbackslash{}input\{a\_b\}{]} 5\% \& \$x\textasciicircum{}2\$ \#\textasciitilde{} &"
        in printed
    )
    assert r"$1.0\times10^{-3}$" in printed


def test_export_never_overwrites_the_store(command):
    stored("out", [{}])
    assert command("export", "out", "--out", "out/results.sqlite")[0] == 2
    assert command("export", "out", "--run", 1)[0] == 0
