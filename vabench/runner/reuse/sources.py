"""The source behind a plugin: its own files, and all that they import."""

import hashlib
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from vabench.runner.reuse.reads import file_digest, is_installed

# Imports inside functions count too. A line of prose that happens to match names no module.
_IMPORT = re.compile(
    r"""(?:^|[;:])[ \t]*(?:from[ \t]+(\w+)[\w.]*[ \t]+import\b|import[ \t]+([\w., \t]+))"""
    r"""|import_module\(\s*['"](\w+)""",
    re.MULTILINE,
)
_CODE_SUFFIXES = (".py", ".so", ".pyd", ".dylib")
# Their versions are part of every row's key already.
_COVERED = {"vabench", "numpy", "scipy", "__main__"}


@dataclass(frozen=True)
class Sources:
    """Files of code, and for each installed library a digest of its release."""

    files: frozenset[Path] = frozenset()
    libraries: frozenset[str] = frozenset()

    def __or__(self, other: "Sources") -> "Sources":
        return Sources(self.files | other.files, self.libraries | other.libraries)


def digest_of(*parts: object) -> str:
    """A short digest of values with stable reprs."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def files_digest(files: frozenset[Path]) -> str:
    """A digest of names and contents, which is the same wherever the files lie."""
    return digest_of(sorted((path.name, file_digest(path)) for path in files))


def module_files(name: str) -> frozenset[Path]:
    """The code of a top-level module, or of its whole package. Nothing is imported.

    In an installed package, the data files count as well.
    """
    if file := getattr(sys.modules.get(name), "__file__", None):
        places = list(getattr(sys.modules[name], "__path__", [file]))
    else:
        try:
            spec = find_spec(name)
        except (ImportError, ValueError):
            spec = None
        if spec is None:
            return frozenset()
        places = list(spec.submodule_search_locations or filter(None, [spec.origin]))
    return frozenset(path for place in places for path in _code_under(Path(place)))


def _code_under(place: Path) -> Iterator[Path]:
    if place.is_file():
        yield place
    elif place.is_dir() and not (place / "pyvenv.cfg").exists():
        for path in place.iterdir():
            if path.is_dir():
                if path.name.isidentifier() and path.name != "__pycache__":
                    yield from _code_under(path)
            elif path.suffix in _CODE_SUFFIXES or is_installed(str(path)):
                yield path


def follow(files: frozenset[Path], modules: frozenset[str] = frozenset()) -> Sources:
    """These files and modules, with all that they import, directly or not."""
    found, libraries, seen = set(files), set(), set(_COVERED | sys.stdlib_module_names)
    pending = set(modules).union(*map(_imports, files))
    while pending := pending - seen:
        seen.add(name := pending.pop())
        if release := _release(name):
            libraries.add(release)
        else:
            more = module_files(name) - found
            found |= more
            pending = pending.union(*map(_imports, more))
    return Sources(frozenset(found), frozenset(libraries))


def _imports(path: Path) -> set[str]:
    if path.suffix != ".py" or not path.is_file():
        return set()
    names = set()
    for source, listed, dynamic in _IMPORT.findall(path.read_text(errors="replace")):
        names.update(re.findall(r"(?:^|,)\s*(\w+)", source or listed or dynamic))
    return names


@cache
def _providers() -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())


def _release(name: str) -> str | None:
    """For an installed library that is no plugin, a digest of the file hashes that pip recorded."""
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return None
    if spec is None or not is_installed(spec.origin or ""):
        return None
    distributions = list(metadata.distributions(name=name)) or [
        metadata.distribution(provider) for provider in _providers().get(name, [])
    ]
    if not distributions or distributions[0].entry_points.select(group="vabench"):
        return None
    record = (distributions[0].read_text("RECORD") or "").splitlines()
    hashed = sorted(
        line for line in record if line.startswith(name) and "/__pycache__/" not in line
    )
    code = [line for line in hashed if ".dist-info/" not in line]
    return f"{name} {distributions[0].version} {digest_of(code)}"
