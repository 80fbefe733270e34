"""Cross the axes of studies into a plan, refusing at once what is past the limits."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from vabench.base import limits
from vabench.base.errors import InputError
from vabench.cases.columns import KIND
from vabench.cases.methods import outside_part, structure_of
from vabench.cases.plan import Case, CheckSetting, Columns, Plan, Setting, Slot
from vabench.cases.problems import Axes
from vabench.contracts.metric import ProblemMetric, kinds_served
from vabench.contracts.study import Study, Sweep
from vabench.data.dataset import Dataset
from vabench.kinds.kind import ProblemKind
from vabench.kinds.known import KINDS, kind_of_sweep
from vabench.registry import Registry
from vabench.registry.selection import displaced_by, items_of
from vabench.study.overrides import Overrides
from vabench.study.toml_file import read_study


def find_studies(registry: Registry, study: Any, has_data: bool, axes: Overrides) -> list[Study]:
    """The studies meant by ``study``. Without one, the flags make a sweep or the default runs."""
    if study is None:
        own = Sweep() if has_data else axes.own_sweep
        study = Study("flags", [own]) if own else "vabench:default"
    found = []
    for item in study if isinstance(study, list | tuple) else [study]:
        if not isinstance(item, Study | str | PathLike):
            raise InputError(f"A study is a name, a TOML file or a vabench.Study, not {item!r}.")
        if not isinstance(item, Study):
            path, named = Path(item), isinstance(item, str) and registry.entry("study", item)
            is_file = not named and (path.suffix or path.is_file() or len(path.parts) > 1)
            item = read_study(path) if is_file else registry.find("study", str(item))
        found.append(item)
    return found


def make_plan(
    registry: Registry,
    studies: Sequence[Study],
    flags: Overrides,
    data: Dataset | None,
    ask_worker: Callable[[Plan, Setting], Columns],
    check: bool,
) -> Plan:
    """Every case of the studies, each once in a study, with the given axes replaced.

    With ``check``, a method from outside vabench is also tried on the rules for its kind.
    """
    sweeps = [(study.name, sweep) for study in studies for sweep in study.sweeps]
    kinds = [kind_of_sweep(sweep, data is not None) for _, sweep in sweeps]
    plan = Plan(displaced_by(registry, [flags.sweep, *(sweep for _, sweep in sweeps)]))
    flags.require_use(kinds)
    crosses = []
    with _each_warning_once():
        for (name, sweep), kind in zip(sweeps, kinds, strict=True):
            axes = Axes(flags.applied(sweep, kind), registry, plan, data, ask_worker)
            crosses.append((name, _Cross(kind, axes, _metrics(axes, kind, kinds), check)))
    total = sum(len(cross.methods) * cross.problems.most_settings() for _, cross in crosses)
    limits.within("The number of cases", total, limits.MAX_CASES, "Split the study, or thin it.")
    slots: dict[tuple[Any, ...], Slot] = {}
    for name, cross in crosses:
        for slot in cross.slots(name):
            slots.setdefault((slot.case, slot.shared, name, slot.labels["size_rule"]), slot)
    plan.slots = list(slots.values())
    if all(slot.case.setting in plan.skipped for slot in plan.slots):
        reasons = list(dict.fromkeys(plan.skipped.values()))[:3] or ["the study has no sweep"]
        raise InputError(f"Nothing can run: {'; '.join(reasons)}.")
    return plan


@contextmanager
def _each_warning_once() -> Iterator[None]:
    """A plugin is built anew for each sweep, and would repeat what it has to say."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield
    finally:
        for each in {str(each.message): each for each in caught}.values():
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)


class _Cross:
    """One sweep: its problems, and the methods that meet on them, each with labels and a check."""

    def __init__(self, kind: ProblemKind, axes: Axes, metrics: list[str], check: bool) -> None:
        plan = axes.plan
        self.kind, self.title, self.problems = kind, axes.sweep.title, kind.problems(axes)
        self.methods = {
            plan.enrol(kind.compares, each): (
                structure_of(each, plan),
                _check_of(each, plan) if check else None,
            )
            for each in kind.contestants(axes)
        }
        shared = [m for m in metrics if isinstance(plan.parts["metric", m], ProblemMetric)]
        self.problem_metrics = tuple(shared)
        self.metrics = tuple(metric for metric in metrics if metric not in shared)

    def slots(self, study: str) -> Iterator[Slot]:
        for setting, rule, varied in self.problems.settings():
            shared = Case(setting, None, self.problem_metrics) if self.problem_metrics else None
            title = ", ".join([str(self.title), *varied]) if self.title else None
            labels = {"study": study, "size_rule": rule, "title": title, KIND: self.kind.name}
            for method, (structure, check) in self.methods.items():
                yield Slot(Case(setting, method, self.metrics), shared, check, labels | structure)


def _metrics(axes: Axes, kind: ProblemKind, kinds: Sequence[ProblemKind]) -> list[str]:
    """The labels of the metrics that serve a sweep. One that is named must serve some sweep."""
    always = [e.item for e in axes.registry.entries("metric").values() if e.item.default]
    asked = items_of(axes.sweep.metrics or [])
    named = [item for item in asked if item not in ("all", "+all")]
    for metric in axes.chosen("metric", named) if named else ():
        served = kinds_served(metric, KINDS)
        if not any(each.name in served for each in kinds):
            raise InputError(
                f"The metric {metric.name} does not go with {kind.topic}: it measures problems of "
                f"the kind {' or '.join(served)}. Leave it out of --metrics."
            )
    chosen = axes.chosen("metric", always + asked)
    serving = [metric for metric in chosen if kind.name in kinds_served(metric, KINDS)]
    return sorted({axes.plan.enrol("metric", metric) for metric in serving})


def _check_of(plugin: Any, plan: Plan) -> Case | None:
    """The check of a method or an orthogonalizer, if it holds code from outside vabench."""
    if (found := outside_part(plugin)) is None:
        return None
    kind, part = found
    return Case(CheckSetting(kind=kind, plugin=plan.enrol(kind, part)), None, ())
