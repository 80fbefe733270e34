import os
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from driving import MISBEHAVING, VABENCH, one_line

import vabench
from vabench.registry import load_registry
from vabench.registry.selection import select

DOCUMENTED = (
    "method domain sampler function space dim degree trial seed basis_size samples evaluations "
    "status message max_error rms_error cond orthogonality_loss basis_drift fit_seconds "
    "fit_cpu_seconds eval_seconds peak_mb lebesgue projection_norm best_error"
)


def test_a_run_prints_who_won_within_100_columns(command):
    long = "va-weight(size='max(N*log(N), 3*N) + 0*N + 0*N + 0*N', basis=block)"
    flags = (
        "--domains",
        "two-intervals",
        "--functions",
        "x-cos",
        "--degrees",
        "30,50",
        "--repeats",
        1,
    )
    code, printed = command(
        "run", "--methods", "all", "--methods", long, *flags, "--metrics", "+best-error"
    )
    assert code == 0
    assert max(map(len, printed.splitlines())) <= 100
    assert "\n* va-lawson " in printed or "\n* va-minimax " in printed  # They are within 4%.
    assert "\n  vandermonde " in printed
    assert "× possible" in printed
    cases = 2 * (1 + len(select(load_registry(), "method", "all")))
    assert "Report: vabench-results/report.html\n" in printed
    assert 1 <= printed.count(f"/{cases}] cases done") <= 10
    assert f"{cases} cases: " in printed
    assert "\x1b" not in printed
    table = pd.read_csv("vabench-results/results.csv")
    assert list(table)[:26] == DOCUMENTED.split()
    assert list(table.max_error) == pytest.approx(
        list(vabench.load("vabench-results").max_error), abs=0, rel=1e-12
    )
    assert "vabench run --methods all" in Path("vabench-results/report.html").read_text()


def test_a_terminal_gets_a_bar():
    ours, theirs = pytest.importorskip("pty").openpty()
    arguments = [*VABENCH, "run", "--domains", "ball", "--degrees", "2", "--no-report"]
    with subprocess.Popen(
        arguments, stdout=subprocess.DEVNULL, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ):
        os.close(theirs)
        shown = b""
        with pytest.raises(OSError, match="Input/output"):  # noqa: PT012  How a terminal ends.
            while True:
                shown += os.read(ours, 4096)
    os.close(ours)
    assert "━".encode() in shown
    assert b"[1/" not in shown


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (["--methods", "bad(raises),va"], 1, "failed (bad(how=raises)): ZeroDivisionError"),
        (["--methods", "bad(exits)"], 1, "exited with code 3"),
        (["--methods", "legendre-box,va", "--domains", "complex"], 0, "real points only"),
        (["--spaces", "hyperbolic-cross"], 0, "cannot span"),
        (["--functions", "expr('sqrt(x)')"], 2, "not finite on the domain: it is nan at (-"),
        (["--functions", "expr('1/x')"], 2, "not finite on the domain"),
        (["--functions", "expr('sqrt(x)'),exp"], 1, "not finite on the domain"),
        (["--methods", "[bold]\x1b[2J"], 2, "'[bold]"),
        (["--method", "va"], 2, "--methods"),
        (["no-such-study"], 2, "Unknown study"),
        (["--out", "/dev/null/x"], 2, "another --out"),
    ],
)
def test_exit_codes_and_messages(command, flags, code, message):
    domain = [] if "--domains" in flags else ["--domains", "ball"]
    ended, printed = command(
        "run",
        *domain,
        "--degrees",
        4,
        "--plugin",
        MISBEHAVING,
        "--no-report",
        "--repeats",
        1,
        *flags,
    )
    assert ended == code
    assert message in one_line(printed)
    assert "Traceback" not in printed
    assert "\x1b" not in printed


def test_a_run_without_a_report_leaves_no_stale_one(command):
    flags = "run", "--methods", "va", "--domains", "ball", "--degrees"
    command(*flags, 2)
    assert Path("vabench-results/report.html").exists()
    command(*flags, 3, "--no-report")
    assert not Path("vabench-results/report.html").exists()


def test_list_names_every_plugin(command):
    code, printed = command("list")
    assert code == 0
    assert max(map(len, printed.splitlines())) <= 100
    for kind in "method", "domain", "sampler", "function", "space", "metric", "study":
        assert all(f"\n{name}" in printed for name in vabench.names(kind))
    assert "Did you mean 'methods'" in command("list", "metods")[1]


def test_python_keywords_mirror_the_flags():
    from vabench.cli.run import command

    keywords = {name for name in vabench.run.__kwdefaults__ if not name.startswith("_")}
    assert keywords - {"client"} == {option.name for option in command.params} - {"study", "detail"}
