"""Import a plain Python file, under a name that every process agrees on."""

import hashlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import module_from_spec
from os import PathLike
from pathlib import Path
from types import ModuleType

from vabench.base.errors import PluginError, describe


@dataclass(frozen=True)
class FileModule:
    """A file's place and the source that was run, so that a worker runs the very same."""

    path: Path
    source: bytes

    @property
    def name(self) -> str:
        stem = "".join(c if c.isalnum() else "_" for c in self.path.stem)
        return f"vabench_file_{stem}_{hashlib.sha256(self.source).hexdigest()[:12]}"

    def load(self) -> ModuleType:
        """Run the source once. It can import the files beside it."""
        if LOADED.get(self.name) == self:
            return sys.modules[self.name]
        path = str(self.path)
        spec = ModuleSpec(self.name, SourceFileLoader(self.name, path), origin=path)
        module = sys.modules[self.name] = module_from_spec(spec)
        module.__file__ = path
        if str(self.path.parent) not in sys.path:
            sys.path.append(str(self.path.parent))
        self._leave_stub()
        # Cached bytecode is trusted by size and whole second, which a quick edit can slip past.
        writes, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            exec(compile(self.source, path, "exec"), vars(module))
        finally:
            sys.dont_write_bytecode = writes
        LOADED[self.name] = self
        return module

    def _leave_stub(self) -> None:
        """Let a child process that gets our search path, as a pool's does, import it by name."""
        stub = (
            f"from {__name__} import FileModule, Path\n"
            f"FileModule(Path({str(self.path)!a}), {self.source!a}).load()\n"
        )
        for folder in _stub_folders:
            Path(folder, f"{self.name}.py").write_text(stub)


LOADED: dict[str, FileModule] = {}
_stub_folders: list[str] = []


@contextmanager
def stubs_in(folder: str) -> Iterator[None]:
    """Meanwhile, each file that is loaded can be imported from this private folder."""
    _stub_folders.append(folder)
    sys.path.append(folder)
    for module in LOADED.values():
        module._leave_stub()
    try:
        yield
    finally:
        _stub_folders.remove(folder)
        sys.path.remove(folder)


def import_file(path: str | PathLike[str]) -> ModuleType:
    """The module in a user's file, or a ``PluginError`` that gives the line at fault.

    Parameters
    ----------
    path : str or path
        A Python file.

    Returns
    -------
    module

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "model.py").write_text("scale = 2")
    ...     vabench.toolkit.import_file(f"{folder}/model.py").scale
    2
    """
    try:
        file = FileModule(Path(path).resolve(), Path(path).read_bytes())
    except OSError as error:
        raise PluginError(f"Cannot read {path}: {error.strerror}. Name a Python file.") from None
    try:
        return file.load()
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f" at line {f.lineno}" for f in frames if f.filename == str(file.path)]
        cure = "Install what it imports" if isinstance(error, ImportError) else "Mend that line"
        raise PluginError(
            f"{path} fails to import{''.join(lines[-1:])}: {describe(error)}. {cure}."
        ) from None
