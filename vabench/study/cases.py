"""Cases, and the plan that lists them. A case names its plugins by their labels."""

from dataclasses import dataclass, field
from typing import Any

from vabench.base.errors import InputError
from vabench.contracts.plugin import Plugin, label, option_leaves

PartKey = tuple[str, str]  # A kind and a label.


@dataclass(frozen=True, slots=True)
class Setting:
    """A problem: all that the methods of a case share. ``folds`` is 0 unless it is on data."""

    domain: str
    sampler: str
    function: str
    space: str
    dim: int
    degree: int
    basis_size: int
    samples: int
    trial: int
    seed: int
    folds: int = 0


@dataclass(frozen=True, slots=True)
class Case:
    """One method on one problem. With no method, it measures the problem's own metrics."""

    setting: Setting
    method: str | None
    metrics: tuple[str, ...]
    orthogonalizer: str | None = None

    def part_keys(self) -> list[PartKey]:
        s = self.setting
        keys = [("domain", s.domain), ("space", s.space)]
        keys += [] if s.folds else [("sampler", s.sampler), ("function", s.function)]
        keys += [("method", self.method)] if self.method else []
        return keys + [("metric", metric) for metric in self.metrics]

    def columns(self) -> dict[str, Any]:
        """The columns of its row that are known before it runs."""
        s = self.setting
        return {
            "method": self.method,
            "orthogonalizer": self.orthogonalizer,
            "domain": s.domain,
            "sampler": s.sampler,
            "function": s.function,
            "space": s.space,
            "dim": s.dim,
            "degree": s.degree,
            "trial": s.trial,
            "seed": s.seed,
            "basis_size": s.basis_size,
            "samples_requested": s.samples,
        }


@dataclass(frozen=True, slots=True)
class Slot:
    """A row to be filled: its case, the case of its problem's metrics, and its labels."""

    case: Case
    shared: Case | None
    study: str
    size_rule: str


@dataclass
class Plan:
    """The rows of a run, the plugins that they name, and the problems that cannot run."""

    slots: list[Slot] = field(default_factory=list)
    parts: dict[PartKey, Any] = field(default_factory=dict)
    skipped: dict[Setting, str] = field(default_factory=dict)

    def enrol(self, kind: str, plugin: Plugin) -> str:
        """Keep a plugin under its label, which is returned."""
        name = label(plugin)
        known = self.parts.setdefault((kind, name), plugin)
        if type(known) is not type(plugin) or _callables(known) != _callables(plugin):
            raise InputError(f"Two different {kind}s are both called {name}. Rename one.")
        return name


def _callables(plugin: Plugin) -> list[Any]:
    """The options that a label shows by name alone."""
    return [v for v in option_leaves(plugin) if callable(v) and not isinstance(v, Plugin)]
