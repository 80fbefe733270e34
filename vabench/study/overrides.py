"""The axes that flags set, over those of a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from vabench.base.errors import InputError
from vabench.base.flags import defaults, spelled
from vabench.contracts.study import Sweep
from vabench.kinds.kind import ProblemKind
from vabench.kinds.known import KINDS
from vabench.registry.selection import items_of

#: The fields of a sweep that are flags.
AXES = [name for name in defaults(Sweep) if name != "title"]
_SELECTORS = {axis for kind in KINDS.values() for axis in kind.selectors}


@dataclass(frozen=True)
class Overrides:
    """The axes of ``sweep`` that ``given`` names."""

    sweep: Sweep
    given: frozenset[str]

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Overrides":
        axes = {name: keywords[name] for name in AXES if keywords.get(name) is not None}
        return cls(Sweep(**axes), frozenset(axes))

    @property
    def own_sweep(self) -> Sweep | None:
        """The sweep that these flags stand for without a study, if they name problems."""
        named = {axis: getattr(self.sweep, axis) for axis in self.given & _SELECTORS}
        return Sweep(**named) if named else None

    def require_use(self, kinds: Sequence[ProblemKind]) -> None:
        """Refuse a flag that means nothing to any of these kinds."""
        for axis in sorted(self.given):
            if kinds and not any(axis in kind.axes for kind in kinds):
                raise InputError(f"{spelled(axis)} {_refusal(kinds[0], axis)}")

    def applied(self, sweep: Sweep, kind: ProblemKind) -> Sweep:
        """An axis is replaced; but a list of plugins that starts with + is added."""
        _require_own_axes(sweep, kind)
        given = self.given.intersection(kind.axes)
        changes = {axis: getattr(self.sweep, axis) for axis in given}
        for axis in {"methods", "metrics", "orthogonalizers"} & given:
            items = items_of(changes[axis])
            if items and isinstance(items[0], str) and items[0].startswith("+"):
                own = getattr(sweep, axis)
                own = "all" if own is None and axis == f"{kind.compares}s" else own
                changes[axis] = items_of(own or []) + items
        if given & {*_SELECTORS, "samplers"}:  # The title would name another problem.
            changes["title"] = ""
        return replace(sweep, **changes)


def _require_own_axes(sweep: Sweep, kind: ProblemKind) -> None:
    for axis, default in defaults(Sweep).items():
        value = getattr(sweep, axis)
        changed = value is not default and not (isinstance(value, str) and value == default)
        if changed and axis in AXES and axis not in kind.axes:
            raise InputError(f"In a sweep, `{axis}` {_refusal(kind, axis)}")


def _refusal(kind: ProblemKind, axis: str) -> str:
    return kind.refusal(axis, next(owner for owner in KINDS.values() if axis in owner.axes))
