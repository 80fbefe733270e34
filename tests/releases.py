"""A released version of vabench, and those of its tests that use the public interface alone."""

import ast
import io
import subprocess
import tarfile
from importlib import import_module

import pytest
from driving import ROOT

RELEASES = sorted(path.stem for path in (ROOT / "tests" / "fixtures" / "surfaces").glob("*.txt"))
PUBLIC = {
    *("vabench", "vabench.sklearn", "vabench.toolkit", "vabench.conformance"),
    *("vabench_plugins.bases", "vabench_plugins.solvers"),
}
# These look at the repository, not at the product.
_OF_THE_REPOSITORY = {"architecture", "compatibility", "docs", "installation", "manual"}


def unpack(release, folder):
    """The release's manual and tests, without the code that they were written for."""
    wanted = "README.md", "docs", "tests"
    done = subprocess.run(["git", "archive", release, *wanted], cwd=ROOT, capture_output=True)
    if done.returncode:
        pytest.skip(f"this checkout lacks the commit {release}")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return folder


def keep_public_tests(folder, known):
    """Cut each file of tests down to the public ones that are not, word for word, ``known``."""
    for path in folder.rglob("test_*.py"):
        body, kept = _statements(path), set()
        if path.stem.removeprefix("test_") not in _OF_THE_REPOSITORY:
            for needs in _tests_in(body):
                if _wording(needs) not in known and all(_is_public(s, folder) for s in needs):
                    kept.update(needs)
        path.write_text("\n".join(ast.unparse(each) for each in body if each in kept))


def wordings(folder):
    """What each test in the folder says, with all that it uses from its own file."""
    bodies = map(_statements, folder.rglob("test_*.py"))
    return {_wording(needs) for body in bodies for needs in _tests_in(body)}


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
                used = {getattr(n, "id", getattr(n, "arg", None)) for n in ast.walk(statement)}
                needs += [s for s in body if _defined(s) & used and s not in needs]
            yield needs


def _defined(statement):
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(alias.asname or alias.name).partition(".")[0] for alias in statement.names}
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def _is_public(statement, folder):
    """Whether it neither imports nor patches anything internal, even through a fixture's file."""
    for node in ast.walk(statement):
        # These methods block on purpose, or count their calls, and a run now checks them first.
        if isinstance(node, ast.alias) and node.name == "MISBEHAVING":
            return False
        if isinstance(node, ast.Call) and ast.unparse(node).startswith("monkeypatch.setattr('vab"):
            return False
        if isinstance(node, ast.ImportFrom):
            fixture = folder / f"{node.module.replace('.', '/')}.py"
            public = import_module(node.module).__all__ if node.module in PUBLIC else []
            if node.module.startswith("vabench") and any(n.name not in public for n in node.names):
                return False
            if fixture.exists() and not _is_public(ast.parse(fixture.read_text()), folder):
                return False
    return True
