"""Measure one method's fit to a function or to data."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from vabench.base.errors import Breakdown, PluginError
from vabench.cases.measured import Row, checked_columns, info_columns
from vabench.cases.peak_memory import peak, reset_peak
from vabench.cases.plan import Case, PolynomialSetting
from vabench.cases.timing import Stopwatch
from vabench.contracts.method import Method, checked_fit, require_support
from vabench.contracts.metric import Observation
from vabench.fits.fit import Fit
from vabench.runner.case.problems import Prepared, ProblemMaker

_ENOUGH_TO_EVALUATE = 0.02  # Seconds. No ranking rests on this time.
# To hand back freed pages and fault them in again takes a quarter of a small case. That is left out
# where the method has been seen to need less than this on a matrix at least as large.
_SLIGHT_MB = 1


class FitMeasurer:
    """Measures fits. ``part`` gives the plugin of a kind and a label."""

    def __init__(self, part: Callable[[str, str], Any], repeats: int | None) -> None:
        self._part, self._repeats = part, repeats
        self.problems = ProblemMaker(part)
        self._slight_up_to: dict[str, int] = {}

    def measure(self, case: Case, setting: PolynomialSetting, row: Row) -> None:
        """Fill ``row``. What is measured before an exception stays in it."""
        prepared = self.problems.prepare(setting)
        row["samples"] = len(prepared.master.points)
        if case.method is not None:
            self._fit_and_observe(case.method, case.metrics, prepared, row)
            return
        for name in case.metrics:
            found = self._part("metric", name).measure_problem(prepared.reference())
            row |= checked_columns(found, name)

    def _fit_and_observe(
        self, label: str, metrics: Iterable[str], prepared: Prepared, row: Row
    ) -> None:
        observers = {name: self._part("metric", name) for name in metrics}
        fit, cost = self._timed_fit(self._part("method", label), label, prepared)
        row |= cost
        reference, watch = prepared.reference(), Stopwatch(self._repeats, _ENOUGH_TO_EVALUATE)
        while watch.wants_more():
            points = reference.evaluation_points.copy()
            with watch.timing():
                predicted = fit(points)
        row["eval_seconds"] = min(watch.wall)
        if predicted.shape != reference.evaluation_values.shape:
            raise PluginError(f"The basis of {label} must give one row for each point.")
        if not np.isfinite(predicted).all():
            raise Breakdown("the fit is not finite at some evaluation points")
        observation = Observation(reference, fit, predicted)
        measured: Row = {}
        for name, metric in observers.items():
            found = checked_columns(metric.measure(observation), name)
            if found.get("message") and measured.get("message"):
                found["message"] = f"{measured['message']}; {found['message']}"
            measured |= found
        row |= measured
        row |= info_columns(fit.info or {}, row)

    def _timed_fit(self, method: Method, label: str, prepared: Prepared) -> tuple[Fit, Row]:
        watch, fit, peak_mb = Stopwatch(self._repeats), None, None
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
