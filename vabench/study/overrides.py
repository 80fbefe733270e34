"""The axes that flags set, over those of a study."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from vabench.base.flags import defaults
from vabench.contracts.study import Sweep
from vabench.registry.selection import items_of


@dataclass(frozen=True)
class Overrides:
    """The axes of ``sweep`` that ``given`` names."""

    sweep: Sweep
    given: frozenset[str]

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Overrides":
        axes = {name: keywords[name] for name in defaults(Sweep) if keywords.get(name) is not None}
        return cls(Sweep(**axes), frozenset(axes))

    def with_domains(self, domains: Any) -> "Overrides":
        return Overrides(replace(self.sweep, domains=domains), self.given | {"domains"})

    def applied(self, sweep: Sweep) -> Sweep:
        """An axis is replaced; but methods or metrics that start with + are added."""
        changes = {axis: getattr(self.sweep, axis) for axis in self.given}
        for axis in {"methods", "metrics"} & self.given:
            items = items_of(changes[axis])
            if items and isinstance(items[0], str) and items[0].startswith("+"):
                changes[axis] = items_of(getattr(sweep, axis) or []) + items
        return replace(sweep, **changes)
