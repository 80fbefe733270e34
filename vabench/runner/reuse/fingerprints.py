"""The keys under which rows are reused. A key changes with anything that could change the row."""

import re
import sys
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import cloudpickle

from vabench.contracts.plugin import Plugin, option_leaves
from vabench.runner.messages import Settings
from vabench.runner.reuse.environment import numerical_libraries
from vabench.runner.reuse.reads import file_digest
from vabench.runner.reuse.sources import Sources, digest_of, files_digest, follow, module_files
from vabench.study.cases import Case, PartKey


@dataclass(frozen=True)
class _Print:
    """A part's digest, its files of code and of input, and whether its code travels as a pickle."""

    digest: str
    code: frozenset[str]
    inputs: frozenset[Path]
    by_value: bool


class Fingerprints:
    """Digests of the parts of a plan, and the keys of its cases."""

    def __init__(
        self, parts: dict[PartKey, Any], pickles: dict[PartKey, bytes], run: Settings
    ) -> None:
        self._framework = module_files("vabench")
        self._common = digest_of(
            files_digest(self._framework), numerical_libraries(), run.repeats, run.threads
        )
        self._of_module = cache(lambda name: follow(module_files(name)))
        self._files_digest, self._file_digest = cache(files_digest), cache(file_digest)
        self._prints = {key: self._print(part, pickles[key]) for key, part in parts.items()}
        self._inputs = {str(path) for each in self._prints.values() for path in each.inputs}
        self._stamps = _stamps(self.files() | set(map(str, self._framework)))

    def source(self, case: Case) -> str:
        """A digest of the source of the case's plugins, and of their input files."""
        return digest_of([self._prints[key].digest for key in case.part_keys()])[:16]

    def key(self, case: Case) -> str:
        what = astuple(case.setting), case.method, case.metrics
        return digest_of(self._common, what, self.source(case))

    def files(self) -> set[str]:
        """The code and the input files behind the plan, apart from the framework's."""
        return self._inputs.union(*(each.code for each in self._prints.values()))

    def edited(self) -> list[str]:
        """Those that have changed since the keys were made."""
        return [path for path, now in _stamps(self._stamps).items() if now != self._stamps[path]]

    def reads_of(self, case: Case, reads: dict[str, dict[str, str]]) -> dict[str, str]:
        """Of all that a worker has read, what this case's plugins read without declaring it."""
        prints = [self._prints[key] for key in case.part_keys()]
        # Pickled code has lost the name of its file, so it answers for all that was read.
        return {
            path: digest
            for reader, files in reads.items()
            if any(each.by_value or reader in each.code for each in prints)
            for path, digest in files.items()
            if path not in self._inputs
        }

    def unchanged(self, reads: dict[str, str]) -> bool:
        return all(self._file_digest(path) == digest for path, digest in reads.items())

    def _print(self, part: Any, pickled: bytes) -> _Print:
        if not isinstance(part, Plugin):
            return _Print(part.digest(), frozenset(), frozenset(), by_value=False)
        inputs = frozenset(path.resolve() for path in map(Path, part.files()))
        sources = follow(frozenset(path for path in inputs if path.suffix == ".py"))
        classes, plain = _classes(part)
        for module in {cls.__module__.partition(".")[0] for cls in classes} - {
            "vabench",
            "__main__",
        }:
            sources |= self._of_module(module)
        by_value = not (plain and all(map(_importable, classes)))
        if by_value:
            sources |= _named_in(pickled)
        digest = digest_of(
            self._files_digest(sources.files),
            sorted(sources.libraries),
            sorted(map(self._file_digest, inputs)),
            _without_class_ids(pickled) if by_value else None,
        )
        return _Print(digest, frozenset(map(str, sources.files)), inputs, by_value)


def _classes(plugin: Plugin) -> tuple[set[type], bool]:
    """The classes of a plugin and of those in its options, and whether its label tells all."""
    classes = {cls for cls in type(plugin).__mro__ if issubclass(cls, Plugin)}
    plain = True
    for value in option_leaves(plugin):
        if isinstance(value, Plugin):
            inner, inner_plain = _classes(value)
            classes, plain = classes | inner, plain and inner_plain
        elif not isinstance(value, int | float | complex | str | Path | None):
            plain = False
    return classes, plain


def _importable(cls: type) -> bool:
    module = sys.modules.get(cls.__module__)
    return cls.__module__ != "__main__" and getattr(module, cls.__qualname__, None) is cls


def _named_in(pickled: bytes) -> Sources:
    """The sources of the imported modules that a pickle names."""
    names = {name.partition(".")[0] for name in list(sys.modules)}
    # A pickled string follows its length, and ends at a dot or at the opcode that memoizes it.
    named = {
        n for n in names if re.search(rb"\x8c.%b[.\x94]" % re.escape(n.encode()), pickled, re.S)
    }
    return follow(frozenset(), frozenset(named - {"cloudpickle"}))


def _without_class_ids(pickled: bytes) -> bytes:
    """cloudpickle gives each class a random id. Were one left in, rows would merely run again."""
    for class_id in list(getattr(cloudpickle.cloudpickle, "_DYNAMIC_CLASS_TRACKER_BY_ID", ())):
        pickled = pickled.replace(class_id.encode(), b"")
    return pickled


def _stamps(paths: Iterable[str]) -> dict[str, tuple[int, int] | None]:
    found = {path: Path(path).stat() if Path(path).is_file() else None for path in paths}
    return {path: stat and (stat.st_size, stat.st_mtime_ns) for path, stat in found.items()}
