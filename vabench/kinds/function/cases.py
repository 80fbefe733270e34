"""Plan the cases of functions, and make their samples and evaluation points."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import count, product, takewhile
from typing import Any

from vabench.base.arrays import Array
from vabench.base.errors import Unsupported
from vabench.base.formula import evaluate_size
from vabench.base.seeds import stream
from vabench.cases.axes import parse_size_rules
from vabench.cases.plan import Columns, Part, PartKey
from vabench.cases.problems import Axes, Planned, asking
from vabench.cases.timing import Stopwatch
from vabench.contracts.domain import as_variables, variable_box
from vabench.contracts.function import checked_values
from vabench.contracts.metric import Reference
from vabench.contracts.sampler import checked_sample, checked_weights
from vabench.contracts.space import IndexSet, Space, checked_size, too_few_samples
from vabench.data.degrees import MOST_DEFAULT_DEGREE
from vabench.kinds.fitting.cases import FitMeasurer, FitSetting, Prepared, require_spread
from vabench.kinds.fitting.evaluation_points import EvaluationPoints, evaluation_count

_DEFAULT_BASIS_SIZE = 100  # Without --degrees, N stays below this, so that a first run is short.


class FunctionMeasurer(FitMeasurer):
    """It keeps the last few sets of evaluation points, which many problems share."""

    def __init__(self, part: Part, stopwatch: Callable[..., Stopwatch]) -> None:
        super().__init__(part, stopwatch)
        self._evaluation_points = lru_cache(maxsize=4)(self._make_evaluation_points)
        self._truth = lru_cache(maxsize=2)(self._make_truth)
        self._box = cache(lambda domain: variable_box(part("domain", domain)))

    def prepare(self, s: "FunctionSetting", space: IndexSet) -> Prepared:
        domain, function = self.part("domain", s.domain), self.part("function", s.function)
        rng = stream(s.seed, "samples", s.domain, s.sampler, s.samples, s.trial)
        sampler = self.part("sampler", s.sampler)
        samples = checked_sample(sampler, domain, s.samples, rng)
        weights = checked_weights(sampler, samples, rng)
        points = as_variables(domain, samples)
        require_spread(points, space)
        values = checked_values(function, points, s.function)
        dense = s.domain, evaluation_count(s.samples), s.seed
        everywhere = self._evaluation_points(*dense)
        fresh = everywhere.apart_from(samples)
        others, truth = (array[fresh] for array in self._truth(s.function, *dense))
        uniform = everywhere.uniform_count
        master = Reference(space, points, values, others, truth, weights, uniform_count=uniform)
        return Prepared(s, master, self._box(s.domain), (s.domain, s.sampler), everywhere.landmarks)

    def _make_evaluation_points(self, domain: str, count: int, seed: int) -> EvaluationPoints:
        rng = stream(seed, "evaluation", domain, count)
        return EvaluationPoints.of(self.part("domain", domain), count, rng)

    def _make_truth(self, function: str, domain: str, count: int, seed: int) -> tuple[Array, Array]:
        dense = self._evaluation_points(domain, count, seed).points
        variables = as_variables(self.part("domain", domain), dense)
        return variables, checked_values(self.part("function", function), variables, function)


@dataclass(frozen=True, slots=True, kw_only=True)
class FunctionSetting(FitSetting):
    """A function, sampled on a domain."""

    measurer = FunctionMeasurer

    domain: str
    sampler: str
    function: str

    def part_keys(self) -> list[PartKey]:
        return [(kind, getattr(self, kind)) for kind in ("domain", "space", "sampler", "function")]

    def columns(self) -> Columns:
        names = {"domain": self.domain, "sampler": self.sampler, "function": self.function}
        return names | FitSetting.columns(self)

    def describe(self) -> str:
        return f"{self.function} on {self.domain}"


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
            dim = asking(domain, getattr, parts["domain", domain], "dimension")
            reason = self._unsupported(parts["domain", domain], sampler, function)
            rules = self._rules or [str(parts["sampler", sampler].default_size)]
            degrees = self._degrees or _default_degrees(parts["space", space], dim)
            for rule, degree, trial in product(rules, degrees, range(self._trials)):
                N = asking(space, checked_size, parts["space", space], dim, degree)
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
            asking(sampler, self._plan.parts["sampler", sampler].check, domain)
            asking(function, self._plan.parts["function", function].check, domain)
        except Unsupported as reason:
            return str(reason)
        return None


def _default_degrees(space: Space, dim: int) -> list[int]:
    """About six degrees up to a modest N."""
    fitting = takewhile(lambda n: n <= 48 and space.size(dim, n) <= _DEFAULT_BASIS_SIZE, count(1))
    top = max(fitting, default=1)
    step = math.ceil(top / 6)
    return list(range(step, top + 1, step))
