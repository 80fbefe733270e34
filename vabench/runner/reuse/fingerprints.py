"""What decides whether a row is reused.

The key holds what is known beforehand: the case, the state of each plugin as it is sent, its source
and its declared files. The reads, kept with the row, hold what the worker then really loaded.
"""

import hashlib
import io
import os
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from vabench.cases.plan import Case, CheckSetting, PartKey
from vabench.contracts.plugin import Plugin, option_leaves
from vabench.runner.messages import Settings
from vabench.runner.pickling import PluginPickler
from vabench.runner.reuse.reads import EXISTS, LIBRARY, UNSEEN, VARIABLE
from vabench.runner.reuse.sources import (
    CODE_SUFFIXES,
    COVERED,
    OURS,
    digest_of,
    existence_of,
    file_digest,
    files_digest,
    follow,
    library_digest,
    module_files,
    our_files,
    packages_holding,
    stamp_of,
)

_PLACE = "place:"


@dataclass(frozen=True)
class _Print:
    """A part's digest, its files of code and of input, and the homes of the user's code in it."""

    digest: str
    files: frozenset[str] = frozenset()
    homes: frozenset[str] = frozenset()


class Fingerprints:
    """Digests of the parts of a plan, and the keys of its cases.

    ``local`` is whether the workers start here, and so have this process's environment variables.
    """

    def __init__(
        self, parts: dict[PartKey, Any], run: Settings, libraries: dict[str, str], local: bool
    ) -> None:
        self._local = local
        framework = module_files("vabench")
        self._file_digest, self._library = cache(file_digest), cache(library_digest)
        self._files_digest, self._follow = cache(files_digest), cache(follow)
        self._common = digest_of(files_digest(framework), libraries, run.repeats, run.threads)
        # No verdict rests on how cases are timed, and the rules take their problems from built-ins.
        self._rules = cache(lambda: digest_of(files_digest(our_files()), libraries))
        self._prints = {key: self._print(part) for key, part in parts.items()}
        self._joint = cache(self._join)
        self._place = cache(lambda files: digest_of(os.getcwd(), sorted(files)))
        self._stamps = {path: stamp_of(path) for path in self.files() | set(map(str, framework))}
        self._code_before = {
            path: self._file_digest(path)
            for each in self._prints.values()
            if each.homes
            for path in each.files
        }

    def source(self, case: Case) -> str:
        """A digest of the source and the state of the case's plugins, and of their input files."""
        return self._of(case).digest[:16]

    def key(self, case: Case, skip_reason: str | None) -> str:
        """``skip_reason`` is why planning skips the case, which may rest on anything at all."""
        common = self._rules() if isinstance(case.setting, CheckSetting) else self._common
        return digest_of(common, case, skip_reason, self.source(case))

    def lane(self, case: Case) -> str:
        """Names the user's code in a case; "" if it has only built-ins.

        Cases of different lanes never share a worker. A module or a file is loaded once in a
        process, so there could be no telling which of them had come to depend on it.
        """
        return " ".join(sorted(self._of(case).homes))

    def files(self) -> set[str]:
        """The code and the input files behind the plan, apart from the framework's."""
        return {path for each in self._prints.values() for path in each.files}

    def edited(self) -> list[str]:
        """Those that have changed since the keys were made."""
        return [path for path, stamp in self._stamps.items() if stamp_of(path) != stamp]

    def reads_of(self, case: Case, loaded: dict[str, str]) -> dict[str, str]:
        """What to keep of all that a worker has loaded: whatever the key does not vouch for."""
        own, reads = self._of(case).files, {}
        for name, digest in loaded.items():
            if name.startswith(LIBRARY):
                if name.removeprefix(LIBRARY) not in COVERED | OURS:
                    reads[name] = self._now(case, name)
            elif name.startswith(VARIABLE):
                reads[name] = self._now(case, name)
                if not self._local:
                    reads[UNSEEN + "a Dask worker's environment variables"] = ""
            elif name.startswith(UNSEEN):
                reads[name] = ""
            elif name not in own or digest != self._code_before.get(name):
                # From another folder, the same code would find other files.
                reads |= {name: digest, _PLACE: self._now(case, _PLACE)}
        return reads

    def unchanged(self, case: Case, reads: dict[str, str]) -> bool:
        return all(self._now(case, name) == digest for name, digest in reads.items())

    def _now(self, case: Case, name: str) -> str:
        if name == _PLACE:
            return self._place(self._of(case).files)
        if name.startswith(LIBRARY):
            return self._library(name.removeprefix(LIBRARY))
        if name.startswith(VARIABLE):
            return digest_of(os.environ.get(name.removeprefix(VARIABLE)), self._local)
        if name.startswith(EXISTS):
            return existence_of(name.removeprefix(EXISTS))
        return "" if name.startswith(UNSEEN) else self._file_digest(name)

    def _of(self, case: Case) -> _Print:
        return self._joint(tuple(case.part_keys()))

    def _join(self, keys: tuple[PartKey, ...]) -> _Print:
        prints = [self._prints[key] for key in keys]
        return _Print(
            digest_of([each.digest for each in prints]),
            frozenset().union(*(each.files for each in prints)),
            frozenset().union(*(each.homes for each in prints)),
        )

    def _print(self, part: Any) -> _Print:
        if not isinstance(part, Plugin):
            return _Print(part.digest())
        inputs = frozenset(path.resolve() for path in map(Path, part.files()))
        code = frozenset(path for path in inputs if path.suffix in CODE_SUFFIXES)
        modules, homes = set[str](), _homes(part)
        state = state_digest(part, modules)
        named = frozenset((modules - {"cloudpickle"}) | packages_holding(code) | homes)
        sources = self._follow(code, named)
        digest = digest_of(
            state,
            self._files_digest(sources.files),
            sorted(sources.libraries),
            sorted(self._file_digest(str(path)) for path in inputs),
        )
        files = frozenset(map(str, sources.files | inputs))
        return _Print(digest, files, frozenset((homes - OURS) | set(map(str, code))))


def _homes(plugin: Plugin) -> set[str]:
    """The top-level modules of a plugin's classes, and of the code in its options.

    All that travels by value, as from a script or a notebook, has the home ``__main__``.
    """
    homes = {_home(cls) for cls in type(plugin).__mro__ if issubclass(cls, Plugin)}
    for value in option_leaves(plugin):
        if isinstance(value, Plugin):
            homes |= _homes(value)
        elif not isinstance(value, int | float | complex | str | Path | None):
            homes.add("__main__")
    return homes


def _home(cls: type) -> str:
    importable = getattr(sys.modules.get(cls.__module__), cls.__qualname__, None) is cls
    return cls.__module__.partition(".")[0] if importable else "__main__"


def state_digest(value: Any, modules: set[str]) -> str:
    """A digest of a plugin as it is sent to a worker, with whatever it has read or worked out.

    Equal states give equal digests in any process, which their pickles do not. ``modules`` gains
    the top-level modules that the pickle draws on.
    """
    # cloudpickle gives each class a random id. Were one left in, rows would merely run again.
    class_ids = getattr(cloudpickle.cloudpickle, "_DYNAMIC_CLASS_TRACKER_BY_ID", ())

    class Canonical(PluginPickler):
        def persistent_id(self, item: Any) -> Any:
            if type(item) is str:  # Else a pickle tells equal strings from identical ones.
                return b"" if item in class_ids else b"s" + item.encode(errors="surrogatepass")
            if type(item) in (set, frozenset):  # Their order differs from process to process.
                return sorted(state_digest(member, modules) for member in item)
            if isinstance(item, ModuleType) or callable(item):
                name = getattr(
                    item, "__name__" if isinstance(item, ModuleType) else "__module__", 0
                )
                if isinstance(name, str) and name in sys.modules:
                    modules.add(name.partition(".")[0])
            return None

    stream = io.BytesIO()
    Canonical(stream).dump(value)
    return hashlib.sha256(stream.getbuffer()).hexdigest()
