"""Real asv, with its own environment, in a scratch copy of the repository."""

import json
import platform
import re
import shutil
import threading
from pathlib import Path

import pytest
from driving import COMMIT, scratch_repository, shell

import vabench
from vabench.history.driver import dashboard_server

pytestmark = pytest.mark.slow

VA = "plugins/vabench_plugins/methods/va.py"
METHODS = "plugins/vabench_plugins/methods/__init__.py"
SCRIPTS = (
    "jquery@3.3.1 jquery.flot@0.8.3 flot-orderbars@1.0.0 stupid-table-plugin "
    "blueimp-md5@2.19.0 bootstrap@3.1.1"
)


def offline_copy(html):
    """The dashboard, with its scripts from npm in place of the CDNs."""
    copy = Path(shutil.copytree(html, "offline"))
    shell(
        f"cd offline && echo '{{}}' > package.json && npm install --silent --ignore-scripts "
        f"{SCRIPTS}"
    )

    def local(match):
        name = match[2].rpartition("/")[2].replace("-3.3.1", "")
        found = [
            *copy.glob(f"node_modules/**/{name}"),
            *copy.glob(f"node_modules/**/{name.replace('.min', '')}"),
        ]
        return f'{match[1]}="{min(found, key=lambda path: len(path.parts)).relative_to(copy)}"'

    index = re.sub(
        r'(src|href)="(https://[^"]+\.(?:js|css))"', local, (copy / "index.html").read_text()
    )
    (copy / "index.html").write_text(re.sub(r' integrity="[^"]*"', "", index))
    return copy


def test_gates_and_dashboard(page):
    clone = scratch_repository(Path("clone").resolve())

    def run(script, code=0):
        return shell(f"cd '{clone}' && {script}", code=code, HOME=str(clone.parent))

    def commit(file, old, new):
        text = (clone / file).read_text()
        assert old in text
        (clone / file).write_text(text.replace(old, new))
        run(f"{COMMIT} -am change")

    # The first commit lacks the first method, which moves all the others up by one.
    commit(METHODS, "        Vandermonde,\n", "        # Vandermonde,\n")
    commit(METHODS, "        # Vandermonde,\n", "        Vandermonde,\n")
    run("git switch -q -c feature")
    other = {"elsewhere": {"machine": "elsewhere", "cpu": "another"}, "version": 1}
    Path(".asv-machine.json").write_text(json.dumps(other))
    commit(VA, "# A full solve", "# One full solve")
    assert "Dashboard: " in run("vabench history --bench track_error")
    again = run("vabench history --bench track_error --fail-on-regression")
    assert again.startswith("Nothing changed")

    assert [path.name for path in clone.glob(".asv/results/*/")] == [platform.node()]
    assert json.loads(Path(".asv-machine.json").read_text())["elsewhere"] == other["elsewhere"]
    results = [
        json.loads(path.read_text()) for path in clone.glob(".asv/results/*/*-virtualenv*.json")
    ]
    errors = [result["results"]["methods.Quality.track_error"][0] for result in results]
    assert len(errors) == 3
    assert len({tuple(values[3:]) for values in errors}) == 1
    assert sum(values[0] != values[0] for values in errors) == 1  # NaN: skipped.

    methods = [name for name in vabench.names("method") if name != "qr"]  # That needs an option.
    with dashboard_server(offline_copy(clone / ".asv" / "html"), 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        graph = (
            "index.html#methods.Quality.track_error?p-problem=%272D%20ellipse%27&y-axis-scale=log"
        )
        graph += "".join(f"&p-method=%27{method}%27" for method in methods)
        page.goto(f"http://127.0.0.1:{server.server_port}/{graph}")
        series = "$('#main-graph').data('plot')?.getData()"
        page.wait_for_function(f"{series}?.length > 0")
        lines = page.evaluate(f"{series}.map(s => [s.label, s.data.filter(p => p[1] > 0).length])")
        page.goto(f"http://127.0.0.1:{server.server_port}/")
        page.locator("figure a").nth(4).click()  # The second method, on the second problem.
        page.wait_for_function(f"window.$ && {series}?.length == 1")
        assert page.locator("#log-scale.active").count() == 1
        server.shutdown()
    for method in methods:
        (count,) = (count for label, count in lines if f"method-{method};" in label)
        assert count == (2 if method == "vandermonde" else 3)

    assert "NOT SIGNIFICANTLY CHANGED" in run("asv continuous --bench Quality HEAD~1 HEAD")
    gate = "asv continuous --bench track_error HEAD~1 HEAD"
    commit(VA, "least_squares(Q, values)", "least_squares(Q, values.astype('float32'))")
    assert re.search(r"\+ .*track_error\('va', '1D", run(gate, code=1))
    verdict = run("vabench history HEAD --bench track_error --fail-on-regression", code=1)
    assert re.search(r"Regression in \w{8} change\n  va +1D", verdict)
    run("git reset -q --hard HEAD~1")
    commit(VA, "problem.weights", "problem.misspelt")
    assert "AttributeError" in run(f"{gate} --show-stderr", code=2)
    # That failure is on file now, and must not pass for a result.
    assert "AttributeError" in run("vabench history HEAD --bench track_error", code=1)
