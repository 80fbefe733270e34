"""The rules that a plugin must keep, for ``vabench check`` and for a plugin's own tests."""

import os
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from vabench.base.errors import InputError, PluginError, Unsupported, describe, did_you_mean
from vabench.base.inspection import is_installed
from vabench.conformance import domains, methods, orthogonalizers, others
from vabench.conformance.rules import Rule, Violation, announce
from vabench.contracts.method import is_regularized
from vabench.registry import PluginFiles, Registry, load_registry
from vabench.registry.catalogue import KINDS, kind_name
from vabench.registry.selection import select_one
from vabench.registry.syntax import parse_call

__all__ = ["Result", "assert_conforms", "check"]

RULES = {
    "method": methods.RULES,
    "orthogonalizer": orthogonalizers.RULES,
    "matrix": others.MATRIX_RULES,
    "domain": domains.DOMAIN_RULES,
    "sampler": domains.SAMPLER_RULES,
    "function": others.FUNCTION_RULES,
    "space": others.SPACE_RULES,
    "metric": others.METRIC_RULES,
}
_FRAMEWORK = str(Path(__file__).parents[1]) + os.sep


@dataclass(frozen=True)
class Result:
    """How a plugin did on one rule, and if not well, why.

    Attributes
    ----------
    rule, summary : str
        The rule's name, and what it asks.
    status : {"passed", "failed", "skipped"}
        A rule is skipped if it does not apply, or needs one that failed.
    message : str
        The fault and its cure, or the reason for skipping.

    Examples
    --------
    >>> from vabench.conformance import check
    >>> check("va")[0].status
    'passed'
    """

    rule: str
    summary: str
    status: Literal["passed", "failed", "skipped"]
    message: str = ""


def apply_rules(kind: str, plugin: Any) -> Iterator[Result]:
    """The result of each rule in turn. All need the first."""
    regularized = kind == "method" and is_regularized(plugin)
    first, *rest = rules = methods.REGULARIZED_RULES if regularized else RULES[kind]
    announce(f"rule 1 of {len(rules)}")
    yield (opening := _apply(first, plugin))
    failed: set[str] = set()
    for number, rule in enumerate(rest, start=2):
        if opening.status != "passed":
            yield Result(rule.name, rule.summary, "skipped")
        elif causes := [name for name in rule.needs if name in failed]:
            yield Result(rule.name, rule.summary, "skipped", f"Mend '{causes[0]}' first.")
        else:
            announce(f"rule {number} of {len(rules)}")
            yield (result := _apply(rule, plugin))
            if result.status == "failed":
                failed.add(rule.name)


def _apply(rule: Rule, instance: Any) -> Result:
    try:
        with np.errstate(all="ignore"):
            rule.test(instance)
    except (Violation, PluginError) as error:
        return Result(rule.name, rule.summary, "failed", str(error))
    except Unsupported as reason:
        return Result(rule.name, rule.summary, "skipped", str(reason))
    except (Exception, SystemExit) as error:
        return Result(rule.name, rule.summary, "failed", _explain(error))
    return Result(rule.name, rule.summary, "passed")


def _explain(error: BaseException) -> str:
    """The exception, and the last line of the author's own code that led to it."""
    frames = [
        f
        for f in traceback.extract_tb(error.__traceback__)
        if not f.filename.startswith(_FRAMEWORK)
    ]
    own = [f for f in frames if not is_installed(f.filename)] or frames[:1]
    place = "".join(f" at {f.filename}, line {f.lineno}: {f.line}" for f in own[-1:])
    context = "".join(f" {note}" for note in getattr(error, "__notes__", []))
    return f"It raised {describe(error).rstrip('.')}{place}.{context}"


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
