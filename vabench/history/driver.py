"""Drive asv: register the machine, run the commits that have no results, publish."""

import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from vabench.base.errors import InputError

_CONFIGS = ("asv.conf.json", "asv.conf.jsonc")
_DEFAULT_COMMITS = 3


def update_dashboard(
    commits: str | None = None, bench: str | None = None, machine: str | None = None
) -> tuple[Path, bool]:
    """The dashboard's folder, and whether every benchmark ran."""
    from asv.config import Config
    from asv.util import UserError

    file = _find_config()
    root, machine = file.parent, machine or platform.node()
    try:
        config = Config.load(str(file))
    except UserError as error:
        raise InputError(f"asv cannot read {file}: {error}") from None
    hashes = _commits(root, commits)
    _register(machine)

    def asv(*arguments: str) -> int:
        return subprocess.run([sys.executable, "-m", "asv", *arguments], cwd=root).returncode

    with tempfile.TemporaryDirectory() as folder:
        listing, widened = Path(folder, "commits"), Path(folder, _CONFIGS[0])
        listing.write_text("\n".join(hashes))
        # By benchmark and not by commit, so that an interrupted commit is completed. One that
        # failed is tried again, and fails the command again.
        flags = ["--skip-existing-successful", "--show-stderr", f"--machine={machine}"]
        # Forking saves the imports of some 400 processes. Only on Linux is it safe.
        if sys.platform != "linux" or not hasattr(os, "setpgid"):
            flags.append("--launch-method=spawn")
        failed = asv("run", *flags, *[f"--bench={bench}"] * bool(bench), f"HASHFILE:{listing}")
        widened.write_text(json.dumps(_for_publishing(config, root, hashes)))
        if asv("publish", f"--config={widened}"):
            raise InputError("asv could not publish the results, for the reason above.")
    return root / config.html_dir, not failed


def dashboard_server(folder: Path, port: int) -> ThreadingHTTPServer:
    """A server on loopback alone. ``asv preview`` listens on every interface."""
    handler = partial(SimpleHTTPRequestHandler, directory=str(folder))
    try:
        return ThreadingHTTPServer(("127.0.0.1", port), handler)
    except OSError as error:
        raise InputError(
            f"Cannot serve on port {port}: {error.strerror}. Give another --port."
        ) from None


def _register(machine: str) -> None:
    """Describe this machine under its own name. Left alone, asv would take any other host's."""
    from asv.machine import Machine, MachineCollection
    from asv.util import UserError, load_json

    if not re.fullmatch(r"\w[\w.-]*", machine):  # It names a folder.
        raise InputError(f"{machine!r} cannot name a machine. Give --machine a plain word.")
    path = Path(MachineCollection.get_machine_file_path())
    try:
        if machine not in (load_json(str(path)) if path.exists() else {}):
            MachineCollection.save(machine, Machine.get_defaults() | {"machine": machine})
    except (UserError, OSError) as error:
        raise InputError(f"Cannot register this machine in {path}: {error}. Mend it.") from None


def _for_publishing(config: Any, root: Path, hashes: list[str]) -> dict[str, Any]:
    """The configuration, usable from any folder, with a branch for each measured commit.

    asv draws only the commits of the branches that it is given.
    """
    from asv.results import get_existing_hashes

    settings = dict(vars(config), version=config.api_version)
    for name in "repo", "benchmark_dir", "env_dir", "results_dir", "html_dir":
        if (root / settings[name]).exists() or name != "repo":  # Else it is an address.
            settings[name] = str(root / settings[name])
    branches = [name or "HEAD" for name in config.branches if _history(root, name or "HEAD")]
    undrawn = {*hashes, *get_existing_hashes(settings["results_dir"])}
    undrawn = undrawn.difference(*(_history(root, name) for name in branches))
    local = _git(root, "branch", "--sort=-committerdate", "--format=%(refname:short)")
    for name in [*_git(root, "branch", "--show-current"), *local, *(each[:12] for each in hashes)]:
        if drawn := undrawn and undrawn.intersection(_history(root, name)):
            branches.append(name)
            undrawn -= drawn
    return settings | {"branches": branches}


def _find_config() -> Path:
    for folder in Path.cwd(), *Path.cwd().parents:
        for name in _CONFIGS:
            if (folder / name).is_file():
                return folder / name
    raise InputError(
        "There is no asv.conf.json here or above. Run this in a clone of vabench, or in a git "
        "repository of a package made by `vabench new method NAME`."
    )


def _commits(root: Path, commits: str | None) -> list[str]:
    """The hashes, newest first: asv takes the list of benchmarks from the first."""
    latest = _history(root, "HEAD", f"--max-count={_DEFAULT_COMMITS}")
    if not latest:
        raise InputError(
            f"{root} has no commits, and asv measures commits. Run there: "
            "git init && git add . && git commit -m 'First version'"
        )
    if commits is None:
        return latest
    single = [] if ".." in commits else ["--max-count=1"]
    found = _history(root, commits, *single)
    if not found:
        raise InputError(f"{commits!r} names no commit. Give one, or a range such as HEAD~5..HEAD.")
    return found


def _history(root: Path, commits: str, *flags: str) -> list[str]:
    return _git(root, "rev-list", "--first-parent", *flags, "--end-of-options", commits, "--")


def _git(root: Path, *arguments: str) -> list[str]:
    """The lines that git prints; none if it fails."""
    try:
        done = subprocess.run(["git", *arguments], cwd=root, capture_output=True, text=True)
    except FileNotFoundError:
        raise InputError("asv needs git, which is not installed.") from None
    return done.stdout.splitlines()
