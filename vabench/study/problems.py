"""The settings of one sweep, for each of the three kinds of problem."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, product, takewhile
from typing import Any

import numpy as np

from vabench.base.errors import InputError, PluginError, Unsupported, describe, did_you_mean
from vabench.base.formula import evaluate_size
from vabench.base.limits import whole_number
from vabench.base.rounding import UNIT_ROUNDOFF
from vabench.cases.axes import parse_degrees, parse_size_rules
from vabench.cases.plan import DataSetting, FunctionSetting, MatrixSetting, Plan, Setting
from vabench.contracts.matrix import checked_levels
from vabench.contracts.space import Space, checked_size
from vabench.contracts.study import Sweep
from vabench.data.dataset import Dataset
from vabench.data.degrees import MOST_DEFAULT_DEGREE, supported
from vabench.data.folds import fold_count
from vabench.registry import Registry
from vabench.registry.selection import items_of, select

_DEFAULT_BASIS_SIZE = 100  # Without --degrees, N stays below this, so that a first run is short.

#: A setting; the rule that gave its size; and what tells its problem from the sweep's others.
Planned = tuple[Setting, str | None, list[str]]


@dataclass(frozen=True)
class Axes:
    """A sweep, whose plugins are built and enrolled in the plan as its axes are read."""

    sweep: Sweep
    registry: Registry
    plan: Plan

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


class FunctionProblems:
    """Each function on each domain, with each sampler, space, size and degree."""

    def __init__(self, axes: Axes) -> None:
        sweep, self._plan = axes.sweep, axes.plan
        self._trials, self._seed = axes.trials, axes.seed
        kinds = "domain", "sampler", "function", "space"
        self._axes = [axes.labels(kind, getattr(sweep, f"{kind}s")) for kind in kinds]
        self._degrees = axes.degrees
        self._rules = None if sweep.samples is None else parse_size_rules(sweep.samples)

    def most_settings(self) -> int:
        degrees = len(self._degrees) if self._degrees else MOST_DEFAULT_DEGREE
        return math.prod(map(len, self._axes)) * len(self._rules or [""]) * degrees * self._trials

    def settings(self) -> Iterator[Planned]:
        parts = self._plan.parts
        for names in product(*self._axes):
            domain, sampler, function, space = names
            varied = [name for name, axis in zip(names, self._axes, strict=True) if len(axis) > 1]
            dim = _asking(domain, getattr, parts["domain", domain], "dimension")
            reason = self._unsupported(parts["domain", domain], sampler, function)
            rules = self._rules or [str(parts["sampler", sampler].default_size)]
            degrees = self._degrees or _default_degrees(parts["space", space], dim)
            for rule, degree, trial in product(rules, degrees, range(self._trials)):
                N = _asking(space, checked_size, parts["space", space], dim, degree)
                setting = FunctionSetting(
                    domain=domain,
                    sampler=sampler,
                    function=function,
                    space=space,
                    dim=dim,
                    degree=degree,
                    basis_size=N,
                    samples=evaluate_size(rule, N, degree, dim),
                    trial=trial,
                    seed=self._seed,
                )
                if reason or setting.samples < N:
                    shortage = too_few_samples(setting.samples, N, degree)
                    self._plan.skipped[setting] = reason or shortage
                yield setting, rule, [*varied, f"M = {rule}"] if len(rules) > 1 else varied

    def _unsupported(self, domain: Any, sampler: str, function: str) -> str | None:
        try:
            _asking(sampler, self._plan.parts["sampler", sampler].check, domain)
            _asking(function, self._plan.parts["function", function].check, domain)
        except Unsupported as reason:
            return str(reason)
        return None


class DataProblems:
    """One data set in each space, at each degree, with each fold held out in turn."""

    def __init__(self, axes: Axes, data: Dataset) -> None:
        self._plan, self._data, self._seed = axes.plan, data, axes.seed
        self._folds = fold_count(data.units, axes.sweep.trials)
        self._spaces, self._degrees = axes.labels("space", axes.sweep.spaces), axes.degrees
        self._plan.parts["data", data.label] = data

    def most_settings(self) -> int:
        degrees = len(self._degrees) if self._degrees else MOST_DEFAULT_DEGREE
        return len(self._spaces) * degrees * self._folds

    def settings(self) -> Iterator[Planned]:
        data, dim = self._data, self._data.points.shape[1]
        fold = data.folds(self._folds, self._seed)
        training = (len(fold) - np.bincount(fold)).tolist()
        for asked in self._spaces:
            whole = self._plan.parts["space", asked]
            space, degrees = _asking(asked, supported, whole, data.points, fold, self._degrees)
            name = self._plan.enrol("space", space)
            for degree, trial in product(degrees, range(self._folds)):
                M, N = training[trial], _asking(name, checked_size, space, dim, degree)
                setting = DataSetting(
                    data=data.label,
                    target=data.target,
                    folds=self._folds,
                    space=name,
                    dim=dim,
                    degree=degree,
                    basis_size=N,
                    samples=M,
                    trial=trial,
                    seed=self._seed,
                )
                if M < N:
                    self._plan.skipped[setting] = too_few_samples(M, N, degree)
                yield setting, "", [name] if len(self._spaces) > 1 else []


class MatrixProblems:
    """Each family of matrices at each level, in each precision."""

    def __init__(self, axes: Axes) -> None:
        sweep, self._plan = axes.sweep, axes.plan
        self._trials, self._seed = axes.trials, axes.seed
        self._precisions = _parse_precisions(sweep.precisions)
        given = None if sweep.levels is None else parse_degrees(sweep.levels, "level")
        self._levels = {
            name: _asking(name, checked_levels, self._plan.parts["matrix", name], given)
            for name in axes.labels("matrix", sweep.matrices)
        }

    def most_settings(self) -> int:
        return sum(map(len, self._levels.values())) * len(self._precisions) * self._trials

    def settings(self) -> Iterator[Planned]:
        for name, levels in self._levels.items():
            for precision, level, trial in product(self._precisions, levels, range(self._trials)):
                size, reason = None, None
                try:
                    size = _asking(name, self._plan.parts["matrix", name].size, level)
                except Unsupported as unsupported:
                    reason = str(unsupported)
                M, N = size or (0, 0)
                setting = MatrixSetting(
                    matrix=name,
                    level=level,
                    precision=precision,
                    samples=M,
                    basis_size=N,
                    trial=trial,
                    seed=self._seed,
                )
                if reason:
                    self._plan.skipped[setting] = reason
                yield setting, None, [name] if len(self._levels) > 1 else []


Problems = FunctionProblems | DataProblems | MatrixProblems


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


def _parse_precisions(precisions: Any) -> Sequence[str]:
    names = [str(item) for item in items_of("double" if precisions is None else precisions)]
    if names == ["all"]:
        return list(UNIT_ROUNDOFF)
    for name in names or [""]:
        if name not in UNIT_ROUNDOFF:
            raise InputError(
                f"Unknown precision {name!r}.{did_you_mean(name, UNIT_ROUNDOFF)} "
                "Write double, single or double,single."
            )
    return list(dict.fromkeys(names))
