import compileall
import os
import shutil
import sys
from pathlib import Path
from py_compile import PycInvalidationMode

# Before NumPy loads: two test processes with two BLAS threads each would fight over the cores.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pytest

SLOW_SECONDS = 3000  # Only to end a hang. On a slow machine the longest test takes half of this.


def pytest_sessionstart(session):
    """Where Python writes no bytecode, each of hundreds of workers would compile all the source."""
    if os.environ.get("PYTHONDONTWRITEBYTECODE") and not hasattr(session.config, "workerinput"):
        for name in "vabench", "plugins":
            folder = Path(__file__).parents[1] / name
            compileall.compile_dir(
                folder, quiet=2, invalidation_mode=PycInvalidationMode.CHECKED_HASH
            )


def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("slow"):
            item.add_marker(pytest.mark.timeout(SLOW_SECONDS))


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """Modules that a test writes there are forgotten, since another test may use their names."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("VABENCH_CACHE", f"{tmp_path}-cache")
    monkeypatch.setattr(sys, "path", list(sys.path))
    known = set(sys.modules)
    yield
    for name in sys.modules.keys() - known:
        spec = getattr(sys.modules[name], "__spec__", None)
        places = [spec.origin, *(spec.submodule_search_locations or ())] if spec else []
        if any(str(place).startswith(str(tmp_path)) for place in places):
            del sys.modules[name]


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("VABENCH_REFERENCE_DATA")
    if not folder:
        pytest.skip("VABENCH_REFERENCE_DATA does not name the NIST and Natural Earth files")
    return Path(folder)


@pytest.fixture
def command(capsys):
    """Runs a vabench command in this process, and gives its exit code and all that it printed."""
    from vabench.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return ended.value.code, printed.out + printed.err

    return run


@pytest.fixture
def page():
    """A Chromium page, with its console errors and its requests in `errors` and `requests`."""
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        tab = browser.new_page(viewport={"width": 1280, "height": 900})
        tab.errors, tab.requests = [], []
        tab.on("console", lambda line: line.type == "error" and tab.errors.append(line.text))
        tab.on("pageerror", lambda error: tab.errors.append(str(error)))
        tab.on("request", lambda request: tab.requests.append(request.url))
        yield tab
        browser.close()
