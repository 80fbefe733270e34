"""vabench as a user gets it: in a clean environment, far from the checkout."""

import shutil
import sys
from pathlib import Path

import pytest
from driving import COMMIT, ROOT, follow_page, one_line, scratch_repository, shell

pytestmark = pytest.mark.slow


@pytest.fixture
def clean_bin():
    shell(f"'{sys.executable}' -m venv clean")
    return Path("clean/bin").resolve()


def test_plugin_packages_beside_the_built_wheel(clean_bin):
    def run(script):
        return one_line(shell(script, clean_bin, HOME=str(Path.cwd())))

    shell(f"pip wheel -q --no-deps -w dist '{ROOT}' && pip install -q dist/*.whl pytest", clean_bin)
    kinds = ["method", "domain", "sampler", "function"]
    for kind in kinds:
        run(f"vabench new {kind} own-{kind}")
    shell("pip install -q " + " ".join(f"./own-{kind}" for kind in kinds), clean_bin)
    for kind in kinds:
        assert f"[vabench-own-{kind} 0.1.0]" in run(f"vabench list {kind}s")
        assert "conforms" in run(f"vabench check own-{kind}")
        assert "1 passed" in run(f"pytest -q own-{kind}")
    axes = " ".join(f"--{kind}s own-{kind}" for kind in kinds)
    assert "3 cases: 3 ok" in run(f"vabench run {axes} --degrees 2:6:2")
    assert Path("vabench-results/report.html").exists()

    shell(f"pip install -q '{ROOT}/examples/vabench-sketch'", clean_bin)
    assert "passed" in run(f"pytest -q -p no:cacheprovider '{ROOT}/examples/vabench-sketch'")
    assert "* sketch" in run("vabench run --methods sketch,va --domains ellipse --degrees 8")

    shell(f"cd own-method && git init -q && git add . && {COMMIT} -m first")
    printed = shell(
        "cd own-method && vabench history --bench track_error", clean_bin, HOME=str(Path.cwd())
    )
    assert "own-method/.asv/html/index.html" in printed
    assert "'own-method'" in Path("own-method/.asv/html/index.json").read_text()


def test_the_tutorial_from_an_empty_folder_after_an_install_from_git(clean_bin):
    source = scratch_repository(Path("source").resolve())
    shell(f"pip install -q 'git+file://{source}'", clean_bin)
    printed = follow_page(ROOT / "docs" / "tutorial.md", clean_bin, marks=("run", "install"))
    assert "my-method conforms" in printed
    assert "my-method against the best of the others: it " in printed
    assert "Truncate more" in printed


def test_the_runner_from_a_wheel(clean_bin):
    """An installed vabench counts as a library, where a checkout counts as the user's own code."""
    wheel = f"pip wheel -q --no-deps -w dist '{ROOT}'"
    shell(f"{wheel} && pip install -q dist/*.whl pytest pytest-timeout scikit-learn", clean_bin)
    shutil.copytree(ROOT / "tests", "tests", ignore=shutil.ignore_patterns("__pycache__"))
    options = "-q --import-mode=importlib -o pythonpath=tests -o timeout=300 -m 'not slow'"
    printed = shell(
        f"python -m pytest {options} --ignore tests/runner/cluster tests/runner", clean_bin
    )
    assert " passed" in printed

    Path("idea.py").write_text(
        "import multiprocessing, sklearn.linear_model\ndef line(x):\n    return x\n"
    )
    flags = "--methods va --domains interval --degrees 2 --functions \"python('idea.py:line')\""
    assert "0 reused" in shell(f"vabench run --no-report {flags}", clean_bin)
    assert "1 reused" in shell(f"python -m vabench run --no-report {flags}", clean_bin)
