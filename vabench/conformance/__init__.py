"""The rules that a plugin must keep, for ``vabench check`` and for a plugin's own tests."""

from collections.abc import Iterator
from typing import Any

from vabench.base.errors import InputError, did_you_mean
from vabench.conformance.applying import RULES, Result, apply_rules
from vabench.registry import PluginFiles, Registry, load_registry
from vabench.registry.catalogue import KINDS, kind_name
from vabench.registry.selection import select_one
from vabench.registry.syntax import parse_call

__all__ = ["Result", "assert_conforms", "check"]


def check(subject: Any, *, kind: str | None = None, plugin: PluginFiles = ()) -> list[Result]:
    """Try a plugin on each rule for its kind.

    Parameters
    ----------
    subject : str, class or instance
        The plugin.
    kind : str, optional
        Needed only if plugins of two kinds have that name.
    plugin : path or list of paths, optional
        Python files with plugins.

    Returns
    -------
    list of Result
        One for each rule.

    Examples
    --------
    >>> from vabench.conformance import check
    >>> [result.status for result in check("hyperbolic-cross")]
    ['passed']
    """
    return list(each_result(subject, kind, plugin))


def each_result(subject: Any, kind: str | None, plugin: PluginFiles) -> Iterator[Result]:
    """The results of `check`, each as soon as it is known."""
    registry = load_registry(plugin)
    kind = kind_name(kind) if kind else _kind_of(registry, subject)
    if kind not in RULES:
        raise InputError(f"There are rules for these kinds only: {', '.join(RULES)}.")
    return apply_rules(kind, select_one(registry, kind, subject))


def assert_conforms(subject: Any, *, kind: str | None = None, plugin: PluginFiles = ()) -> None:
    """Assert, in a plugin's own tests, that it keeps every rule.

    Parameters
    ----------
    subject, kind, plugin
        As for `check`.

    Raises
    ------
    AssertionError
        With the explanation of each rule that it breaks.

    Examples
    --------
    >>> from vabench.conformance import assert_conforms
    >>> assert_conforms("ellipse", kind="domain")
    """
    failures = [r for r in check(subject, kind=kind, plugin=plugin) if r.status == "failed"]
    if failures:
        raise AssertionError("\n".join(f"{r.rule}: {r.message}" for r in failures))


def _kind_of(registry: Registry, subject: Any) -> str:
    if not isinstance(subject, str):
        cls = subject if isinstance(subject, type) else type(subject)
        kinds = [kind for kind in RULES if issubclass(cls, KINDS[kind].base)]
        if not kinds:
            raise InputError(
                f"{cls.__name__} is no plugin. Derive it from vabench.Method or the like."
            )
        return kinds[0]
    name = parse_call(subject).name
    entries = {kind: entry for kind in RULES if (entry := registry.entry(kind, name))}
    # A new built-in of another kind must not make the name of a user's plugin ambiguous.
    kinds = [kind for kind, entry in entries.items() if not entry.built_in] or list(entries)
    if len(kinds) > 1:
        raise InputError(f"{name!r} is a {' and a '.join(kinds)}. Choose with --kind.")
    if not kinds:
        known = [each for kind in RULES for each in registry.entries(kind)]
        raise InputError(
            f"No plugin is named {name!r}.{did_you_mean(name, known)} Install its package, or "
            "give its file with --plugin. `vabench list` shows the known ones."
        )
    return kinds[0]
