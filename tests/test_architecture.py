import ast
import json
import subprocess
import sys
import zipfile
from collections import Counter

import pytest
from driving import ROOT

import vabench


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_the_framework_never_imports_the_built_ins():
    sources = list((ROOT / "vabench").rglob("*.py"))
    assert len(sources) > 50
    assert not [p for p in sources for name in imported_by(p) if name.startswith("vabench_plugins")]


def test_help_loads_nothing_heavy():
    script = (
        "import sys, vabench.cli; print(*sorted({'numpy', 'pandas', 'rich'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_it_can_be_imported_from_a_zip_archive():
    with zipfile.ZipFile("packed.zip", "w") as archive:
        for path in (ROOT / "vabench").rglob("*.py*"):
            if path.suffix != ".pyc":
                archive.write(path, path.relative_to(ROOT))
    script = (
        "import sys; sys.path.insert(0, 'packed.zip'); import vabench; "
        "assert 'packed.zip' in vabench.__file__; print(vabench.InputError.__name__)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "InputError"
    )


def test_the_asv_suite_uses_the_public_api_alone():
    folder = ROOT / json.loads((ROOT / "asv.conf.json").read_text())["benchmark_dir"]
    for name in "vabench/history/suite.py", *folder.rglob("*.py"):
        assert not [
            module
            for module in imported_by(ROOT / name)
            if module.startswith(("vabench.", "vabench_"))
        ]
        nodes = ast.walk(ast.parse((ROOT / name).read_text()))
        used = {
            n.attr
            for n in nodes
            if isinstance(n, ast.Attribute) and getattr(n.value, "id", "") == "vabench"
        }
        assert used <= set(vabench.__all__)


@pytest.mark.parametrize("name", vabench.__all__)
def test_every_public_name_exists(name):
    assert callable(getattr(vabench, name))


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name.lstrip("_")
        for folder in ("vabench", "plugins")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []
