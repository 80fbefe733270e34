"""Cross the axes of studies into a plan, refusing at once what is past the limits."""

import math
import warnings
from collections.abc import Iterator, Sequence, Sized
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count, product, takewhile
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from vabench.base import limits
from vabench.base.errors import InputError, PluginError, Unsupported, describe
from vabench.base.formula import evaluate_size
from vabench.base.numbers import whole_number
from vabench.contracts.metric import ProblemMetric
from vabench.contracts.space import Space, checked_size
from vabench.contracts.study import Study, Sweep
from vabench.data.dataset import Dataset
from vabench.data.degrees import MOST_DEFAULT_DEGREE, supported
from vabench.data.folds import fold_count
from vabench.registry import Registry
from vabench.registry.selection import items_of, select
from vabench.study.axes import parse_degrees, parse_size_rules
from vabench.study.cases import Case, Plan, Setting, Slot
from vabench.study.orthogonalizers import crossed, orthogonalizer_of
from vabench.study.overrides import Overrides
from vabench.study.toml_file import read_study

_DEFAULT_BASIS_SIZE = 100  # Without --degrees, N stays below this, so that a first run is short.


def find_studies(registry: Registry, study: Any, axes: Overrides) -> list[Study]:
    """The studies meant by ``study``, with the given axes replaced in every sweep."""
    if study is None:
        own = axes.given & {"domains", "functions"}
        study = Study("flags", [Sweep()]) if own else "default"
    found = []
    for item in study if isinstance(study, list | tuple) else [study]:
        if not isinstance(item, Study | str | PathLike):
            raise InputError(f"A study is a name, a TOML file or a vabench.Study, not {item!r}.")
        if not isinstance(item, Study):
            path, named = Path(item), item in registry.entries("study")
            is_file = not named and (path.suffix or path.is_file() or len(path.parts) > 1)
            item = read_study(path) if is_file else registry.find("study", str(item))
        found.append(Study(item.name, [axes.applied(sweep) for sweep in item.sweeps]))
    return found


def make_plan(registry: Registry, studies: Sequence[Study]) -> Plan:
    """Every case of the studies, each once in a study."""
    plan = Plan()
    with _each_warning_once():
        crosses = [
            (study.name, _Cross.of(sweep, registry, plan))
            for study in studies
            for sweep in study.sweeps
        ]
    total = sum(cross.most_cases() for _, cross in crosses)
    limits.within("The number of cases", total, limits.MAX_CASES, "Split the study, or thin it.")
    slots: dict[Slot, None] = {}
    for name, cross in crosses:
        for setting, rule in cross.settings():
            shared = Case(setting, None, cross.shared) if cross.shared else None
            for method, orthogonalizer in cross.methods.items():
                case = Case(setting, method, cross.metrics, orthogonalizer)
                slots[Slot(case, shared, name, rule)] = None
    plan.slots = list(slots)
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
    """One sweep, with its plugins built and enrolled under their labels."""

    plan: Plan
    methods: dict[str, str | None]  # Each with its orthogonalizer.
    sources: list[tuple[str, str, str]]
    spaces: list[str]
    degrees: list[int] | None
    rules: list[str] | None
    trials: int
    seed: int
    metrics: tuple[str, ...]
    shared: tuple[str, ...]

    @classmethod
    def of(cls, sweep: Sweep, registry: Registry, plan: Plan) -> "_Cross":
        def chosen(kind: str, selection: Any) -> list[Any]:
            items = [x.removeprefix("+") if isinstance(x, str) else x for x in items_of(selection)]
            return select(registry, kind, items)

        def labels(kind: str, selection: Any) -> list[str]:
            return list(dict.fromkeys(plan.enrol(kind, p) for p in chosen(kind, selection)))

        data = sweep.domains if isinstance(sweep.domains, Dataset) else None
        if data is None:
            trials = whole_number(1 if sweep.trials is None else sweep.trials, "trials", least=1)
            axes = [labels(k, getattr(sweep, f"{k}s")) for k in ("domain", "sampler", "function")]
            problems = math.prod(map(len, axes))
            limits.within("The number of problems", problems, limits.MAX_CASES, "Split the study.")
            sources = [(domain, sampler, function) for domain, sampler, function in product(*axes)]
        else:
            trials = fold_count(data.units, sweep.trials)
            plan.parts["domain", data.label] = data
            sources = [(data.label, f"{trials}-fold", data.target)]
        always = [e.item for e in registry.entries("metric").values() if e.item.default]
        metrics = sorted(labels("metric", always + items_of(sweep.metrics or [])))
        shared = [m for m in metrics if isinstance(plan.parts["metric", m], ProblemMetric)]
        methods = crossed(chosen("method", sweep.methods), sweep, registry)
        return cls(
            plan,
            {plan.enrol("method", method): orthogonalizer_of(method) for method in methods},
            sources,
            labels("space", sweep.spaces),
            None if sweep.degrees is None else parse_degrees(sweep.degrees),
            None if sweep.samples is None else parse_size_rules(sweep.samples),
            trials,
            whole_number(sweep.seed, "seed", least=0),
            tuple(metric for metric in metrics if metric not in shared),
            tuple(shared),
        )

    def most_cases(self) -> int:
        axes: list[Sized] = [self.methods, self.sources, self.spaces, self.rules or [""]]
        degrees = len(self.degrees) if self.degrees else MOST_DEFAULT_DEGREE
        return math.prod(map(len, axes)) * degrees * self.trials

    def settings(self) -> Iterator[tuple[Setting, str]]:
        """Each problem, with the rule that gave its size."""
        for (domain, sampler, function), space_label in product(self.sources, self.spaces):
            source, space = self.plan.parts["domain", domain], self.plan.parts["space", space_label]
            data = source if isinstance(source, Dataset) else None
            dim = source.points.shape[1] if data else _asking(domain, getattr, source, "dimension")
            objection = None if data else self._objection(source, sampler, function)
            rules = [""] if data else self.rules or [self._default_rule(sampler)]
            folds, degrees = self.trials if data else 0, self.degrees
            if data:
                fold = data.folds(folds, self.seed)
                space, degrees = _asking(space_label, supported, space, data.points, fold, degrees)
                space_label = self.plan.enrol("space", space)
                training = (len(fold) - np.bincount(fold)).tolist()
            degrees = degrees or _default_degrees(space, dim)
            for rule, degree, trial in product(rules, degrees, range(self.trials)):
                N = _asking(space_label, checked_size, space, dim, degree)
                M = training[trial] if data else evaluate_size(rule, N, degree, dim)
                labels = domain, sampler, function, space_label
                setting = Setting(*labels, dim, degree, N, M, trial, self.seed, folds)
                if objection or M < N:
                    self.plan.skipped[setting] = objection or too_few_samples(M, N, degree)
                yield setting, rule

    def _default_rule(self, sampler: str) -> str:
        return str(self.plan.parts["sampler", sampler].default_size)

    def _objection(self, domain: Any, sampler: str, function: str) -> str | None:
        try:
            _asking(sampler, self.plan.parts["sampler", sampler].check, domain)
            _asking(function, self.plan.parts["function", function].check, domain)
        except Unsupported as reason:
            return str(reason)
        return None


def too_few_samples(samples: int, basis_size: int, degree: int) -> str:
    return f"degree {degree} needs at least {basis_size} samples, and there are {samples}"


def _asking(plugin: str, question: Any, *arguments: Any) -> Any:
    """Call a plugin's code while planning, where no worker stands between it and the user."""
    try:
        return question(*arguments)
    except (InputError, Unsupported):
        raise
    except Exception as error:
        raise PluginError(
            f"The plugin {plugin} raised {describe(error)}. `vabench check` tells more."
        ) from None


def _default_degrees(space: Space, dim: int) -> list[int]:
    """About six degrees up to a modest N."""
    fitting = takewhile(lambda n: n <= 48 and space.size(dim, n) <= _DEFAULT_BASIS_SIZE, count(1))
    top = max(fitting, default=1)
    step = math.ceil(top / 6)
    return list(range(step, top + 1, step))
