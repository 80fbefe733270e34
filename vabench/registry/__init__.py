"""Find plugins in entry points and files, with one clear message for each fault, and build them."""

import inspect
import warnings
from collections.abc import Iterable
from functools import cache
from importlib.metadata import entry_points
from os import PathLike
from typing import Any

import pluggy

from vabench.base.errors import PluginError, VabenchWarning, describe, did_you_mean
from vabench.contracts import hookspecs
from vabench.contracts.study import Study
from vabench.files.modules import import_file
from vabench.registry.catalogue import KINDS, Registry
from vabench.registry.selection import select_one

PluginFiles = str | PathLike[str] | Iterable[str | PathLike[str]]

__all__ = ["PluginFiles", "Registry", "create", "is_built_in", "load_registry", "names"]
HOOKS = {f"vabench_{kind.plural}": name for name, kind in KINDS.items()}


def load_registry(files: PluginFiles = ()) -> Registry:
    """The installed plugins, and those in ``files``."""
    registry = _installed().copy()
    for path in [files] if isinstance(files, str | PathLike) else files:
        module = import_file(path)
        try:
            notes = registry.add(_offers(module), str(path))
        except PluginError as error:  # The user asked for it by name, so a fault is an error.
            raise PluginError(f"The plugin file {path} is not loaded: {error}") from None
        for note in notes:
            warnings.warn(note, VabenchWarning, stacklevel=2)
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


@cache
def _installed() -> Registry:
    """Every installed plugin. A broken one gives a warning and does not stop the others.

    pluggy's ``load_setuptools_entrypoints`` is not used: it stops at the first import error, and
    passes in silence over a second entry point with the same name.
    """
    registry = Registry()
    about = cache(lambda dist: dist.metadata)  # Each access parses the package's whole README.
    found = [
        (about(point.dist)["Name"] if point.dist else point.module, point)
        for point in entry_points(group=hookspecs.PROJECT)
    ]
    # The built-ins come first, so that the others can take their names.
    found.sort(key=lambda pair: (pair[0] != hookspecs.PROJECT, pair[0], pair[1].name))
    for package, point in found:
        origin = f"{package} {about(point.dist)['Version']}" if point.dist else package
        try:
            notes = registry.add(_offers(point.load()), origin, package == hookspecs.PROJECT)
        except (Exception, SystemExit) as error:
            cause = error if isinstance(error, PluginError) else f"{describe(error)}."
            registry.faults.append(
                f"The plugin {point.value!r} of {origin} is not loaded: {cause} "
                f"Mend it, or run `pip uninstall {package}`."
            )
            notes = registry.faults[-1:]
        for note in notes:
            warnings.warn(note, VabenchWarning, stacklevel=2)
    return registry


def _offers(module: Any) -> list[tuple[str, Any]]:
    manager = pluggy.PluginManager(hookspecs.PROJECT)
    manager.add_hookspecs(hookspecs)
    try:
        manager.register(module)
    except pluggy.PluginValidationError:
        raise PluginError("a hook takes arguments. Hooks take none: remove them.") from None
    marked = [hook.name for hook in manager.get_hookcallers(module) or []]
    for name in marked:
        if name not in HOOKS:
            raise PluginError(
                f"{name!r} is not a hook.{did_you_mean(name, HOOKS)} "
                f"The hooks are {', '.join(HOOKS)}."
            )
    for name in HOOKS:
        if name not in marked and inspect.isroutine(getattr(module, name, None)):
            raise PluginError(f"{name}() is not marked as a hook. Put @vabench.hookimpl above it.")
    if not marked:
        raise PluginError(
            "it has no hook. Add one, such as `@vabench.hookimpl` on "
            "`def vabench_methods(): return [MyMethod]`."
        )
    return [(HOOKS[name], item) for name in marked for item in _call(manager, name)]


def _call(manager: pluggy.PluginManager, hook: str) -> list[Any]:
    try:
        results = getattr(manager.hook, hook)() or [None]
    except (Exception, SystemExit) as error:
        raise PluginError(f"{hook}() raised {describe(error)}. Mend that hook.") from None
    for result in results:
        if not isinstance(result, list | tuple):
            raise PluginError(
                f"{hook}() returned {getattr(result, '__name__', result)!r}, not a list. "
                "End it with `return [MyPlugin]`."
            )
    return [item for result in results for item in result]
