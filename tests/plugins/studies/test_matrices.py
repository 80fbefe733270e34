import re

import numpy as np
import pandas as pd
import pytest
from driving import ROOT

import vabench
from vabench.api.reproduce import choose_experiments
from vabench.results.claims import judge
from vabench_plugins.studies.matrices import LAWS, MATRICES, UNBOUNDED

U = 2.0**-53
CONDS = np.array([1e1, 1e4, 1e6, 1e12])


def verdict(name, losses, status="ok"):
    columns = {"study": "matrices", "matrix": "logspaced", "precision": "double"}
    rows = pd.DataFrame(columns | {"input_cond": CONDS, "orthogonality_loss": losses})
    rows = rows.assign(orthogonalizer=name, status=status, samples=500, basis_size=60, reductions=1)
    (claim,) = (c for c in judge(MATRICES, rows) if c["claim"].startswith(f"{name} "))
    return claim["verdict"]


def test_a_law_fails_if_the_loss_grows_faster_or_slower_or_there_is_a_breakdown():
    assert verdict("mgs", U * CONDS) == "reproduced"
    assert verdict("mgs", U * CONDS**2) == verdict("mgs", U) == "not reproduced"
    assert verdict("cholqr2", U, ["ok", "ok", "ok", "breakdown"]) == "reproduced"
    assert verdict("cholqr2", U, ["ok", "ok", "breakdown", "breakdown"]) == "not reproduced"
    assert verdict("cgs", U * CONDS**2) == "not reproduced"
    assert verdict("cgs2", U, "timeout") == "inconclusive"


def test_the_claims_are_the_manuals_table():
    page = (ROOT / "docs/explanation/orthogonalizers.md").read_text()
    table = {n: law for n, *law in re.findall(r"(?m)^\| `([\w-]+)` \| (.*?) \| (.*?) ?\|", page)}
    assert set(table) == set(vabench.names("orthogonalizer"))
    for name, (bound, reach, _) in LAWS.items():
        assert table[name] == [bound, reach]
    for name, (bound, _) in UNBOUNDED.items():
        assert table[name.partition("(")[0]][0] == f"can pass {bound}"


def test_reproduce_runs_it_only_by_name():
    assert MATRICES not in choose_experiments([])
    assert choose_experiments(["matrices"]) == [MATRICES]


@pytest.mark.slow
def test_every_law_holds():
    rows = vabench.run("matrices", repeats=1, no_report=True)
    assert set(rows.status) == {"ok", "breakdown"}
    assert [c for c in judge(MATRICES, rows) if c["verdict"] != "reproduced"] == []
