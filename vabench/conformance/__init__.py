"""The rules that a plugin must keep, for ``vabench check`` and for a plugin's own tests."""

import traceback
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from vabench.base.errors import InputError, PluginError, Unsupported, describe, did_you_mean
from vabench.conformance import domains, methods, orthogonalizers, others
from vabench.conformance.rules import Rule, Violation
from vabench.registry import PluginFiles, Registry, load_registry
from vabench.registry.catalogue import KINDS, kind_name
from vabench.registry.selection import select_one
from vabench.registry.syntax import parse_call
from vabench.runner.reuse.files import is_installed

__all__ = ["Result", "assert_conforms", "check"]

_RULES = {
    "method": methods.RULES,
    "orthogonalizer": orthogonalizers.RULES,
    "domain": domains.DOMAIN_RULES,
    "sampler": domains.SAMPLER_RULES,
    "function": others.FUNCTION_RULES,
    "space": others.SPACE_RULES,
    "metric": others.METRIC_RULES,
}
_FRAMEWORK = str(Path(__file__).parents[1]) + "/"


@dataclass(frozen=True)
class Result:
    """How a plugin did on one rule, and if not well, why."""

    rule: str
    summary: str
    status: Literal["passed", "failed", "skipped"]
    message: str = ""


def check(subject: Any, *, kind: str | None = None, plugin: PluginFiles = ()) -> list[Result]:
    """Try a plugin (a name, a class or an instance) on each rule for its kind."""
    registry = load_registry(plugin)
    kind = kind_name(kind) if kind else _kind_of(registry, subject)
    if kind not in _RULES:
        raise InputError(f"There are rules for these kinds only: {', '.join(_RULES)}.")
    instance = select_one(registry, kind, subject)
    first, *rest = _RULES[kind]
    results = [_apply(first, instance)]
    if results[0].status != "passed":  # The others would all fail for the same reason.
        return results + [Result(rule.name, rule.summary, "skipped") for rule in rest]
    return results + [_apply(rule, instance) for rule in rest]


def assert_conforms(subject: Any, *, kind: str | None = None, plugin: PluginFiles = ()) -> None:
    """Raise ``AssertionError`` with the explanation of each rule that a plugin breaks."""
    failures = [r for r in check(subject, kind=kind, plugin=plugin) if r.status == "failed"]
    if failures:
        raise AssertionError("\n".join(f"{r.rule}: {r.message}" for r in failures))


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


def _kind_of(registry: Registry, subject: Any) -> str:
    if not isinstance(subject, str):
        cls = subject if isinstance(subject, type) else type(subject)
        kinds = [kind for kind in _RULES if issubclass(cls, KINDS[kind].base)]
        if not kinds:
            raise InputError(
                f"{cls.__name__} is no plugin. Derive it from vabench.Method or the like."
            )
        return kinds[0]
    name = parse_call(subject).name
    kinds = [kind for kind in _RULES if name in registry.entries(kind)]
    if len(kinds) > 1:
        raise InputError(f"{name!r} is a {' and a '.join(kinds)}. Choose with --kind.")
    if not kinds:
        known = [each for kind in _RULES for each in registry.entries(kind)]
        raise InputError(
            f"No plugin is named {name!r}.{did_you_mean(name, known)} Install its package, or "
            "give its file with --plugin. `vabench list` shows the known ones."
        )
    return kinds[0]
