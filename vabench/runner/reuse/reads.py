"""What a worker really loads, so that a row is not reused after any of it changes.

A worker runs the user's code of one lane only (see ``Fingerprints.lane``). So all that it loads, by
any route and in any thread, counts for every later row of that lane, and no one need ask who read.
"""

import functools
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from vabench.base.inspection import is_installed
from vabench.cases.plan import Case
from vabench.runner.reuse.sources import OURS, existence_of, file_digest, module_places, stamp_of

#: Besides paths, the reads hold names that start like these.
LIBRARY, VARIABLE, EXISTS, UNSEEN = "library:", "variable:", "exists:", "unseen:"

_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/")
_CHANGED = "changed while in use"  # No file has this digest.
_CLOCK_TICK_NS = 20_000_000  # A file's time comes from a coarser clock than ours.
_CHILD, _COMPILED = "a child process", "compiled code"
_UNSEEN_EVENTS = {
    **dict.fromkeys(["subprocess.Popen", "os.system", "os.posix_spawn", "os.spawn"], _CHILD),
    **dict.fromkeys(["os.fork", "os.forkpty", "os.startfile", "_winapi.CreateProcess"], _CHILD),
    "socket.connect": "a network connection",
}
# On the way from the user's call to a function that is watched.
_GO_BETWEENS = ("os", "collections.abc", "_collections_abc")
# These libraries open their files in C.
_COMPILED_READERS = {
    *("h5py", "netCDF4", "tables", "osgeo", "rasterio", "fiona", "pyogrio"),
    *("duckdb", "polars", "cv2", "pyarrow.parquet"),
}
_MOST_NAMED = 5


class ReadLog:
    """Notes the user's files, the libraries, and the ways out to what cannot be seen.

    ``root`` is where the user's files were unpacked on a cluster, or "".
    """

    def __init__(self, root: str, scratch: str) -> None:
        self._root, self._scratch, self._temporary = root, scratch, tempfile.gettempdir()
        self._ignored = (*_SYSTEM, *(at + os.sep for name in OURS for at in module_places(name)))
        self._modules: set[str] | None = None
        self._stamps: dict[str, tuple[int, int] | None] = {}  # As each file was first found.
        self._opened: set[str] = set()
        self._written: set[str] = set()
        self._first_child_ns: int | None = None
        self._reads: dict[str, str] = {}
        self._homes: list[str] = []
        self._inherited, self._variables, self._sought = set(os.environ), set[str](), set[str]()

    def start(self, lane: str) -> None:
        """Begin to watch, before the first of the user's code is loaded. It cannot be undone."""
        if self._modules is None:
            self._modules = set(sys.modules)
            self._homes = lane.split()
            sys.addaudithook(self._on_event)
            # These questions open no file, and so raise no audit event.
            _watch(type(os.environ), "__getitem__", 1, self._on_variable)
            for name in "exists", "isfile", "isdir":
                _watch(os.path, name, 0, self._on_existence)
            for name in "exists", "is_file", "is_dir":
                _watch(Path, name, 0, self._on_existence)

    def reads(self) -> dict[str, str]:
        """Each path so far with its digest, and each marked name."""
        self._note_modules()
        for path in list(self._opened):
            if (digest := self._digest(path)) is not None:
                self._reads[path.removeprefix(self._root)] = digest
            self._opened.discard(path)
        while self._sought:  # Only now, so that what a plugin makes or removes itself is settled.
            path = self._sought.pop()
            self._reads.setdefault(EXISTS + path.removeprefix(self._root), existence_of(path))
        # A copy takes every variable, and among those some differ from one job to the next.
        if self._inherited <= self._variables:
            return self._reads | {UNSEEN + "a copy of all environment variables": ""}
        return self._reads | {VARIABLE + name: "" for name in self._variables.copy()}

    def _digest(self, path: str) -> str | None:
        """None for what a plugin made itself, which is no input."""
        first, now = self._stamps[path], stamp_of(path)
        latest = max(stamp[0] if stamp else 0 for stamp in (first, now))
        by_child = self._first_child_ns is not None and latest >= self._first_child_ns
        thrown_away = first and not now and path.startswith(self._temporary)
        if by_child or thrown_away or (not first and path in self._written):
            return None
        if first != now:
            return _CHANGED
        if now and not (os.path.isfile(path) or os.path.isdir(path)):  # Such as a pipe.
            self._reads[UNSEEN + _CHILD] = ""
            return None
        known = self._reads.get(path.removeprefix(self._root))
        return file_digest(path) if known is None else known

    def _note_modules(self) -> None:
        assert self._modules is not None
        for name in sys.modules.copy().keys() - self._modules:
            self._modules.add(name)
            if name in _COMPILED_READERS:
                self._note_unseen(_COMPILED)
            module = getattr(sys.modules.get(name), "__dict__", {})
            # A module may be listed under a second name, which means another one elsewhere.
            file, name = module.get("__file__"), getattr(module.get("__spec__"), "name", name)
            if not isinstance(file, str) or name.partition(".")[0] in sys.stdlib_module_names:
                continue
            if is_installed(file):
                self._reads[LIBRARY + name.partition(".")[0]] = ""
            elif not file.endswith(".py"):  # Source is seen as it is opened.
                self._note_compiled(file)

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            self._on_open(self._users_path(arguments[0]), arguments[2])
        elif event in ("os.listdir", "os.scandir"):
            if "importlib" not in sys._getframe(1).f_code.co_filename:
                self._note(self._users_path(arguments[0] or "."))
        elif event == "sqlite3.connect":
            self._note(self._users_path(arguments[0]))
        elif event == "ctypes.dlopen":
            self._note_compiled(arguments[0])
        elif event == "import" and ".popen_" in arguments[0]:
            self._note_unseen(_CHILD)  # multiprocessing and joblib start theirs without an event.
        elif event in _UNSEEN_EVENTS:
            self._note_unseen(_UNSEEN_EVENTS[event])

    def _on_variable(self, name: Any, asker: dict[str, Any]) -> None:
        if isinstance(name, str) and self._is_users(asker):
            self._variables.add(name)

    def _on_existence(self, name: Any, asker: dict[str, Any]) -> None:
        if self._is_users(asker) and (path := self._users_path(name)):
            self._sought.add(path)

    def _is_users(self, module: dict[str, Any]) -> bool:
        """Whether these globals are a plugin's or the user's. Libraries ask about much else."""
        top, file = str(module.get("__name__")).partition(".")[0], module.get("__file__")
        if top in self._homes:
            return True
        return top not in sys.stdlib_module_names and (not file or bool(self._users_path(file)))

    def _on_open(self, path: str | None, flags: int) -> None:
        if path is None:
            return
        if flags & (os.O_TRUNC | os.O_EXCL):
            self._written.add(path)
        elif path.endswith(".pyc") and "importlib" in sys._getframe(2).f_code.co_filename:
            if _has_users_source(path):
                # Bytecode is trusted by size and whole second, which a quick edit can slip past.
                # On this error, the import reads the source.
                raise FileNotFoundError(path)
        elif not flags & os.O_WRONLY:
            self._note(path)

    def _note(self, path: str | None) -> None:
        if path is not None and path not in self._written:
            self._stamps.setdefault(path, stamp_of(path))
            self._opened.add(path)

    def _note_compiled(self, file: Any) -> None:
        if (path := self._users_path(file)) and os.path.isfile(path):
            self._note(path)
            self._note_unseen(_COMPILED)

    def _note_unseen(self, route: str) -> None:
        self._reads[UNSEEN + route] = ""
        if route == _CHILD and self._first_child_ns is None:
            self._first_child_ns = time.time_ns() - _CLOCK_TICK_NS

    def _users_path(self, name: Any) -> str | None:
        if not isinstance(name, str | bytes | os.PathLike):
            return None
        path = os.path.abspath(os.fsdecode(name))
        unpacked = self._root and path.startswith(self._root)
        ours = path.startswith(self._scratch) and not unpacked
        system = (path + os.sep).startswith(self._ignored) and not path.startswith("/dev/shm/")
        return None if ours or system or is_installed(path + os.sep) else path


def _has_users_source(bytecode: str) -> bool:
    try:
        return not is_installed(source_from_cache(bytecode))
    except ValueError:
        return False


def _watch(owner: Any, name: str, position: int, listener: Callable[[Any, Any], None]) -> None:
    """From now on, report that argument of each call, and the caller's globals."""
    function = getattr(owner, name)

    @functools.wraps(function)
    def watched(*arguments: Any, **keywords: Any) -> Any:
        asker = sys._getframe().f_back
        while asker and asker.f_globals.get("__name__") in _GO_BETWEENS:
            asker = asker.f_back
        if asker and len(arguments) > position:
            listener(arguments[position], asker.f_globals)
        return function(*arguments, **keywords)

    # So that it can still be pickled, by name.
    watched.__module__ = getattr(owner, "__module__", owner.__name__)
    setattr(owner, name, watched)


def caveats_of(rows: Iterable[tuple[Case, dict[str, str]]]) -> list[str]:
    """Sentences on the reused rows, each given with its reads, whose input cannot all be seen."""
    routes: set[str] = set()
    count, names = 0, set()
    for case, reads in rows:
        if unseen := {name.removeprefix(UNSEEN) for name in reads if name.startswith(UNSEEN)}:
            count, routes = count + 1, routes | unseen
            names.add(f"{case.method} for {case.setting.describe()}")
    if not count:
        return []
    more = f"; and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return [
        f"{count:,} reused {'row depends' if count == 1 else 'rows depend'} on "
        f"{' or '.join(sorted(routes))}, where a change cannot be seen: "
        f"{'; '.join(sorted(names)[:_MOST_NAMED])}{more}. List such input in the plugin's files(), "
        "or give --force after it changes."
    ]
