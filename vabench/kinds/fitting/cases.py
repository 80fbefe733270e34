"""Measure one method's fit. The arrays depend on the setting alone, never on method or order."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from vabench.base.arrays import CHUNK_ENTRIES, Array, Box, condition_number, count_distinct
from vabench.base.errors import Breakdown, PluginError, Unsupported, describe
from vabench.base.seeds import stream
from vabench.cases.columns import checked_columns, info_columns, measured_by
from vabench.cases.peak_memory import peak, reset_peak
from vabench.cases.plan import Case, Columns, Measurer, Part, PartKey, Setting
from vabench.cases.timing import Stopwatch
from vabench.contracts.method import Method, Shape, checked_fit, require_support
from vabench.contracts.metric import Observation, Reference
from vabench.contracts.problem import Problem
from vabench.contracts.space import IndexSet, index_set, too_few_levels, too_few_samples
from vabench.fits.fit import Fit
from vabench.fits.landmarks import exposed_rows
from vabench.kinds.fitting.evaluation_points import evaluation_count

_ENOUGH_TO_EVALUATE = 0.02  # Seconds. No ranking rests on this time.
# To hand back freed pages and fault them in again takes a quarter of a small case. That is left out
# where the method has been seen to need less than this on a matrix at least as large.
_SLIGHT_MB = 1
_PREVIEW_POINTS = 1500


@dataclass(frozen=True, slots=True, kw_only=True)
class FitSetting(Setting):
    """A polynomial is to be fitted."""

    space: str
    dim: int
    degree: int

    def columns(self) -> Columns:
        return {"space": self.space, "dim": self.dim, "degree": self.degree}

    def picture(self) -> Hashable:
        columns = self.columns()
        return columns["domain"], columns["sampler"]

    def memory(self, case: Case, parts: dict[PartKey, Any]) -> int:
        """The bytes for the problem's arrays and their copies, the fit, and the metrics."""
        M, N, K = self.samples, self.basis_size, evaluation_count(self.samples)
        is_complex = any(parts[key].is_complex for key in self.part_keys() if key[0] == "domain")
        itemsize = 16 if is_complex else 8
        shape = Shape(M, N, self.dim, self.degree, itemsize)
        chunk = min(CHUNK_ENTRIES, max(M, K) * N)
        needed = itemsize * (3 * (M + K) * (self.dim + 1) + 4 * N * N + 3 * chunk)
        needed += max(parts["metric", name].memory(shape, K) for name in case.metrics)
        try:
            return int(needed + (parts["method", case.method].memory(shape) if case.method else 0))
        except Exception as error:
            raise PluginError(
                f"memory() of the method {case.method} must return bytes, but {describe(error)}."
            ) from None


@dataclass(frozen=True, eq=False)
class Prepared:
    """A problem's master copy. No plugin sees these arrays: each gets copies.

    ``source`` names the samples, for a method's random numbers. ``outline`` has boundary points.
    """

    setting: FitSetting
    master: Reference
    box: Box
    source: tuple[str, ...] = ()
    outline: Array | None = None

    def problem(self, method: str) -> Problem:
        s, master = self.setting, self.master
        rng = stream(s.seed, "method", method, *self.source, s.space, s.degree, s.samples, s.trial)
        return Problem(master.points, master.values, master.space, self.box, master.weights, rng)

    def reference(self) -> Reference:
        arrays: dict[str, Any] = {
            name: value.copy()
            for name, value in vars(self.master).items()
            if isinstance(value, np.ndarray)
        }
        return replace(self.master, **arrays)


class FitMeasurer(Measurer):
    """Measures fits. It keeps the last problem, since neighbouring cases share it."""

    def __init__(self, part: Part, stopwatch: Callable[..., Stopwatch]) -> None:
        super().__init__(part, stopwatch)
        self._last: Prepared | None = None
        self._slight_up_to: dict[str, int] = {}
        self._indices = lru_cache(64)(lambda name, *size: index_set(part("space", name), *size))

    @abstractmethod
    def prepare(self, setting: Any, space: IndexSet) -> Prepared:
        """Make the problem's arrays."""

    def measure(self, case: Case, row: Columns) -> None:
        prepared = self._prepared(case.setting)
        row["samples"] = len(prepared.master.points)
        if case.method is not None:
            self._fit_and_observe(case.method, case.metrics, prepared, row)
            return
        for name in case.metrics:
            found = self.part("metric", name).measure_problem(prepared.reference())
            row |= checked_columns(found, name)

    def preview(self, setting: Any) -> dict[str, Any]:
        """Some samples and some boundary points, in their first two coordinates."""
        prepared = self._prepared(setting)
        points, outline = prepared.master.points, prepared.outline
        edge = [] if outline is None else _thinned(outline)
        return {"count": len(points), "samples": _thinned(points), "outline": edge}

    def _prepared(self, s: Any) -> Prepared:
        if self._last is None or self._last.setting != s:
            self._last = None  # Or two problems would be held at once.
            self._last = self.prepare(s, self._indices(s.space, s.dim, s.degree))
        return self._last

    def _fit_and_observe(
        self, label: str, metrics: Iterable[str], prepared: Prepared, row: Columns
    ) -> None:
        observers = {name: self.part("metric", name) for name in metrics}
        fit, cost = self._timed_fit(self.part("method", label), label, prepared)
        row |= cost
        reference, watch = prepared.reference(), self.stopwatch(_ENOUGH_TO_EVALUATE)
        while watch.wants_more():
            points = reference.evaluation_points.copy()
            with watch.timing():
                predicted = fit(points)
        row["eval_seconds"] = min(watch.wall)
        if predicted.shape != reference.evaluation_values.shape:
            raise PluginError(f"The basis of {label} must give one row for each point.")
        if not np.isfinite(predicted).all():
            raise Breakdown("the fit is not finite at some evaluation points")
        row |= measured_by(observers, Observation(reference, fit, predicted))
        if isinstance(cond := row.get("cond"), float):
            others = (fit.other_matrices or {}).values()
            row["worst_cond"] = max([cond, *map(condition_number, others)])
        row |= info_columns(fit.info or {}, row)

    def _timed_fit(self, method: Method, label: str, prepared: Prepared) -> tuple[Fit, Columns]:
        watch, fit, peak_mb = self.stopwatch(), None, None
        entries = prepared.master.points.size * prepared.setting.basis_size
        trim = entries > self._slight_up_to.get(label, 0)
        while watch.wants_more() or watch.wants_retry():
            fit = None  # Or two fits' matrices would be held at once.
            problem = prepared.problem(label)
            require_support(method, problem)
            before = None if watch.wall else reset_peak(trim)
            with watch.timing():
                fit = method.fit(problem)
            if before is not None:
                peak_mb = max(0, (peak() or before) - before) / 2**20
                if trim and peak_mb < _SLIGHT_MB:
                    self._slight_up_to[label] = entries
        cost = watch.columns() | {"evaluations": problem.evaluations, "peak_mb": peak_mb}
        return checked_fit(fit, problem, label), cost


def require_spread(points: Array, space: IndexSet) -> None:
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
