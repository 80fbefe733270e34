"""Drive asv: register the machine, measure the commits that have no results, publish, judge."""

import hashlib
import json
import os
import platform
import re
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from asv.benchmarks import Benchmarks
from asv.config import Config
from asv.machine import Machine, MachineCollection
from asv.results import get_existing_hashes, iter_results_for_machine
from asv.util import UserError, load_json

from vabench.base.errors import InputError
from vabench.history import suite
from vabench.history.asv_process import Progress, failures_in, run_asv
from vabench.history.changes import find_changes, worst_first
from vabench.history.coverage import Coverage
from vabench.history.page import PAGE, write_page
from vabench.history.repository import Repository
from vabench.history.series import read_series
from vabench.history.verdict import Verdict

_CONFIGS = ("asv.conf.json", "asv.conf.jsonc")
_PLUGIN = ".vabench.history.asv_plugin"


@dataclass(frozen=True)
class Update:
    """What an update found. ``failures`` is asv's account of what could not be built or run."""

    verdict: Verdict
    folder: Path
    log: Path
    failures: str


def update_history(
    commits: str | None = None,
    bench: str | None = None,
    machine: str | None = None,
    *,
    with_parent: bool = False,
    progress: Progress = lambda share, doing: None,
) -> Update:
    """Measure what has no results, and publish the dashboard and the page.

    The verdict covers a range, or all that is stored up to one commit. ``with_parent`` also
    measures the commit before ``commits``, so that the first of them has one to be compared with.
    """
    project = _Project(_find_config(), machine or platform.node())
    chosen = project.repository.chosen(commits)
    needs_parent = with_parent and (commits or len(chosen) == 1)
    parent = project.repository.parent(chosen[-1]) if needs_parent else []
    failures = project.measure(chosen + parent, bench, progress)
    branches = project.publish(chosen)
    verdict = project.judge(chosen[0], set(chosen) if ".." in (commits or "") else None)
    folder = Path(project.config.html_dir)
    branch = next(name for name in branches if chosen[0] in project.repository.history(name))
    write_page(verdict, folder, branch)
    return Update(verdict, folder, project.log, failures)


class _Project:
    """A folder with asv's configuration, whose paths are made absolute, as seen by one machine."""

    def __init__(self, file: Path, machine: str) -> None:
        self._file, self._root, self._machine = file, file.parent, machine
        try:
            self.config = Config.load(str(file))
        except UserError as error:
            raise InputError(f"asv cannot read {file}: {error}") from None
        local = (self._root / self.config.repo).is_dir()  # Else it is an address.
        for name in "repo", "benchmark_dir", "env_dir", "results_dir", "html_dir":
            if local or name != "repo":
                setattr(self.config, name, str((self._root / getattr(self.config, name)).resolve()))
        self.repository = Repository(Path(self.config.repo) if local else self._root)
        if local:
            self.repository.require_own()
        self.log = self._root / ".asv" / "history.log"
        self._stamp = self._root / ".asv" / "discovered"

    def measure(self, hashes: list[str], bench: str | None, progress: Progress) -> str:
        """Run asv, unless there is nothing new to measure. Return its account of any failures."""
        try:
            re.compile(bench or "")
        except re.error as error:
            raise InputError(
                f"--bench needs a regular expression. In {bench!r}: {error}."
            ) from None
        _register(self._machine)
        self.log.parent.mkdir(exist_ok=True)
        # To find out that nothing is new, asv would install the project.
        is_listed = self._stamp.exists() and self._stamp.read_text() == self._definitions()
        stored = Coverage(self.config, self._machine, bench)
        if is_listed and stored.benchmarks and not stored.lacking(hashes):
            return ""
        self.log.write_text("")
        # By benchmark and not by commit, so that an interrupted commit is completed. One that
        # failed is tried again, and fails the command again. But asv also skips a benchmark that
        # has results for only some of its parameters, and so may have to run a second time.
        for flags in ["--skip-existing-successful"], []:
            started = time.time()
            failures = self._run(hashes, bench, flags, progress)
            stored = Coverage(self.config, self._machine, bench)
            stored.record_skips(started)
            if failures or not (lacking := stored.lacking(hashes)):
                return failures
            hashes = list(dict.fromkeys(each.commit for each in lacking))
        commit, _, name, _, choice = lacking[0]
        return f"asv stored no result for {name}({', '.join(choice)}) at {commit[:8]}."

    def _run(
        self, hashes: list[str], bench: str | None, flags: list[str], progress: Progress
    ) -> str:
        flags = [*flags, "--show-stderr", f"--machine={self._machine}"]
        if bench:
            flags.append(f"--bench={bench}")
        # Forking saves the imports of hundreds of processes. Only on Linux is it safe.
        if sys.platform != "linux" or not hasattr(os, "setpgid"):
            flags.append("--launch-method=spawn")
        definitions = self._definitions()
        with tempfile.TemporaryDirectory() as folder:
            listing = Path(folder, "commits")
            listing.write_text("\n".join(hashes))  # asv lists the benchmarks at the first.
            arguments = ["run", *flags, f"HASHFILE:{listing}"]
            code, output = run_asv(arguments, self._root, self.log, progress)
        if bench and "No benchmarks selected" in output:
            names = ", ".join(name.partition(".")[2] for name in Benchmarks.load(self.config))
            raise InputError(f"--bench {bench!r} matches no benchmark. They are: {names}.")
        if code not in (0, 2):  # 2 says that some builds or benchmarks failed.
            raise self._failure("measure the commits", output)
        self._stamp.write_text(definitions)
        return failures_in(output) if code else ""

    def publish(self, hashes: list[str]) -> list[str]:
        """Write asv's dashboard, and return its branches."""
        branches = self._branches_for(hashes)
        plugins = list(dict.fromkeys([*self.config.plugins, _PLUGIN]))
        settings = dict(vars(self.config), version=Config.api_version)
        # Beside the real one, since asv looks for a project's own plugins from there.
        with tempfile.NamedTemporaryFile("w", dir=self._root, suffix=".json", delete=False) as file:
            json.dump(settings | {"branches": branches, "plugins": plugins}, file)
        try:
            arguments = ["publish", f"--config={file.name}"]
            code, output = run_asv(arguments, self._root, self.log, lambda share, doing: None)
        finally:
            os.unlink(file.name)
        if code:
            raise self._failure("publish the results", output)
        return branches

    def judge(self, newest: str, within: set[str] | None) -> Verdict:
        subjects = self.repository.subjects(newest)
        results = iter_results_for_machine(self.config.results_dir, self._machine)
        series = read_series(results, Benchmarks.load(self.config), list(subjects))
        steps = find_changes(series)
        changes = worst_first(steps)
        asked = [change for change in changes if within is None or change.after.commit in within]
        older = sum(change.stands for change in changes) - sum(change.stands for change in asked)
        return Verdict(self._machine, subjects, series, steps, asked, older)

    def _definitions(self) -> str:
        """A digest of the files that decide which benchmarks there are."""
        files = [self._file, Path(suite.__file__), *Path(self.config.benchmark_dir).rglob("*.py")]
        return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()

    def _branches_for(self, hashes: list[str]) -> list[str]:
        """The configured branches that exist, and others for the measured commits that they lack.

        asv draws only the commits of the branches that it is given.
        """
        history, configured = self.repository.history, self.config.branches
        branches = list(filter(self.repository.has, (name or "HEAD" for name in configured)))
        undrawn = {*hashes, *get_existing_hashes(self.config.results_dir)}
        undrawn = undrawn.difference(*map(history, branches))
        for name in [*self.repository.branches(), *(each[:12] for each in hashes)]:
            if drawn := undrawn and undrawn.intersection(history(name)):
                branches.append(name)
                undrawn -= drawn
        return branches

    def _failure(self, task: str, output: str) -> InputError:
        return InputError(
            f"asv could not {task}:\n\n{failures_in(output)}\n\nAll of its output is in {self.log}"
        )


def dashboard_server(folder: Path, port: int) -> ThreadingHTTPServer:
    """A server on loopback alone, which opens on the page. ``asv preview`` listens everywhere."""
    try:
        return ThreadingHTTPServer(("127.0.0.1", port), partial(_Files, directory=str(folder)))
    except OSError as error:
        raise InputError(
            f"Cannot serve on port {port}: {error.strerror}. Give another --port."
        ) from None


class _Files(SimpleHTTPRequestHandler):
    def translate_path(self, path: str) -> str:
        return super().translate_path(f"/{PAGE}" if path == "/" else path)

    def log_message(self, format: str, *args: Any) -> None:
        """A line for each request would push the verdict off the screen."""


def _register(machine: str) -> None:
    """Describe this machine under its own name. Left alone, asv would take any other host's."""
    if not re.fullmatch(r"\w[\w.-]*", machine):  # It names a folder.
        raise InputError(f"{machine!r} cannot name a machine. Give --machine a plain word.")
    path = Path(MachineCollection.get_machine_file_path())
    try:
        if machine not in (load_json(str(path)) if path.exists() else {}):
            MachineCollection.save(machine, Machine.get_defaults() | {"machine": machine})
    except (UserError, OSError) as error:
        raise InputError(f"Cannot register this machine in {path}: {error}. Mend it.") from None


def _find_config() -> Path:
    for folder in Path.cwd(), *Path.cwd().parents:
        for name in _CONFIGS:
            if (folder / name).is_file():
                return folder / name
    raise InputError(
        "There is no asv.conf.json here or above. Run this in a clone of vabench, or in a git "
        "repository of a package made by `vabench new method NAME`."
    )
