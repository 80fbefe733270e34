"""Bring the user's files to a worker that may not share their file system."""

import copy
import dataclasses
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from vabench.base import limits
from vabench.base.inspection import is_installed
from vabench.contracts.plugin import Plugin, option_fields
from vabench.files.modules import FileModule
from vabench.runner.messages import Setup
from vabench.runner.reuse.sources import CODE_SUFFIXES, loaded_files, our_files


def packed(setup: Setup, paths: Iterable[str]) -> Setup:
    """The set-up with the content of those files that are the user's own.

    With them go the modules beside their code that have been imported here, by whatever route.
    """
    ours = set(map(str, our_files()))

    def users(paths: Iterable[str]) -> set[str]:
        return {p for p in paths if not is_installed(p) and p not in ours and os.path.isfile(p)}

    named = users(paths)
    code = [path for path in named if path.endswith(CODE_SUFFIXES)]
    folders = {os.path.dirname(path) + os.sep for path in code}
    folders |= {top + os.sep for top in setup.search_path if any(p.startswith(top) for p in code)}
    imported = [file for name, file in loaded_files().items() if not name.endswith("main__")]
    own = [Path(p) for p in named | users(p for p in imported if p.startswith(tuple(folders)))]
    size = sum(path.stat().st_size for path in own)
    limits.within(
        "The size in bytes of the files to send to the cluster",
        size,
        limits.MAX_DATA_BYTES,
        "Put large files on a shared disk, and leave them out of the plugin's files().",
    )
    return dataclasses.replace(setup, files={str(p.absolute()): p.read_bytes() for p in own})


def unpacked(setup: Setup, scratch: str) -> tuple[Setup, str]:
    """The set-up as it is if its files are here already, and else pointed at copies of them.

    The copies keep their places relative to each other and to the working folder, under the root
    that is returned too.
    """
    here = all(os.path.isfile(p) and Path(p).read_bytes() == c for p, c in setup.files.items())
    if here and os.path.isdir(setup.folder):
        return setup, ""
    root = os.path.join(scratch, "files")
    os.makedirs(_under(root, setup.folder), exist_ok=True)
    for path, content in setup.files.items():
        os.makedirs(os.path.dirname(_under(root, path)), exist_ok=True)
        Path(_under(root, path)).write_bytes(content)
    moved = dataclasses.replace(
        setup,
        folder=_under(root, setup.folder),
        search_path=[_under(root, folder) for folder in setup.search_path],
        modules=[FileModule(Path(_under(root, each.path)), each.source) for each in setup.modules],
    )
    return moved, root


def relocated(value: Any, root: str) -> Any:
    """A plugin, or a value in it, with absolute paths pointed at the copies under ``root``.

    The plugin is not made anew, since its state must be the one that was sent.
    """
    if not root:
        return value
    if isinstance(value, Plugin):
        moved = copy.copy(value)
        for name in {field.name for field in option_fields(value)} | vars(value).keys():
            object.__setattr__(moved, name, relocated(getattr(value, name), root))
        return moved
    if type(value) in (list, tuple):
        return type(value)(relocated(item, root) for item in value)
    if isinstance(value, str | Path) and os.path.isabs(value):
        there = _under(root, value)
        if os.path.isfile(there) or os.path.isfile(there.rpartition(":")[0]):  # As in file.py:f.
            return type(value)(there)
    return value


def _under(root: str, path: str | Path) -> str:
    return root + os.path.splitdrive(path)[1]
