"""Cases, and the plan that lists them. A case names its plugins by their labels."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, ClassVar

from vabench.base.errors import InputError
from vabench.cases.timing import Stopwatch
from vabench.contracts.plugin import Plugin, label, option_leaves

PartKey = tuple[str, str]  # A kind and a label.
Columns = dict[str, Any]
Part = Callable[[str, str], Any]  # It gives the plugin of a kind and a label.


class Measurer(ABC):
    """Measures cases of one kind in a worker, and keeps what neighbouring cases share."""

    def __init__(self, part: Part, stopwatch: Callable[..., Stopwatch]) -> None:
        self.part, self.stopwatch = part, stopwatch

    @abstractmethod
    def measure(self, case: "Case", row: Columns) -> None:
        """Fill ``row``. What is measured before an exception stays in it."""

    def preview(self, setting: Any) -> dict[str, Any] | None:
        """Points for a picture of the problem, if it has any."""
        return None


@dataclass(frozen=True, slots=True, kw_only=True)
class Setting(ABC):
    """All that the methods share when they are compared once: a problem, its size and its draw.

    The matrix to be factored has ``samples`` rows and ``basis_size`` columns; 0 means unknown.
    """

    #: The kind of plugin that is compared on it.
    compares: ClassVar[str] = "method"
    measurer: ClassVar[type[Measurer]]

    samples: int = 0
    basis_size: int = 0
    trial: int = 0
    seed: int = 0

    @abstractmethod
    def part_keys(self) -> list[PartKey]:
        """The plugins and the data that make the problem."""

    @abstractmethod
    def columns(self) -> Columns:
        """The columns that name the problem."""

    @abstractmethod
    def describe(self) -> str:
        """The problem in a few words, for a message."""

    def memory(self, case: "Case", parts: dict[PartKey, Any]) -> int:
        """The bytes that the case is expected to need; 0 if that is not known."""
        return 0

    def picture(self) -> Hashable:
        """What a preview shows. Settings that agree in it share one, and None stands for none."""
        return None


@dataclass(frozen=True, slots=True)
class Case:
    """One method on one problem. With no method, it measures the problem's own metrics."""

    setting: Setting
    method: str | None
    metrics: tuple[str, ...]

    def part_keys(self) -> list[PartKey]:
        compared = [(self.setting.compares, self.method)] if self.method else []
        return self.setting.part_keys() + compared + [("metric", name) for name in self.metrics]

    def columns(self) -> Columns:
        """The columns of its row that are known before it runs."""
        s = self.setting
        return {
            **dict.fromkeys(["domain", "sampler", "function", "space", "degree"]),
            "method": self.method,
            **s.columns(),
            "trial": s.trial,
            "seed": s.seed,
            "basis_size": s.basis_size or None,
            "samples_requested": s.samples or None,
        }


@dataclass(frozen=True, slots=True, kw_only=True)
class CheckSetting(Setting):
    """The small problems on which ``vabench check`` tries a plugin."""

    kind: str
    plugin: str

    def part_keys(self) -> list[PartKey]:
        return [(self.kind, self.plugin)]

    def columns(self) -> Columns:
        return {"method": self.plugin, "domain": self.describe(), "check": "not checked"}

    def describe(self) -> str:
        return "the problems of its check"


@dataclass(frozen=True, slots=True)
class Slot:
    """A row to be filled, from its case, the case of its problem's metrics, and a check.

    ``labels`` are further columns. They change no measurement, so they do not decide its reuse.
    """

    case: Case
    shared: Case | None
    check: Case | None
    labels: Columns


@dataclass
class Plan:
    """The rows of a run, the plugins that they name, and the problems that cannot run.

    ``displaced`` are the built-ins whose names other plugins have taken.
    """

    displaced: frozenset[type[Plugin]] = frozenset()
    slots: list[Slot] = field(default_factory=list)
    parts: dict[PartKey, Any] = field(default_factory=dict)
    skipped: dict[Setting, str] = field(default_factory=dict)

    def competitors(self) -> list[str]:
        """The labels of the methods and of the orthogonalizers that are compared."""
        names = [(slot.case.method, slot.labels["orthogonalizer"]) for slot in self.slots]
        return [name for name in dict.fromkeys(chain(*names)) if name]

    def enrol(self, kind: str, plugin: Plugin) -> str:
        """Keep a plugin under its label, which is returned."""
        name = label(plugin, self.displaced)
        known = self.parts.setdefault((kind, name), plugin)
        if type(known) is not type(plugin) or _callables(known) != _callables(plugin):
            raise InputError(f"Two different {kind} plugins are both called {name}. Rename one.")
        return name


def _callables(plugin: Plugin) -> list[Any]:
    """The options that a label shows by name alone."""
    return [v for v in option_leaves(plugin) if callable(v) and not isinstance(v, Plugin)]
