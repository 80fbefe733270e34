"""A plugin from outside may take the name of a built-in, which is then vabench:NAME."""

import dataclasses
import json
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from driving import one_line, run_small, shell

import vabench
from vabench import registry
from vabench.conformance import check
from vabench.registry.catalogue import KINDS
from vabench.results.claims import rows_of

pytestmark = pytest.mark.filterwarnings("ignore:.*takes the name of a built-in")

TAKER = '''
from dataclasses import dataclass
import numpy as np
import vabench

@dataclass(frozen=True)
class Mean(vabench.Method):
    """The mean of the values."""
    name = "va"
    def fit(self, problem):
        return vabench.Fit(lambda x: np.ones((len(x), 1)), problem.values().mean(keepdims=True))

@dataclass(frozen=True)
class Lapack(vabench.Orthogonalizer):
    name = "householder"
    def qr(self, matrix, rng):
        return np.linalg.qr(matrix)

@vabench.hookimpl
def vabench_methods():
    return [Mean]

@vabench.hookimpl
def vabench_orthogonalizers():
    return [Lapack]
'''


@pytest.fixture
def taker():
    Path("taker.py").write_text(TAKER)
    return "taker.py"


def install(monkeypatch, offers):
    installed = registry.load_registry()
    installed.add(offers, "taker 1.0")
    monkeypatch.setattr(registry, "_installed", lambda: installed)


def take_every_name(monkeypatch):
    """Each built-in loses its name to a plugin that cannot be built unless `all` asks for it."""

    def refuse(self):
        raise AssertionError(f"{self.name} from outside was used")

    offers = [("study", vabench.Study(name, [])) for name in vabench.names("study")]
    for kind in KINDS.keys() - {"study"}:
        base = KINDS[kind].base
        for name in vabench.names(kind):
            members = dict.fromkeys(base.__abstractmethods__, refuse) | {"name": name}
            cls = dataclasses.make_dataclass(
                "Taker", [("needed", int)], bases=(base,), namespace=members, frozen=True
            )
            offers.append((kind, cls))
    install(monkeypatch, offers)


def test_rows_and_reuse_tell_the_two_apart(taker):
    before = run_small(methods="va", functions="exp")
    rows = run_small(methods="va,vabench:va", functions="exp", plugin=taker)
    assert list(rows.method) == ["va", "vabench:va"]
    assert not rows.reused[0]
    assert rows.max_error[0] > 1
    assert rows.max_error[1] == pytest.approx(before.max_error[0], rel=1e-9)
    assert list(run_small(methods="vabench:va,va", dry_run=True).method) == ["va"]


def test_the_note_and_the_list_name_both(taker, command):
    printed = one_line(command("list", "methods", "--plugin", taker)[1])
    assert "The method 'va' of taker.py takes the name of a built-in" in printed
    assert "vabench:va(orthogonalization=cgs2" in printed
    assert "va [taker.py] The mean" in printed
    code, printed = command("reproduce", "lawson", "--dry-run", "--plugin", taker)
    assert (code, printed.count("The method 'va'")) == (0, 1)
    assert command("check", "va", "--plugin", taker)[0] == 1
    assert command("check", "vabench:va", "--plugin", taker)[0] == 0


def test_all_has_both_and_an_option_says_which_it_holds(taker):
    planned = vabench.run(matrices="glued", levels=1, plugin=taker, dry_run=True)
    assert {"householder", "vabench:householder"} < set(planned.orthogonalizer)
    methods = "qr(basis=legendre),qr(basis=legendre, orthogonalization=householder)"
    planned = run_small(methods=methods, plugin=taker, dry_run=True)
    assert list(planned.method) == methods.split(",", 1)
    assert list(planned.orthogonalizer) == ["vabench:householder", "householder"]


def test_a_class_that_is_passed_may_have_a_built_in_name_too(taker):
    mean = vabench.toolkit.import_file(taker).Mean
    planned = run_small(methods=[mean, "va"], dry_run=True)
    assert list(planned.method) == ["va", "vabench:va"]


def test_a_check_means_the_plugin_from_outside_if_a_built_in_of_another_kind_has_its_name():
    Path("bmgs.py").write_text(TAKER.replace('"va"', '"bmgs"'))
    assert check("bmgs", plugin="bmgs.py")[1].rule == "reproduces"
    assert check("vabench:bmgs", plugin="bmgs.py")[0].rule == "factors"


def test_two_plugins_from_outside_cannot_share_the_name(taker):
    Path("other.py").write_text(TAKER + "# Another file.")
    with pytest.raises(vabench.InputError, match=r"'va' is already in use by taker\.py"):
        run_small(plugin=[taker, "other.py"], dry_run=True)


def test_a_built_in_experiment_judges_the_built_in(taker):
    rows = run_small(study="lawson", methods="va,vabench:va", plugin=taker)
    seen = rows_of(registry.load_registry().find("study", "lawson"), rows)
    assert set(zip(rows.method, seen.method, strict=True)) == {
        ("vabench:va", "va"),
        ("va", "outside:va"),
    }
    assert set(rows_of(vabench.toolkit.Experiment("lawson", []), rows).method) == set(rows.method)


def test_every_default_and_study_keeps_the_built_ins(monkeypatch):
    x = np.random.default_rng(0).uniform(size=(40, 2))
    y, studies = x.sum(axis=1) ** 2, vabench.names("study")

    def answers(qualifier):
        plans = [vabench.run(qualifier + name, trials=1, dry_run=True) for name in studies]
        plans += [vabench.run(dry_run=True), vabench.run(functions=[np.sin], dry_run=True)]
        checked = "vabench:legendre-box", "vabench:accuracy", "vabench:runge", "vabench:random"
        return (
            [plan.to_csv().replace("vabench:", "") for plan in plans],
            [vabench.fit(x, y, degree)(x).round(9).tolist() for degree in (3, (2, 1), "auto")],
            vabench.points("vabench:ball", 2, samples=100).shape,
            [result.status for name in checked for result in check(name)],
        )

    before = answers("")
    take_every_name(monkeypatch)
    assert answers("vabench:") == before
    with pytest.raises(vabench.InputError, match="va-block needs options"):
        vabench.fit(x, y, 3, method="va-block")


def test_fit_uses_the_plugin_that_took_the_default_name_only_when_it_is_named(monkeypatch, taker):
    mean = vabench.toolkit.import_file(taker).Mean
    install(monkeypatch, [("method", type("Mean", (mean,), {"name": "va-block"}))])
    x = np.linspace(0, 1, 9)
    assert vabench.fit(x, x, 1)(1.0) == pytest.approx(1)
    with warnings.catch_warnings(action="ignore", category=vabench.AccuracyWarning):
        assert vabench.fit(x, x, 1, method="va-block")(1.0) == pytest.approx(0.5)


def test_a_saved_fit_finds_its_own_basis(monkeypatch):
    @dataclasses.dataclass(frozen=True)
    class Powers(vabench.Basis):
        count: int

        def __call__(self, points):
            return points ** np.arange(self.count)

    x = np.linspace(0, 1, 9)
    ours = vabench.fit(x, x**2, 2, method="va")
    ours.save("ours.npz")
    Powers.name = ours.basis.name
    with monkeypatch.context() as patch:
        patch.setattr("vabench.fits.archive._listed", lambda: [Powers])
        vabench.Fit(Powers(2), np.array([1.0, 2.0])).save("theirs.npz")
    with pytest.raises(vabench.InputError, match="Install the plugin's package"):
        vabench.load_fit("theirs.npz")
    install(monkeypatch, [("basis", Powers)])
    for name, value in ("ours", 9), ("theirs", 7):
        assert vabench.load_fit(f"{name}.npz")(3.0) == pytest.approx(value)
        arrays = dict(np.load(f"{name}.npz"))
        header = json.loads(str(arrays["header"]))
        del header["fit"]["basis"]["outside"]  # As the releases wrote it.
        np.savez("older.npz", **arrays | {"header": np.array(json.dumps(header))})
        assert vabench.load_fit("older.npz")(3.0) == pytest.approx(value)


def test_the_public_modules_come_with_the_package_but_only_on_demand():
    Path("use.py").write_text(
        "import sys, vabench, vabench.cli\n"
        "assert 'numpy' not in sys.modules\n"
        "vabench.toolkit.row_chunks, vabench.conformance.check\n"
        "vabench.history.suite.method_benchmarks\n"
        "print(hasattr(vabench, 'tools'))\n"
    )
    assert shell(f"'{sys.executable}' use.py") == "False\n"
