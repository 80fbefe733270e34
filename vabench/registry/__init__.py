"""How plugins are found, named and built."""

from collections.abc import Iterable
from functools import cache
from os import PathLike
from typing import Any

from vabench.contracts.study import Study
from vabench.registry.catalogue import Registry
from vabench.registry.loading import add_file, add_installed
from vabench.registry.selection import select_one

PluginFiles = str | PathLike[str] | Iterable[str | PathLike[str]]

__all__ = ["PluginFiles", "Registry", "create", "is_built_in", "load_registry", "names"]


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


def is_built_in(plugin: Any) -> bool:
    """Whether a plugin, its class or a study comes with vabench. A subclass of one does not."""
    ours = [e.item for table in _installed().tables.values() for e in table.values() if e.built_in]
    if isinstance(plugin, Study):  # It may have been renamed.
        return any(isinstance(item, Study) and item.sweeps is plugin.sweeps for item in ours)
    return any(item is plugin or item is type(plugin) for item in ours)


def names(kind: str) -> list[str]:
    """List the installed plugins of one kind.

    Parameters
    ----------
    kind : str
        ``method``, ``orthogonalizer``, ``matrix``, ``domain``, ``sampler``, ``function``,
        ``space``, ``metric``, ``study`` or ``basis``, or the plural of one.

    Returns
    -------
    list of str
        Their names, with the built-in ones first. A built-in whose name another plugin has taken
        is listed as ``vabench:NAME``.

    Examples
    --------
    >>> vabench.names("matrices")[:3]
    ['logspaced', 'glued', 'laeuchli']
    """
    return list(load_registry().entries(kind))


def create(kind: str, spec: Any) -> Any:
    """Build an installed plugin.

    Parameters
    ----------
    kind : str
        Its kind, as for `names`.
    spec : str, class or instance
        Its name with any options, as on the command line. An instance is checked and returned.

    Returns
    -------
    object
        The plugin, such as a `Domain` or an `Orthogonalizer`.

    Examples
    --------
    >>> vabench.create("domain", "ball(dim=3)").dimension
    3
    """
    return select_one(load_registry(), kind, spec)
