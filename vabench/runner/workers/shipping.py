"""Bring the user's files to a worker that may not share their file system."""

import dataclasses
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from vabench.base import limits
from vabench.contracts.plugin import Plugin, option_fields
from vabench.files.modules import FileModule
from vabench.runner.messages import Setup
from vabench.runner.reuse.reads import is_installed
from vabench.runner.reuse.sources import module_files

SCRATCH_VARIABLE = "VABENCH_WORKER_SCRATCH"


def packed(setup: Setup, paths: Iterable[str]) -> Setup:
    """The set-up with the content of those files that are the user's own."""
    built_in = set(map(str, module_files("vabench_plugins")))
    own = [
        Path(p) for p in paths if os.path.isfile(p) and not is_installed(p) and p not in built_in
    ]
    size = sum(path.stat().st_size for path in own)
    limits.within(
        "The size in bytes of the files to send to the cluster",
        size,
        limits.MAX_DATA_BYTES,
        "Put large files on a shared disk, and leave them out of the plugin's files().",
    )
    return dataclasses.replace(setup, files={str(p.absolute()): p.read_bytes() for p in own})


def unpacked(setup: Setup) -> tuple[Setup, str]:
    """The set-up as it is if its files are here already, and else pointed at copies of them.

    The copies keep their places relative to each other and to the working folder, under the root
    that is returned too.
    """
    here = all(os.path.isfile(p) and Path(p).read_bytes() == c for p, c in setup.files.items())
    if here and os.path.isdir(setup.folder):
        return setup, ""
    root = os.environ.get(SCRATCH_VARIABLE) or tempfile.mkdtemp()
    os.makedirs(root + setup.folder, exist_ok=True)
    for path, content in setup.files.items():
        os.makedirs(os.path.dirname(root + path), exist_ok=True)
        Path(root + path).write_bytes(content)
    moved = dataclasses.replace(
        setup,
        folder=root + setup.folder,
        search_path=[root + folder for folder in setup.search_path],
        modules=[FileModule(Path(root + str(each.path)), each.source) for each in setup.modules],
    )
    return moved, root


def relocated(value: Any, root: str) -> Any:
    """A plugin, or an option's value, with absolute paths pointed at the copies under ``root``."""
    if not root:
        return value
    if isinstance(value, Plugin):
        options = {field.name: getattr(value, field.name) for field in option_fields(value)}
        moved = {name: relocated(option, root) for name, option in options.items()}
        if any(moved[name] is not option for name, option in options.items()):
            return type(value)(**moved)
    elif type(value) in (list, tuple):
        items = [relocated(item, root) for item in value]
        if any(new is not old for new, old in zip(items, value, strict=True)):
            return type(value)(items)
    elif isinstance(value, str | Path) and os.path.isabs(value):
        copy = root + str(value)
        if os.path.isfile(copy) or os.path.isfile(copy.rpartition(":")[0]):  # As in file.py:f.
            return type(value)(copy)
    return value
