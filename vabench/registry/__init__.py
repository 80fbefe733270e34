"""How plugins are found, named and built."""

from collections.abc import Iterable
from functools import cache
from os import PathLike
from typing import Any

from vabench.registry.catalogue import Registry
from vabench.registry.loading import add_file, add_installed
from vabench.registry.selection import select_one

PluginFiles = str | PathLike[str] | Iterable[str | PathLike[str]]

__all__ = ["PluginFiles", "Registry", "create", "load_registry", "names"]


@cache
def _installed() -> Registry:
    registry = Registry()
    add_installed(registry)
    return registry


def load_registry(files: PluginFiles = ()) -> Registry:
    """The installed plugins, and those in ``files``."""
    registry = _installed().copy()
    for path in [files] if isinstance(files, str | PathLike) else files:
        add_file(registry, path)
    return registry


def names(kind: str) -> list[str]:
    """The names of the installed plugins of one kind, such as ``names("method")``."""
    return list(load_registry().entries(kind))


def create(kind: str, spec: Any) -> Any:
    """Build an installed plugin, such as ``create("domain", "ball(dim=3)")``."""
    return select_one(load_registry(), kind, spec)
