"""The command, with real git and asv's publishing, on results that are stored already."""

import json
import threading
import urllib.request
from pathlib import Path

import pytest
from driving import COMMIT, shell
from fixtures.stored_history import ABSENT, benchmark, stored

from vabench.history import driver
from vabench.history.asv_process import failures_in
from vabench.history.suite import BREAKDOWN

HTML = Path(".asv/html")
SUBJECT = "Cut <b>corners</b> [red]"


@pytest.fixture
def history(command, monkeypatch):
    """Makes a commit on master for each list of errors, and gives their hashes."""
    monkeypatch.setattr(driver._Project, "measure", lambda *_: "")

    def make(errors, methods=("mine",)):
        Path("asv.conf.json").write_text(
            '{"version": 1, "project": "p", "repo": ".", "branches": ["main"], '
            '"results_dir": ".asv/results", "html_dir": ".asv/html"}'
        )
        subjects = ["Tidy"] * (len(errors) - 1) + [SUBJECT]
        commits = [f"{COMMIT} --allow-empty -m '{subject}'" for subject in subjects]
        hashes = shell(" && ".join(["git init -qb master", *commits, "git rev-list HEAD"])).split()
        described = benchmark("track_error", methods)
        Path(".asv/results/lab").mkdir(parents=True)
        Path(".asv/results/lab/machine.json").write_text('{"version": 1, "machine": "lab"}')
        listed = {described["name"]: described, "version": 2}
        Path(".asv/results/benchmarks.json").write_text(json.dumps(listed))
        for commit, values in zip(hashes[::-1], errors, strict=True):
            stored(commit, [(described, values)]).save(".asv/results")
        return hashes[::-1]

    return make


def test_the_terminal_the_page_and_asvs_tab_name_the_commit_after_a_breakdown(history, command):
    hashes = history([[BREAKDOWN], [1e-9], [1e-9], [4.7e-4]])
    code, printed = command("history", "--machine=lab", "--fail-on-regression")
    heading, row = printed.splitlines()[:2]
    assert (code, heading) == (1, f"Regression in {hashes[3][:8]} {SUBJECT}")
    assert row.split()[:7] == [
        "mine",
        "2D",
        "ellipse",
        "error_off_samples",
        "1.0e-09",
        "->",
        "4.7e-04",
    ]

    page = (HTML / "history.html").read_text()
    assert f"in {hashes[3][:8]} Cut &lt;b&gt;corners" in page
    assert "p-method=%27mine%27&amp;p-problem=%272D%20ellipse%27&amp;y-axis-scale=log" in page
    assert "<script" not in page
    assert "http" not in page.replace("http-equiv", "")

    ((_, graph, _, _, last, best, jumps),) = json.loads((HTML / "regressions.json").read_text())[
        "regressions"
    ]
    ((start, revision, *_),) = jumps
    blamed = json.loads((HTML / "index.json").read_text())["revision_to_hash"][str(revision)]
    assert (start, blamed, best, last) == (None, hashes[3], 1e-9, 4.7e-4)
    assert (HTML / graph).is_file()


def test_a_regression_from_before_the_range_does_not_fail_it(history, command):
    history([[1e-9, 1.0], [1e-3, 1.0], [1e-3, 1.0], [1e-3, ABSENT]], ["mine", "dropped"])
    code, printed = command("history", "HEAD~2..HEAD", "--machine=lab", "--fail-on-regression")
    assert code == 0
    assert "1 from before this range. That commit has no result for dropped" in " ".join(
        printed.split()
    )


def test_many_changes_take_at_most_25_lines_with_the_worst_first(history, command):
    history([[1e-12 * (2 + m) ** k for m in range(9)] for k in range(12)], list("abcdefghi"))
    code, printed = command("history", "--machine=lab")
    assert code == 0
    assert len(printed.splitlines()) <= 25
    assert max(map(len, printed.splitlines()[:-3])) <= 100
    assert printed.splitlines()[1].split()[0] == "i"
    assert "The page has 89 more." in printed


def test_history_says_what_is_missing(command, monkeypatch):
    code, printed = command("history")
    assert (code, "vabench new method" in printed) == (2, True)
    command("new", "method", "fresh")
    monkeypatch.chdir("fresh")
    code, printed = command("history")
    assert (code, "git init" in printed) == (2, True)
    shell(f"cd .. && git init -qb master && {COMMIT} --allow-empty -m outer")
    code, printed = command("history")
    assert (code, "git init" in printed, "lies inside" in printed) == (2, True, True)
    shell(f"git init -qb master && {COMMIT} --allow-empty -m inner")
    assert "The branches here are: master" in " ".join(command("history", "main..HEAD")[1].split())
    assert "regular expression" in command("history", "--bench=(")[1]


def test_a_failure_of_git_is_shown_in_its_own_words(history, command):
    newest = history([[1e-9], [1e-9]])[1]
    Path(".git/objects", newest[:2], newest[2:]).unlink()
    assert "bad object HEAD" in command("history", "--machine=lab")[1]
    Path(".git/config").write_text("[core")
    code, printed = command("history", "--machine=lab")
    assert (code, "bad config line" in printed, "git init" in printed) == (2, True, False)


def test_a_gate_needs_the_commit_that_a_shallow_clone_lacks(history, command):
    newest = history([[1e-9], [1e-3]])[1]
    Path(".git/shallow").write_text(newest + "\n")
    for commits in [], ["HEAD"]:
        code, printed = command("history", *commits, "--machine=lab", "--fail-on-regression")
        assert (code, "git fetch --unshallow" in printed) == (2, True)


def test_the_page_is_served_first_and_on_loopback_alone():
    Path("history.html").write_text("page")
    with driver.dashboard_server(Path.cwd(), 0) as server:
        threading.Thread(target=server.handle_request).start()
        assert server.server_address[0] == "127.0.0.1"
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert direct.open(f"http://127.0.0.1:{server.server_port}/").read() == b"page"


@pytest.mark.parametrize("system", ["linux", "darwin"])
def test_benchmarks_are_forked_only_on_linux(system, monkeypatch):
    Path("asv.conf.json").write_text('{"version": 1, "repo": "elsewhere.git"}')
    calls = []
    monkeypatch.setattr(driver, "_register", lambda _: None)
    monkeypatch.setattr(driver, "run_asv", lambda flags, *_: calls.append(flags) or (0, ""))
    monkeypatch.setattr(driver.sys, "platform", system)
    driver._Project(Path("asv.conf.json").resolve(), "here").measure(["abc"], None, print)
    assert ("--launch-method=spawn" in calls[0]) == (system != "linux")


def test_a_failure_is_shown_once_and_without_the_tables():
    table = "[ 5.00%] ··· ====== ======\n   mine  failed\n   ====== ======\n"
    fault = "[ 5.00%] ···· For parameters: 'mine'\n   Traceback\n   KeyError: 1\n   asv: failed\n"
    shown = failures_in((table + fault) * 3)
    assert (shown.count("KeyError"), "====" in shown) == (1, False)
