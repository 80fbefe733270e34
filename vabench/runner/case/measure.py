"""Run one case and measure it."""

import sys
import time
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vabench.base.arrays import is_cell, plain_scalar
from vabench.base.errors import Breakdown, InputError, PluginError, Unsupported, describe
from vabench.contracts.method import Method, checked_fit, require_support
from vabench.contracts.metric import Observation
from vabench.fits.fit import Fit
from vabench.results.columns import CASE_AND_COST, COLUMNS
from vabench.runner.case.peak_memory import peak, reset_peak
from vabench.runner.case.problems import Prepared, Workshop
from vabench.study.cases import Case

Row = dict[str, Any]

# Without --repeats, work is repeated until it has taken this long, at most this often.
_ENOUGH_SECONDS = 0.1
_ENOUGH_TO_EVALUATE = 0.02  # No ranking rests on this time.
_MOST_REPEATS = 5
# A time is disturbed past the margin by which times tie. It is then taken again, for this long.
_WALL_OVER_CPU = 1.2
_RETRY_SECONDS = 1.0
_CPU_CLOCK_TICK = 1 / 64 if sys.platform == "win32" else 1e-4
# To hand back freed pages and fault them in again takes a quarter of a small case. That is left out
# where the method has been seen to need less than this on a matrix at least as large.
_SLIGHT_MB = 1
_MESSAGE_LENGTH = 1000
_RESERVED = CASE_AND_COST - {"message"}


@dataclass(frozen=True)
class Bench:
    """Measures cases. ``part`` gives the plugin of a kind and a label."""

    part: Callable[[str, str], Any]
    workshop: Workshop
    repeats: int | None
    _slight_up_to: dict[str, int] = field(default_factory=dict)

    def measure(self, case: Case) -> Row:
        """The case's row. Whatever a plugin raises becomes its status."""
        row: Row = {}
        try:
            prepared = self.workshop.prepare(case.setting)
            row["samples"] = len(prepared.master.points)
            if case.method is None:
                for name in case.metrics:
                    found = self.part("metric", name).measure_problem(prepared.reference())
                    row |= checked_columns(found, name)
            else:
                self._fit_and_observe(case.method, case.metrics, prepared, row)
        except BaseException as error:  # Including SystemExit: a plugin may call sys.exit.
            return row | _failure(error)
        return row | {"status": "ok"}

    def _fit_and_observe(
        self, label: str, metrics: Iterable[str], prepared: Prepared, row: Row
    ) -> None:
        observers = {name: self.part("metric", name) for name in metrics}
        fit, cost = self._timed_fit(self.part("method", label), label, prepared)
        row |= cost
        reference = prepared.reference()
        seconds: list[float] = []
        while self._again(seconds, _ENOUGH_TO_EVALUATE):
            points = reference.evaluation_points.copy()
            start = time.perf_counter()
            predicted = fit(points)
            seconds.append(time.perf_counter() - start)
        row["eval_seconds"] = min(seconds)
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
        for key, value in (fit.info or {}).items():
            row[f"info_{key}" if key in COLUMNS or key in row else key] = value

    def _timed_fit(self, method: Method, label: str, prepared: Prepared) -> tuple[Fit, Row]:
        wall: list[float] = []
        cpu: list[float] = []
        fit, peak_mb = None, None
        entries = prepared.master.points.size * prepared.setting.basis_size
        trim = entries > self._slight_up_to.get(label, 0)
        while self._again(wall, _ENOUGH_SECONDS) or self._retry(wall, cpu):
            fit = None  # Or two fits' matrices would be held at once.
            problem = prepared.problem(label)
            require_support(method, problem)
            before = None if wall else reset_peak(trim)
            cpu_start, start = time.process_time(), time.perf_counter()
            fit = method.fit(problem)
            wall.append(time.perf_counter() - start)
            cpu.append(time.process_time() - cpu_start)
            if before is not None:
                peak_mb = max(0, (peak() or before) - before) / 2**20
                if trim and peak_mb < _SLIGHT_MB:
                    self._slight_up_to[label] = entries
        return checked_fit(fit, problem, label), {
            "evaluations": problem.evaluations,
            "fit_seconds": min(wall),
            "fit_cpu_seconds": min(cpu),
            "peak_mb": peak_mb,
            "disturbed": _disturbed(wall, cpu),
        }

    def _again(self, seconds: list[float], enough: float) -> bool:
        if self.repeats is not None:
            return len(seconds) < self.repeats
        return len(seconds) < _MOST_REPEATS and sum(seconds) < enough

    def _retry(self, wall: list[float], cpu: list[float]) -> bool:
        affordable = len(wall) < 2 * _MOST_REPEATS and sum(wall) + min(wall) < _RETRY_SECONDS
        return self.repeats is None and affordable and _disturbed(wall, cpu)


def _disturbed(wall: list[float], cpu: list[float]) -> bool:
    """Whether even the quickest repeat spent a good part of its time off the processor."""
    least, used = min(zip(wall, cpu, strict=True))
    return least > _WALL_OVER_CPU * used + _CPU_CLOCK_TICK


def checked_columns(found: Any, metric: str) -> Row:
    """A metric's result as cells of a row, if it keeps the contract."""
    if isinstance(found, Mapping):
        columns = {str(key): plain_scalar(value) for key, value in found.items()}
        if all(map(is_cell, columns.values())) and not columns.keys() & _RESERVED:
            return columns
    raise PluginError(
        f"The metric {metric} must return a dict of numbers, under names that are not those of "
        f"the case, its cost or its origin. It returned {found!r}."
    )


def _failure(error: BaseException) -> Row:
    expected = isinstance(error, Unsupported | Breakdown | InputError)
    statuses = {Unsupported: "skipped", Breakdown: "breakdown", MemoryError: "memory"}
    return {
        **(error.columns if isinstance(error, Breakdown) else {}),
        "status": next((s for kind, s in statuses.items() if isinstance(error, kind)), "failed"),
        "message": (str(error) if expected else describe(error))[:_MESSAGE_LENGTH],
        "traceback": None if expected else "".join(traceback.format_exception(error)),
    }
