"""Make a problem's arrays. They depend on its setting alone, never on the method or the order."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from vabench.base.arrays import Array, Box, count_distinct
from vabench.base.errors import Unsupported
from vabench.base.seeds import stream
from vabench.cases.plan import DataSetting, FunctionSetting, PolynomialSetting
from vabench.contracts.domain import as_variables, variable_box
from vabench.contracts.function import checked_values
from vabench.contracts.metric import Reference
from vabench.contracts.problem import Problem, bounding_box
from vabench.contracts.sampler import checked_sample, checked_weights
from vabench.contracts.space import IndexSet, index_set, too_few_levels
from vabench.fits.landmarks import exposed_rows
from vabench.runner.case.evaluation_points import EvaluationPoints, evaluation_count
from vabench.study.problems import too_few_samples

_PREVIEW_POINTS = 1500


@dataclass(frozen=True, eq=False)
class Prepared:
    """A problem's master copy. No plugin sees these arrays: each gets copies."""

    setting: PolynomialSetting
    master: Reference
    box: Box

    def problem(self, method: str) -> Problem:
        s, master = self.setting, self.master
        # On data the label holds the file's name, which should not change the draws.
        source = (s.domain, s.sampler) if isinstance(s, FunctionSetting) else ()
        rng = stream(s.seed, "method", method, *source, s.space, s.degree, s.samples, s.trial)
        return Problem(master.points, master.values, master.space, self.box, master.weights, rng)

    def reference(self) -> Reference:
        arrays: dict[str, Any] = {
            name: value.copy()
            for name, value in vars(self.master).items()
            if isinstance(value, np.ndarray)
        }
        return replace(self.master, **arrays)


class ProblemMaker:
    """Prepares problems, and keeps the last few pieces, since neighbouring cases share them."""

    def __init__(self, part: Callable[[str, str], Any]) -> None:
        self._part = part
        self._last: Prepared | None = None
        self._evaluation_points = lru_cache(maxsize=4)(self._make_evaluation_points)
        self._truth = lru_cache(maxsize=2)(self._make_truth)
        self._box = cache(lambda domain: variable_box(part("domain", domain)))
        self._indices = lru_cache(maxsize=64)(self._make_indices)

    def prepare(self, setting: PolynomialSetting) -> Prepared:
        if self._last is None or self._last.setting != setting:
            self._last = None
            space = self._indices(setting.space, setting.dim, setting.degree)
            if isinstance(setting, DataSetting):
                self._last = self._fold(setting, space)
            else:
                assert isinstance(setting, FunctionSetting)
                self._last = self._sampled(setting, space)
        return self._last

    def preview(self, setting: PolynomialSetting) -> dict[str, Any]:
        """Some samples and some boundary points, in their first two coordinates, for a picture."""
        points = self.prepare(setting).master.points
        outline = np.empty((0, 1))
        if isinstance(setting, FunctionSetting):
            count = evaluation_count(setting.samples)
            outline = self._evaluation_points(setting.domain, count, setting.seed).landmarks
        return {"count": len(points), "samples": _thinned(points), "outline": _thinned(outline)}

    def _make_indices(self, space: str, dim: int, degree: int) -> IndexSet:
        return index_set(self._part("space", space), dim, degree)

    def _make_evaluation_points(self, domain: str, count: int, seed: int) -> EvaluationPoints:
        rng = stream(seed, "evaluation", domain, count)
        return EvaluationPoints.of(self._part("domain", domain), count, rng)

    def _make_truth(self, function: str, domain: str, count: int, seed: int) -> tuple[Array, Array]:
        dense = self._evaluation_points(domain, count, seed).points
        variables = as_variables(self._part("domain", domain), dense)
        return variables, checked_values(self._part("function", function), variables, function)

    def _sampled(self, s: FunctionSetting, space: IndexSet) -> Prepared:
        domain, function = self._part("domain", s.domain), self._part("function", s.function)
        rng = stream(s.seed, "samples", s.domain, s.sampler, s.samples, s.trial)
        sampler = self._part("sampler", s.sampler)
        samples = checked_sample(sampler, domain, s.samples, rng)
        weights = checked_weights(sampler, samples, rng)
        points = as_variables(domain, samples)
        _require_spread(points, space)
        values = checked_values(function, points, s.function)
        dense = s.domain, evaluation_count(s.samples), s.seed
        everywhere = self._evaluation_points(*dense)
        fresh = everywhere.apart_from(samples)
        others, truth = (array[fresh] for array in self._truth(s.function, *dense))
        uniform = everywhere.uniform_count
        master = Reference(space, points, values, others, truth, weights, uniform_count=uniform)
        return Prepared(s, master, self._box(s.domain))

    def _fold(self, s: DataSetting, space: IndexSet) -> Prepared:
        data = self._part("data", s.data)
        held = data.held_out(s.trial, s.folds, s.seed)
        points = data.points[~held]
        _require_spread(points, space)
        w = data.weights
        weights, held_weights = (None, None) if w is None else (w[~held], w[held])
        values, others, truth = data.values[~held], data.points[held], data.values[held]
        master = Reference(
            space, points, values, others, truth, weights, held_weights, on_data=True
        )
        return Prepared(s, master, bounding_box(data.points))


def _require_spread(points: Array, space: IndexSet) -> None:
    """Raise ``Unsupported`` if no method could determine the space from these points.

    That is the problem's fault, and some methods would answer with a wrong fit and no complaint.
    """
    size = len(space.indices)
    if (distinct := count_distinct(points, size)) < size:
        raise Unsupported(too_few_samples(distinct, size, space.degree) + " distinct ones")
    if shortage := too_few_levels(points, space.indices):
        raise Unsupported(shortage)


def _thinned(points: Array) -> list[list[float]]:
    if len(points) > _PREVIEW_POINTS:
        some = np.random.default_rng(0).choice(len(points), _PREVIEW_POINTS, False)
        points = points[np.union1d(some, exposed_rows(points))]
    if np.iscomplexobj(points):
        points = np.hstack([points.real, points.imag])
    return points[:, :2].tolist()
