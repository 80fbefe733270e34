"""What each kind of problem is given to plan a sweep, and what it gives back."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from vabench.base.errors import InputError, PluginError, Unsupported, describe
from vabench.base.limits import whole_number
from vabench.cases.axes import parse_degrees
from vabench.cases.plan import Columns, Plan, Setting
from vabench.contracts.study import Sweep
from vabench.data.dataset import Dataset
from vabench.registry import Registry
from vabench.registry.selection import items_of, select

#: A setting; the rule that gave its size; and what tells its problem from the sweep's others.
Planned = tuple[Setting, str | None, list[str]]


@dataclass(frozen=True)
class Axes:
    """A sweep, whose plugins are built and enrolled in the plan as its axes are read.

    ``ask_worker`` gives the row of a setting of the plan, which it measures in another process.
    """

    sweep: Sweep
    registry: Registry
    plan: Plan
    data: Dataset | None
    ask_worker: Callable[[Plan, Setting], Columns]

    def chosen(self, kind: str, selection: Any) -> list[Any]:
        items = [x[1:] if isinstance(x, str) and x[:1] == "+" else x for x in items_of(selection)]
        return select(self.registry, kind, items)

    def labels(self, kind: str, selection: Any) -> list[str]:
        return list(dict.fromkeys(self.plan.enrol(kind, p) for p in self.chosen(kind, selection)))

    @property
    def trials(self) -> int:
        return whole_number(1 if self.sweep.trials is None else self.sweep.trials, "trials", 1)

    @property
    def seed(self) -> int:
        return whole_number(self.sweep.seed, "seed", least=0)

    @property
    def degrees(self) -> list[int] | None:
        return None if self.sweep.degrees is None else parse_degrees(self.sweep.degrees)


class Problems(Protocol):
    """The settings of one sweep."""

    def most_settings(self) -> int:
        """A bound on their number, which is quick to find."""

    def settings(self) -> Iterator[Planned]:
        """Each of them. One that cannot run is also entered in the plan's ``skipped``."""


def asking(plugin: str, question: Any, *arguments: Any) -> Any:
    """Call a plugin's code while planning, where no worker stands between it and the user."""
    try:
        return question(*arguments)
    except (InputError, Unsupported):
        raise
    except Exception as error:
        raise PluginError(
            f"The plugin {plugin} raised {describe(error)}. `vabench check` tells more."
        ) from None
