"""The source behind a plugin, which is its files and all that they import, and digests of it."""

import hashlib
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from vabench.base.inspection import is_installed

# Imports inside functions count too. A line of prose that happens to match names no module.
_IMPORT = re.compile(
    r"""(?:^|[;:])[ \t]*(?:from[ \t]+(\w+)[\w.]*[ \t]+import\b|import[ \t]+([\w., \t]+))"""
    r"""|import_module\(\s*['"](\w+)""",
    re.MULTILINE,
)
CODE_SUFFIXES = (".py", ".so", ".pyd", ".dylib")
OURS = {"vabench", "vabench_plugins"}
#: These are part of every row's key already. The last is multiprocessing's name for ``__main__``.
COVERED = {"vabench", "numpy", "scipy", "__main__", "__mp_main__"}


def digest_of(*parts: object) -> str:
    """A short digest of values with stable reprs."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def file_digest(path: str | os.PathLike[str]) -> str:
    """A digest of a file's content, or of the names in a folder; "" if it cannot be read."""
    try:
        if os.path.isdir(path):
            return digest_of(sorted(set(os.listdir(path)) - {"__pycache__"}))
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def existence_of(path: str) -> str:
    """Whether anything has this path, in the form of a digest."""
    return "absent" if stamp_of(path) is None else "present"


def stamp_of(path: str) -> tuple[int, int] | None:
    """The time of the last change and the size, which are quick to get; None if it is absent."""
    try:
        found = os.stat(path)
    except (OSError, ValueError):
        return None
    return found.st_mtime_ns, found.st_size


@dataclass(frozen=True)
class Sources:
    """Files of code, and for each installed library a digest of its release."""

    files: frozenset[Path] = frozenset()
    libraries: frozenset[str] = frozenset()


def files_digest(files: frozenset[Path]) -> str:
    """A digest of names and contents, which is the same wherever the files lie."""
    return digest_of(sorted((path.name, file_digest(path)) for path in files))


def module_places(name: str) -> list[str]:
    """The file of a top-level module, or the folders of its package. Nothing is imported."""
    if file := getattr(sys.modules.get(name), "__file__", None):
        return list(getattr(sys.modules[name], "__path__", [file]))
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return []
    return list(spec.submodule_search_locations or filter(None, [spec.origin])) if spec else []


def module_files(name: str) -> frozenset[Path]:
    """The code of a top-level module, or of its whole package; if installed, its data too."""
    return frozenset(Path(path) for place in module_places(name) for path in _code_under(place))


def our_files() -> frozenset[Path]:
    return frozenset().union(*map(module_files, OURS))


def packages_holding(files: frozenset[Path]) -> set[str]:
    """The top-level packages of the imported modules that lie in these files."""
    names = {path.name for path in files}
    return {
        name.partition(".")[0]
        for name, file in (loaded_files() if files else {}).items()
        if "." in name or file.endswith("__init__.py")
        if os.path.basename(file) in names and Path(file).resolve() in files
    }


def loaded_files() -> dict[str, str]:
    """The file of each module that this process has imported."""
    found = {n: getattr(m, "__dict__", {}).get("__file__") for n, m in sys.modules.copy().items()}
    return {name: file for name, file in found.items() if isinstance(file, str)}


def library_digest(name: str) -> str:
    """A digest of an installed top-level module, which changes with its release."""
    return _release(name) or files_digest(module_files(name))


def _code_under(place: str) -> Iterator[str]:
    if os.path.isfile(place):
        yield place
    for folder, folders, names in os.walk(place, followlinks=True):
        if "pyvenv.cfg" in names:
            folders[:] = names[:] = []
        folders[:] = [name for name in folders if name.isidentifier() and name != "__pycache__"]
        with_data = is_installed(folder + os.sep)
        yield from (
            os.path.join(folder, n) for n in names if with_data or n.endswith(CODE_SUFFIXES)
        )


def follow(files: frozenset[Path], modules: frozenset[str] = frozenset()) -> Sources:
    """These files and modules, with all that they import, directly or not."""
    found, libraries, seen = set(files), set(), set(COVERED | sys.stdlib_module_names)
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
    lines = path.read_text(errors="replace").splitlines()
    # A line and the next, since the argument of import_module may be there.
    text = "\n".join(
        "\n".join(lines[k : k + 2]) for k, line in enumerate(lines) if "import" in line
    )
    for source, listed, dynamic in _IMPORT.findall(text):
        names.update(re.findall(r"(?:^|,)\s*(\w+)", source or listed or dynamic))
    return names


def _providers(name: str) -> list[metadata.Distribution]:
    """The distributions that installed a top-level module."""
    if named := list(metadata.distributions(name=name)):
        return named
    # metadata.packages_distributions() would parse every record, which takes half a second.
    starts = f"\n{name}/", f"\n{name}."
    return [
        each
        for each in metadata.distributions()
        for record in ["\n" + (each.read_text("RECORD") or "")]
        if any(start in record for start in starts)
    ]


def _release(name: str) -> str | None:
    """For an installed library that is no plugin, a digest of the file hashes that pip recorded."""
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return None
    if spec is None or not is_installed(spec.origin or ""):
        return None
    distributions = _providers(name)
    if not distributions or distributions[0].entry_points.select(group="vabench"):
        return None
    record = (distributions[0].read_text("RECORD") or "").splitlines()
    hashed = sorted(
        line for line in record if line.startswith(name) and "/__pycache__/" not in line
    )
    code = [line for line in hashed if ".dist-info/" not in line]
    # conda and Debian record no hashes. The version is slow to parse, so it is the second choice.
    has_hashes = any(",sha" in line for line in code)
    return f"{name} {digest_of(code) if has_hashes else distributions[0].version}"
