"""Fill a registry from entry points and files, with one clear message for each fault."""

import inspect
import warnings
from functools import cache
from importlib.metadata import entry_points
from os import PathLike
from typing import Any

import pluggy

from vabench.base.errors import PluginError, VabenchWarning, describe, did_you_mean
from vabench.contracts import hookspecs
from vabench.files.modules import import_file
from vabench.registry.catalogue import KINDS, Registry

HOOKS = {f"vabench_{kind.plural}": name for name, kind in KINDS.items()}


def add_installed(registry: Registry) -> None:
    """Add every installed plugin. A broken one gives a warning and does not stop the others.

    pluggy's ``load_setuptools_entrypoints`` is not used: it stops at the first import error, and
    passes in silence over a second entry point with the same name.
    """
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


def add_file(registry: Registry, path: str | PathLike[str]) -> None:
    """Add the plugins in a file. The user asked for it by name, so a fault is an error."""
    module = import_file(path)
    try:
        notes = registry.add(_offers(module), str(path))
    except PluginError as error:
        raise PluginError(f"The plugin file {path} is not loaded: {error}") from None
    for note in notes:
        warnings.warn(note, VabenchWarning, stacklevel=2)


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
