"""The axes that flags set, over those of a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from vabench.base.errors import InputError
from vabench.base.flags import defaults, spelled
from vabench.contracts.study import Sweep
from vabench.registry.selection import items_of

#: The fields of a sweep that are flags.
AXES = [name for name in defaults(Sweep) if name != "title"]
MATRIX_AXES = ["matrices", "levels", "precisions"]
_POLYNOMIAL_AXES = [a for a in AXES if a not in {*MATRIX_AXES, "orthogonalizers", "trials", "seed"}]
# With one of these replaced, a sweep's title would name another problem.
_TITLED_AXES = {"domains", "samplers", "functions", "matrices"}


@dataclass(frozen=True)
class Overrides:
    """The axes of ``sweep`` that ``given`` names."""

    sweep: Sweep
    given: frozenset[str]

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Overrides":
        axes = {name: keywords[name] for name in AXES if keywords.get(name) is not None}
        return cls(Sweep(**axes), frozenset(axes))

    def require_use(self, sweeps: Sequence[Sweep]) -> None:
        """Refuse a flag that means nothing in any of these sweeps."""
        for axis in sorted(self.given):
            if sweeps and all(axis in _foreign_axes(sweep) for sweep in sweeps):
                raise InputError(f"{spelled(axis)} {_why_foreign(axis)}")

    def applied(self, sweep: Sweep) -> Sweep:
        """An axis is replaced; but a list of plugins that starts with + is added."""
        given = self.given - set(_foreign_axes(sweep))
        changes = {axis: getattr(self.sweep, axis) for axis in given}
        for axis in {"methods", "metrics", "orthogonalizers"} & given:
            items = items_of(changes[axis])
            if items and isinstance(items[0], str) and items[0].startswith("+"):
                own = getattr(sweep, axis)
                if own is None and axis == "orthogonalizers" and sweep.matrices is not None:
                    own = "all"
                changes[axis] = items_of(own or []) + items
        if given & _TITLED_AXES:
            changes["title"] = ""
        return replace(sweep, **changes)


def require_one_kind(sweep: Sweep) -> None:
    """Refuse a sweep that has axes of matrices and axes of polynomial fits."""
    for axis in _foreign_axes(sweep):
        value, default = getattr(sweep, axis), defaults(Sweep)[axis]
        if value is not default and not (isinstance(value, str) and value == default):
            raise InputError(f"In a sweep, `{axis}` {_why_foreign(axis)}")


def _foreign_axes(sweep: Sweep) -> list[str]:
    return MATRIX_AXES if sweep.matrices is None else _POLYNOMIAL_AXES


def _why_foreign(axis: str) -> str:
    if axis == "matrices":
        return "does not go with a study of polynomial fits. Leave out the study's name."
    if axis in MATRIX_AXES:
        return "goes with test matrices only. Name some with --matrices, or leave it out."
    return (
        "does not go with test matrices, on which orthogonalizers are compared and no polynomial "
        "is fitted. Leave it out, and choose with --matrices, --levels and --orthogonalizers."
    )
