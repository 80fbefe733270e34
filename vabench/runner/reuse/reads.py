"""Which files the plugins read, so that a row is not reused after one of them changes."""

import hashlib
import os
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

_INSTALLATION = tuple(
    {sysconfig.get_path(name) + os.sep for name in ("stdlib", "platstdlib", "purelib", "platlib")}
)
_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/")


def is_installed(path: str) -> bool:
    """Whether the path belongs to Python or to an installed package, and not to the user."""
    return path.startswith(_INSTALLATION) or "/site-packages/" in path or "/dist-packages/" in path


def file_digest(path: str | os.PathLike[str]) -> str:
    """A digest of the file's content; "" if it cannot be read."""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


class ReadLog:
    """Notes each of the user's files that Python opens for reading, and whose code asked for it.

    Nothing is forgotten between cases, because a plugin may read a file once and keep it.
    ``root`` is where the user's files were unpacked on a cluster, or "".
    """

    def __init__(self, root: str) -> None:
        self._root = root
        self._active = False
        self._new: set[tuple[str, str]] = set()
        self._known: dict[str, dict[str, str]] = {}
        sys.addaudithook(self._on_event)

    @contextmanager
    def recording(self) -> Iterator[None]:
        self._active = True
        try:
            yield
        finally:
            self._active = False

    def digests(self) -> dict[str, dict[str, str]]:
        """For each source file, the files that were read while its code was running."""
        found: dict[str, str] = {}
        while self._new:
            reader, path = self._new.pop()
            files = self._known.setdefault(reader.removeprefix(self._root), {})
            name = path.removeprefix(self._root)
            # An absent file may appear later and matter, unless it was a plugin's own scratch.
            awaited = not os.path.exists(path) and not path.startswith(tempfile.gettempdir())
            if name not in files and (os.path.isfile(path) or awaited):
                files[name] = found[path] = found.get(path) or file_digest(path)
        return {reader: files for reader, files in self._known.items() if files}

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or not self._active or isinstance(arguments[0], int):
            return
        path = os.path.abspath(os.fsdecode(arguments[0]))
        writes = arguments[2] & (os.O_WRONLY | os.O_CREAT)
        if (
            writes
            or path.startswith(_SYSTEM)
            or is_installed(path)
            or path.endswith((".py", ".pyc"))
        ):
            return
        frame: FrameType | None = sys._getframe(1)
        while frame is not None:
            self._new.add((frame.f_code.co_filename, path))
            frame = frame.f_back
