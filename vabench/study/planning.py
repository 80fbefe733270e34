"""Cross the axes of studies into a plan, refusing at once what is past the limits."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from vabench.base import limits
from vabench.base.errors import InputError
from vabench.cases.plan import Case, CheckSetting, Columns, Plan, Slot
from vabench.contracts.metric import ProblemMetric
from vabench.contracts.study import Study, Sweep
from vabench.data.dataset import Dataset
from vabench.registry import Registry
from vabench.registry.selection import displaced_by, items_of
from vabench.study.methods import crossed, outside_part, structure_of
from vabench.study.overrides import Overrides, require_one_kind
from vabench.study.problems import Axes, DataProblems, FunctionProblems, MatrixProblems, Problems
from vabench.study.toml_file import read_study


def find_studies(registry: Registry, study: Any, on_data: bool, axes: Overrides) -> list[Study]:
    """The studies meant by ``study``. Without one, the flags make a sweep or the default runs."""
    if study is None:
        own = on_data or axes.given & {"domains", "functions", "matrices"}
        flags = Study("flags", [Sweep(matrices=axes.sweep.matrices)])
        study = flags if own else "vabench:default"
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
    registry: Registry, studies: Sequence[Study], axes: Overrides, data: Dataset | None, check: bool
) -> Plan:
    """Every case of the studies, each once in a study, with the given axes replaced.

    With ``check``, a method from outside vabench is also tried on the rules for its kind.
    """
    sweeps = [sweep for study in studies for sweep in study.sweeps]
    plan = Plan(displaced_by(registry, [axes.sweep, *sweeps]))
    axes.require_use(sweeps)
    with _each_warning_once():
        crosses = [
            (study.name, _Cross.of(Axes(axes.applied(sweep), registry, plan), data, check))
            for study in studies
            for sweep in study.sweeps
        ]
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


@dataclass(frozen=True)
class _Cross:
    """One sweep: its problems, and the methods that meet on them, each with labels and a check."""

    title: str
    problems: Problems
    methods: dict[str, tuple[Columns, Case | None]]
    metrics: tuple[str, ...]
    problem_metrics: tuple[str, ...]

    @classmethod
    def of(cls, axes: Axes, data: Dataset | None, check: bool) -> "_Cross":
        sweep, plan = axes.sweep, axes.plan
        require_one_kind(sweep)
        problems: Problems
        if sweep.matrices is None:
            problems = FunctionProblems(axes) if data is None else DataProblems(axes, data)
            always = [e.item for e in axes.registry.entries("metric").values() if e.item.default]
            metrics = sorted(axes.labels("metric", always + items_of(sweep.metrics or [])))
            kind, compared = "method", crossed(axes.chosen("method", sweep.methods), axes)
        else:
            problems, metrics, kind = MatrixProblems(axes), [], "orthogonalizer"
            selection = "all" if sweep.orthogonalizers is None else sweep.orthogonalizers
            compared = axes.chosen(kind, selection)
        methods = {
            plan.enrol(kind, each): (
                structure_of(each, plan),
                _check_of(each, plan) if check else None,
            )
            for each in compared
        }
        shared = [m for m in metrics if isinstance(plan.parts["metric", m], ProblemMetric)]
        own = [metric for metric in metrics if metric not in shared]
        return cls(sweep.title, problems, methods, tuple(own), tuple(shared))

    def slots(self, study: str) -> Iterator[Slot]:
        for setting, rule, varied in self.problems.settings():
            shared = Case(setting, None, self.problem_metrics) if self.problem_metrics else None
            title = ", ".join([str(self.title), *varied]) if self.title else None
            labels = {"study": study, "size_rule": rule, "title": title}
            for method, (structure, check) in self.methods.items():
                yield Slot(Case(setting, method, self.metrics), shared, check, labels | structure)


def _check_of(plugin: Any, plan: Plan) -> Case | None:
    """The check of a method or an orthogonalizer, if it holds code from outside vabench."""
    if (found := outside_part(plugin)) is None:
        return None
    kind, part = found
    return Case(CheckSetting(kind=kind, plugin=plan.enrol(kind, part)), None, ())
