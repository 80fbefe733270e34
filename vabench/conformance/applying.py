"""Try one plugin on the rules for its kind."""

import os
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from vabench.base.errors import PluginError, Unsupported, describe
from vabench.base.inspection import is_installed
from vabench.conformance import domains, methods, orthogonalizers, others
from vabench.conformance.rules import Rule, Violation, announce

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
    first, *rest = rules = RULES[kind]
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
