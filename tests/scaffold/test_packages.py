import json
import shlex
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from driving import shell

from vabench import scaffold


@pytest.mark.parametrize(
    "kind", ["method", "orthogonalizer", "matrix", "domain", "sampler", "function"]
)
def test_a_new_plugin_conforms_and_is_tidy(command, kind):
    assert command("new", kind, "my-idea")[0] == 0
    assert command("check", "my-idea", "--plugin", "my-idea/vabench_my_idea/__init__.py")[0] == 0
    shell("ruff check --isolated --select E,F my-idea --line-length 100")
    shell("ruff format --isolated --check --line-length 100 my-idea")


@pytest.mark.parametrize("name", ["taken", "va", "all", "plugins", "../up", "2fast", "a b", "a-"])
def test_nothing_is_overwritten_or_misnamed(command, name):
    Path("taken").mkdir()
    Path("taken/README.md").write_text("mine")
    assert command("new", "method", name)[0] == 2
    assert [str(path) for path in Path().rglob("*")] == ["taken", "taken/README.md"]
    assert Path("taken/README.md").read_text() == "mine"


def test_the_workflow_passes_actionlint(command):
    if not shutil.which("actionlint"):
        pytest.skip("actionlint is not on the PATH")
    command("new", "method", "my-idea")
    assert shell("actionlint my-idea/.github/workflows/history.yml") == ""


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("url", "path"),
    [
        ("file:///C:/My%20Code/vabench", r"C:\My Code\vabench"),
        ("file://localhost/C:/vabench", r"C:\vabench"),
        ("file://server/share/vabench", r"\\server\share\vabench"),
    ],
)
def test_asv_is_told_where_vabench_is_on_windows(url, path, monkeypatch):
    windows = pytest.importorskip("nturl2path")  # What urllib uses there.
    installed = SimpleNamespace(read_text=lambda _: json.dumps({"url": url}))
    monkeypatch.setattr(scaffold, "url2pathname", windows.url2pathname)
    monkeypatch.setattr(scaffold, "metadata", SimpleNamespace(distribution=lambda _: installed))
    scaffold.create_package("method", "fresh")
    (command,) = json.loads(Path("fresh/asv.conf.json").read_text())["install_command"][:1]
    assert path in shlex.split(command)
