"""A released version of vabench, and those of its tests that use the public interface alone."""

import ast
import io
import re
import subprocess
import tarfile
from functools import cache
from importlib import import_module

import pytest
from driving import ROOT

import vabench
from vabench.registry.catalogue import KINDS

SURFACES = ROOT / "tests" / "fixtures" / "surfaces"
RELEASES = ["e678b05", "2bc78e7", "1abd11b"]  # The oldest first.
PUBLIC = {
    *("vabench", "vabench.sklearn", "vabench.toolkit", "vabench.conformance"),
    *("vabench_plugins.bases", "vabench_plugins.solvers"),
}
# These look at the repository, not at the product.
_OF_THE_REPOSITORY = {
    *("architecture", "compatibility", "docs", "docstrings", "examples"),
    *("installation", "manual", "releases"),
}
# These are sought in the text, since a test may write a plugin or a script that has them.
_IMPORT = re.compile(r"from (vabench[\w.]*) import (\w+(?:, \w+)*)|import (vabench\w*\.[\w.]+)")
_INSIDE = re.compile(r"setattr\('vabench|ROOT / '(vabench|plugins|benchmarks)'")
_ITS_OWN_PLUGINS = """
import vabench
_names = vabench.names
vabench.names = lambda kind: [name for name in _names(kind) if (kind, name) not in {later}]
"""


def unpack(release, folder):
    """The release's manual, examples and tests, without the code that they were written for."""
    wanted = "README.md", "docs", "examples", "tests"
    done = subprocess.run(["git", "archive", release, *wanted], cwd=ROOT, capture_output=True)
    if done.returncode:
        pytest.skip(f"this checkout lacks the commit {release}")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return folder


def hide_later_plugins(release, folder):
    """Let the tests that go through ``vabench.names`` meet the built-ins of their release."""
    facts = set((SURFACES / f"{release}.txt").read_text().splitlines())
    kinds = KINDS.keys() - {"basis"}  # A surface does not list those.
    later = {(k, name) for k in kinds for name in vabench.names(k) if f"{k} {name}" not in facts}
    with (folder / "conftest.py").open("a") as conftest:
        conftest.write(_ITS_OWN_PLUGINS.format(later=later))


def keep_public_tests(folder, known):
    """Cut each file of tests down to the public ones that are not, word for word, ``known``."""
    for path in folder.rglob("test_*.py"):
        body = _statements(path)
        tests = _public_tests(path, body, folder)
        kept = {each for needs in tests if _wording(needs) not in known for each in needs}
        path.write_text("\n".join(ast.unparse(each) for each in body if each in kept))


def wordings(folder):
    """What each test in the folder says, with all that it uses from its own file."""
    bodies = map(_statements, folder.rglob("test_*.py"))
    return {_wording(needs) for body in bodies for needs in _tests_in(body)}


def public_wordings(folder):
    """The same, of the public tests alone."""
    files = folder.rglob("test_*.py")
    return {_wording(needs) for p in files for needs in _public_tests(p, _statements(p), folder)}


def _public_tests(path, body, folder):
    if path.stem.removeprefix("test_") in _OF_THE_REPOSITORY:
        return []
    internal = {statement for statement in body if not _is_public(statement, folder)}
    return [needs for needs in _tests_in(body) if internal.isdisjoint(needs)]


def _statements(path):
    """Those at the top of a file, with an import of its own for each name."""
    found = []
    for each in ast.parse(path.read_text()).body:
        is_import = isinstance(each, ast.ImportFrom)
        found += [ast.ImportFrom(each.module, [n], 0) for n in each.names] if is_import else [each]
    return found


def _wording(statements):
    imports = ast.Import | ast.ImportFrom
    return frozenset(ast.dump(each) for each in statements if not isinstance(each, imports))


def _tests_in(body):
    """For each test, the statements of its file that it needs."""
    always = [s for s in body if "autouse" in ast.dump(s) or "pytestmark" in _defined(s)]
    for test in body:
        if isinstance(test, ast.FunctionDef) and test.name.startswith("test_"):
            needs = [test, *always]
            for statement in needs:  # It grows meanwhile.
                needs += [s for s in body if _defined(s) & _used(statement) and s not in needs]
            yield needs


@cache
def _used(statement):
    return {getattr(node, "id", getattr(node, "arg", None)) for node in ast.walk(statement)}


@cache
def _defined(statement):
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(alias.asname or alias.name).partition(".")[0] for alias in statement.names}
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def _is_public(statement, folder):
    """Whether it neither imports nor patches anything internal, even through a fixture's file."""
    text = ast.unparse(statement)
    for module, names, whole in _IMPORT.findall(text):
        if (module or whole) not in PUBLIC:
            return False
        if module and not set(names.split(", ")) <= set(import_module(module).__all__):
            return False
    for node in ast.walk(statement):
        if isinstance(node, ast.ImportFrom):
            fixture = folder / f"{node.module.replace('.', '/')}.py"
            if fixture.exists() and not _is_public(ast.parse(fixture.read_text()), folder):
                return False
        # These methods block on purpose, or count their calls. When a method is called is private,
        # and a run now checks it first, which the earlier releases' tests cannot turn off.
        misbehaves = isinstance(node, ast.alias) and node.name == "MISBEHAVING"
        if misbehaves and "no_check" not in (folder / "driving.py").read_text():
            return False
    return not _INSIDE.search(text)
