import csv
import io
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from driving import shell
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


def test_parquet_takes_a_seed_of_128_bits(command):
    stored("out", [{"seed": 2**127 + 1}])
    assert command("export", "out", "--format", "parquet")[0] == 0
    assert int(pd.read_parquet("out/results.parquet").seed[0]) == 2**127 + 1


def test_a_path_that_the_terminal_cannot_show_is_still_written():
    stored("out", [{}])
    shell("vabench export out --out κ/e.csv > printed", PYTHONIOENCODING="cp1252")
    assert len(pd.read_csv("κ/e.csv")) == 1


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on the PATH")
def test_latex_compiles_as_it_is_and_breaks_across_pages(command):
    titles = ["κ and |x|² ≤ 5% & $_#", "日本 é ž", *(f"problem {k}" for k in range(9))]
    rows = [
        {"method": f"legendre-box{m}", "domain": title, "title": title, "forward_error": 1e-15}
        for title in titles
        for m in range(13)
    ]
    stored("out", rows)
    for table in "scorecard", "rows":
        command("export", "out", "--format", "latex", "--table", table, "--out", f"{table}.tex")
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
        r"\input{scorecard}\clearpage\input{rows}\end{document}"
    )
    log = shell("pdflatex -interaction=nonstopmode -halt-on-error paper.tex")
    assert "Overfull" not in log
    assert int(re.search(r"\((\d+) pages", log)[1]) >= 3
    assert r"forward\_error" in Path("rows.tex").read_text()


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
