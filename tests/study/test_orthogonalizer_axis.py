"""The axis, and a stranger's orthogonalizer on its way through a run."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from driving import run_small

import vabench
from vabench_plugins.methods.qr import QR
from vabench_plugins.methods.va import VA
from vabench_plugins.orthogonalizers.gram_schmidt import CGS2

SOURCE = """
from dataclasses import dataclass

import numpy as np
import vabench
from vabench_plugins.orthogonalizers.gram_schmidt import MGS


@dataclass(frozen=True)
class Whole(vabench.Orthogonalizer):
    name = "whole"

    def qr(self, matrix, rng):
        Q, R = np.linalg.qr(matrix)
        return Q, R * (1 + 1e-9)


@dataclass(frozen=True)
class Stepwise(MGS):
    name = "stepwise"


@vabench.hookimpl
def vabench_orthogonalizers():
    return [Whole, Stepwise]
"""


def planned(study=None, **flags):
    rows = vabench.run(study, domains="interval", degrees=3, dry_run=True, **flags)
    return list(zip(rows.method, rows.orthogonalizer.fillna(""), strict=True))


def test_each_method_that_takes_one_is_run_with_each():
    methods = "frame,va(mgs, single),qr(legendre)"
    assert planned(methods=methods, orthogonalizers="cgs2,bcgs2(block=4),cgs2") == [
        ("frame", ""),
        ("va(precision=single)", "cgs2"),
        ("va(orthogonalization=bcgs2(block=4), precision=single)", "bcgs2(block=4)"),
        ("qr(basis=legendre, orthogonalization=cgs2)", "cgs2"),
        ("qr(basis=legendre, orthogonalization=bcgs2(block=4))", "bcgs2(block=4)"),
    ]
    assert planned(methods="va,qr(monomial)") == [
        ("va", "cgs2"),
        ("qr(basis=monomial)", "householder"),
    ]


def test_a_study_file_has_the_axis_and_the_flag_replaces_it():
    Path("study.toml").write_text('methods = "va"\northogonalizers = "all"')
    assert [name for _, name in planned("study.toml")] == vabench.names("orthogonalizer")
    assert planned("study.toml", orthogonalizers=[CGS2]) == [("va", "cgs2")]


def test_a_strangers_method_joins_by_its_annotation():
    @dataclass(frozen=True)
    class Own(vabench.Method):
        name = "own"
        inner: vabench.Orthogonalizer | None = None

        def fit(self, problem):
            raise NotImplementedError

    assert planned(methods=Own) == [("own", "")]
    assert planned(methods=Own, orthogonalizers="mgs") == [("own(inner=mgs)", "mgs")]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"methods": "frame", "orthogonalizers": "all"}, "None of the methods frame takes"),
        ({"orthogonalizers": "cholqr3"}, "Unknown orthogonalizer 'cholqr3'. Did you mean"),
        ({"orthogonalizers": VA}, "VA is not an orthogonalizer"),
        ({"orthogonalizers": ""}, "No orthogonalizer"),
        ({"methods": "qr"}, r"write qr\(basis="),
        ({"methods": "qr(mgs)"}, "one of monomial"),
        ({"methods": "va(precision=half)"}, "one of double, single"),
    ],
)
def test_mistakes_are_named(flags, message):
    with pytest.raises(vabench.InputError, match=message):
        planned(**flags)


def test_one_from_a_file_runs_and_is_run_again_after_an_edit():
    Path("mine.py").write_text(SOURCE)
    flags = {"plugin": "mine.py", "methods": "qr(legendre),va"}
    rows = run_small(orthogonalizers="whole,stepwise,cgs", **flags)
    assert list(rows.status) == ["ok", "ok", "ok", "skipped", "ok", "ok"]
    assert "one column at a time" in rows.message[3]
    assert rows.qr_residual[0] == pytest.approx(1e-9, rel=1e-3)
    assert list(rows.reductions.fillna(0)) == [0, 10, 7, 0, 10, 7]

    Path("mine.py").write_text(SOURCE.replace("1e-9", "1.0e-5"))
    again = run_small(plugin="mine.py", methods="qr(legendre, whole),qr(legendre, cgs)")
    assert list(again.reused) == [False, True]
    assert again.qr_residual[0] == pytest.approx(1e-5, rel=1e-3)


def test_one_from_python_runs_and_no_fault_of_its_passes_for_ok():
    @dataclass(frozen=True)
    class Faulty(vabench.Orthogonalizer):
        name = "faulty"
        fault: str = ""

        def qr(self, matrix, rng):
            Q, R = np.linalg.qr(matrix)
            if self.fault == "raises":
                np.linalg.cholesky(-np.eye(2))
            return {"nan": (Q * np.nan, R), "lower": (Q, R.T)}.get(self.fault, (Q, R))

        def columns(self, Q, R, rng):
            for step in CGS2().columns(Q, R, rng):
                Q[-1] *= np.nan if self.fault else 1
                yield step

    methods = [QR("monomial", each) for each in (Faulty, *map(Faulty, ["raises", "nan", "lower"]))]
    rows = run_small(methods=[*methods, VA(Faulty()), VA(Faulty("nan"))])
    assert list(rows.status) == ["ok", "breakdown", "breakdown", "failed", "ok", "breakdown"]
    assert rows.orthogonalizer[1] == "faulty(fault=raises)"
    assert rows.input_cond[1] == pytest.approx(rows.input_cond[0])
    for row, cause in {
        1: "positive definite",
        2: "not finite",
        3: "triangular",
        5: "not finite",
    }.items():
        assert cause in rows.message[row]


@pytest.mark.slow
def test_one_from_a_file_travels_to_dask():
    from distributed import Client, LocalCluster

    Path("mine.py").write_text(SOURCE)
    flags = {"plugin": "mine.py", "methods": "qr(legendre),va", "orthogonalizers": "stepwise,rgs"}
    local = run_small(out="local", **flags)
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(dashboard_address=None, **options) as cluster, Client(cluster) as client:
        remote = run_small(out="remote", client=client, **flags)
    assert list(remote.status) == ["ok"] * 4
    np.testing.assert_allclose(remote.max_error, local.max_error, rtol=1e-9)
