"""Drive asv: register the machine, run the commits that have no results, publish."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from vabench.base.errors import InputError

_CONFIGS = ("asv.conf.json", "asv.conf.jsonc")
_DEFAULT_COMMITS = 3


def update_dashboard(commits: str | None = None, bench: str | None = None) -> tuple[Path, bool]:
    """The dashboard's folder, and whether every benchmark ran."""
    from asv.config import Config
    from asv.machine import MachineCollection
    from asv.util import UserError

    config = _find_config()
    root = config.parent
    try:
        html = root / Config.load(str(config)).html_dir
    except UserError as error:
        raise InputError(f"asv cannot read {config}: {error}") from None
    hashes = _commits(root, commits)

    def asv(*arguments: str) -> int:
        return subprocess.run([sys.executable, "-m", "asv", *arguments], cwd=root).returncode

    # Registering again would overwrite a description that the user has written.
    if not os.path.exists(MachineCollection.get_machine_file_path()) and asv("machine", "--yes"):
        raise InputError("asv cannot register this machine. Is your home folder writable?")
    with tempfile.NamedTemporaryFile("w") as listing:
        listing.write("\n".join(hashes))
        listing.flush()
        only = [f"--bench={bench}"] if bench else []
        # By benchmark and not by commit, so that an interrupted commit is completed.
        failed = asv("run", "--skip-existing", "--show-stderr", *only, f"HASHFILE:{listing.name}")
    if asv("publish"):
        raise InputError("asv could not publish the results, for the reason above.")
    return html, not failed


def dashboard_server(folder: Path, port: int) -> ThreadingHTTPServer:
    """A server on loopback alone. ``asv preview`` listens on every interface."""
    handler = partial(SimpleHTTPRequestHandler, directory=str(folder))
    try:
        return ThreadingHTTPServer(("127.0.0.1", port), handler)
    except OSError as error:
        raise InputError(
            f"Cannot serve on port {port}: {error.strerror}. Give another --port."
        ) from None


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

    def listed(*arguments: str) -> list[str]:
        try:
            command = ["git", "rev-list", "--first-parent", *arguments, "--"]
            return subprocess.run(command, cwd=root, capture_output=True, text=True).stdout.split()
        except FileNotFoundError:
            raise InputError("asv needs git, which is not installed.") from None

    latest = listed(f"--max-count={_DEFAULT_COMMITS}", "HEAD")
    if not latest:
        raise InputError(
            f"{root} has no commits, and asv measures commits. Run there: "
            "git init && git add . && git commit -m 'First version'"
        )
    if commits is None:
        return latest
    single = [] if ".." in commits else ["--max-count=1"]
    found = listed(*single, "--end-of-options", commits)
    if not found:
        raise InputError(f"{commits!r} names no commit. Give one, or a range such as HEAD~5..HEAD.")
    return found
