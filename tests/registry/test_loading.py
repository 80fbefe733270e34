from pathlib import Path

import pytest
from driving import one_line, shell

import vabench
from vabench.registry import load_registry

GOOD = '''
from dataclasses import dataclass
import vabench

@dataclass(frozen=True)
class Mine(vabench.Method):
    """My own."""
    name = "mine"
    depth: int = 2
    def fit(self, problem):
        return vabench.create("method", "va").fit(problem)

@vabench.hookimpl
def vabench_methods():
    return [Mine]
'''
FAULTS = [
    ("import vabench", "import vabench, absent_library", "absent_library"),
    ("def fit(self, problem):", "def fit(self, problem)", "SyntaxError"),
    ("import vabench", "import vabench; raise SystemExit(0)", "SystemExit"),
    ("def vabench_methods", "def vabench_method", "Did you mean 'vabench_methods'"),
    ("@vabench.hookimpl", "", "Put @vabench.hookimpl above it"),
    ("@vabench.hookimpl\ndef vabench_methods", "def other", "has no hook"),
    ("vabench_methods()", "vabench_methods(config)", "Hooks take none"),
    ("return [Mine]", "return [Mine, type('Twin', (Mine,), {})]", "'mine' is already in use by"),
    ('"mine"', '"my method"', "needs a name"),
    ("return [Mine]", "return Mine", "not a list"),
    ("return [Mine]", "[Mine]", "returned None"),
    ("return [Mine]", "return [Mine()]", "Return the class itself"),
    ("return [Mine]", "return [Mine, int]", "int is not a method"),
    ("return [Mine]", "return [Mein]", "NameError"),
    ("vabench_methods", "vabench_domains", "Derive it from vabench.Domain"),
    ("def fit", "def fits", "lacks fit()"),
    ("@dataclass(frozen=True)", "", "@dataclass(frozen=True)"),
    ("name =", "name: str =", "Remove the annotation"),
]


@pytest.mark.parametrize(("old", "new", "cure"), FAULTS)
def test_a_faulty_file_gets_one_message(command, old, new, cure):
    Path("idea.py").write_text(GOOD.replace(old, new))
    code, printed = command("list", "--plugin", "idea.py")
    assert code == 2
    assert len(printed.splitlines()) == 1
    assert "idea.py" in printed
    assert cure in printed


def test_a_file_joins_all_and_the_list_but_not_later_registries(command):
    Path("idea.py").write_text(GOOD)
    planned = vabench.run(domains="interval", plugin=["idea.py", "./idea.py"], dry_run=True)
    assert list(planned.method.unique()) == [
        *(name for name in vabench.names("method") if name != "qr"),  # It needs an option.
        "mine",
    ]
    assert "mine(depth=2) [idea.py] My own. depth: a whole number" in one_line(
        command("list", "methods", "--plugin", "idea.py")[1]
    )
    assert "mine" not in load_registry().entries("method")


def install(package, source):
    """Lay out a package as pip would, with the same entry-point name for all."""
    record = Path(f"site/{package}-1.0.dist-info")
    record.mkdir(parents=True)
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(f"[vabench]\nmethods = {package}\n")
    Path(f"site/{package}.py").write_text(source)


@pytest.mark.slow
def test_a_broken_installed_plugin_is_reported_and_stops_no_other():
    for number, (old, new, _) in enumerate(FAULTS):
        install(f"broken{number}", GOOD.replace(old, new))
    install("sound", GOOD)
    site = str(Path("site").resolve())
    printed = shell("vabench run --methods mine,va --domains interval --degrees 2", PYTHONPATH=site)
    assert "2 ok" in printed
    for number, (_, _, cure) in enumerate(FAULTS):
        (line,) = (
            line for line in printed.splitlines() if f"pip uninstall broken{number}`" in line
        )
        assert cure in line
    assert "broken0 1.0" in Path("vabench-results/report.html").read_text()
