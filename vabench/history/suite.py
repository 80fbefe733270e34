"""The asv benchmarks of methods, for vabench itself and for plugin packages.

This file uses the public API alone and imports nothing else from vabench, because the project's own
suite runs today's copy of it against older commits.
"""

import json
import math
import os
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import vabench

# asv drops a benchmark's history when its version changes. Raise it when a number's meaning does.
VERSION = "1"

# The degrees stop short of rounding level, so that a loss of accuracy shows.
PROBLEMS: dict[str, dict[str, Any]] = {
    "1D two-intervals": {"domains": "two-intervals", "functions": "x-cos", "degrees": 49},
    "2D ellipse": {"domains": "ellipse", "functions": "sin-quadratic", "degrees": 18},
    "3D halfspace": {"domains": "halfspace(dim=3)", "functions": "sin-norm", "degrees": 8},
}
SAMPLES = 15_000

# asv needs finite, positive numbers, and takes any ratio for a change. So each quantity is held
# between a floor above its rounding noise and a ceiling past which it means nothing.
_RANGES = {
    "max_error": (1e-12, 1e6),
    "cond": (1.0, 1e15),
    "orthogonality_loss": (1e-12, 1e6),
    "basis_drift": (1e-10, 1e6),
}
BREAKDOWN = 1e20

_Benchmark = TypeVar("_Benchmark", bound=Callable[..., Any])


def tracked(row: dict[str, Any], column: str) -> float:
    """A row's value in the form that asv can judge."""
    if row["status"] == "breakdown":
        return BREAKDOWN
    if row["status"] != "ok":  # An exception fails `asv continuous`; a NaN would pass it.
        raise RuntimeError(f"{row['status']}: {row['message']}\n{row['traceback']}")
    floor, ceiling = _RANGES[column]
    return math.nan if math.isnan(row[column]) else float(min(max(row[column], floor), ceiling))


def known_methods() -> list[str]:
    """Every method that asv has met in this project, in the order of meeting.

    asv lists the parameters at one commit, and then asks every commit for them by position. Were
    each commit to list its own methods, one method's results would be filed under another's name.
    So the list is kept in a file, and only grows.
    """
    installed = [name for name in vabench.names("method") if _can_build(name)]
    if "ASV_CONF_DIR" not in os.environ:
        return installed
    path = Path(os.environ["ASV_CONF_DIR"], ".asv", "methods.json")
    known: list[str] = json.loads(path.read_text()) if path.exists() else []
    if "discover" in sys.argv[1:2] or not known:
        known = list(dict.fromkeys(known + installed))
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(known))
    return known


def _can_build(method: str) -> bool:
    try:
        vabench.create("method", method)
    except vabench.InputError:
        return False
    return True


def _described(name: str, **more: str) -> Callable[[_Benchmark], _Benchmark]:
    def describe(function: _Benchmark) -> _Benchmark:
        vars(function).update(more, pretty_name=name)
        return function

    return describe


class _Cost:
    param_names = ("method", "problem")
    version = VERSION
    timeout = 300
    rounds = 1
    repeat = (3, 7, 1.0)
    warmup_time = 0

    def setup(self, method: str, problem: str) -> None:
        if not _can_build(method):
            raise NotImplementedError("this commit lacks the method")
        axes = PROBLEMS[problem]
        self.points = vabench.create("domain", axes["domains"]).sample(
            SAMPLES, np.random.default_rng(0)
        )
        values = vabench.create("function", axes["functions"])(self.points)
        self.arguments = self.points, values, axes["degrees"], vabench.create("method", method)
        # asv calls this before every sample, and one fit is enough to evaluate and to warm up.
        if getattr(self, "_fitted", None) != (method, problem):
            try:
                fit = vabench.fit(*self.arguments)
            except (vabench.Unsupported, vabench.Breakdown) as reason:
                raise NotImplementedError(str(reason)) from None
            self.fit, self._fitted = vabench.Fit(fit.basis, fit.coefficients), (method, problem)

    @_described("Time to fit")
    def time_fit(self, method: str, problem: str) -> None:
        vabench.fit(*self.arguments)

    @_described("Time to evaluate")
    def time_evaluate(self, method: str, problem: str) -> None:
        self.fit(self.points)

    @_described("Peak memory of the process")
    def peakmem_fit(self, method: str, problem: str) -> None:
        vabench.fit(*self.arguments)


Rows = dict[tuple[str, str], dict[str, Any]]


class _Quality:
    param_names = ("method", "problem")
    params: list[list[str]]
    version = VERSION
    timeout = 600

    def setup_cache(self) -> Rows:
        methods = [method for method in self.params[0] if _can_build(method)]
        rows: Rows = {}
        for problem, axes in PROBLEMS.items():
            with tempfile.TemporaryDirectory() as out:
                frame = vabench.run(
                    methods=methods, samples=SAMPLES, repeats=1, no_report=True, out=out, **axes
                )
            found = frame.to_dict("records")
            rows |= {(method, problem): row for method, row in zip(methods, found, strict=True)}
        return rows

    def setup(self, rows: Rows, method: str, problem: str) -> None:
        if (method, problem) not in rows:
            raise NotImplementedError("this commit lacks the method")

    def _track(self, row: dict[str, Any], column: str) -> float:
        return math.nan if row["status"] == "skipped" else tracked(row, column)

    @_described("Largest error", unit="error")
    def track_error(self, rows: Rows, method: str, problem: str) -> float:
        # A method that gives up a problem must not pass for unchanged, as a NaN would.
        row = rows[method, problem]
        return BREAKDOWN if row["status"] == "skipped" else tracked(row, "max_error")

    @_described("Condition number", unit="condition number")
    def track_cond(self, rows: Rows, method: str, problem: str) -> float:
        return self._track(rows[method, problem], "cond")

    @_described("Loss of orthogonality", unit="2-norm")
    def track_orthogonality_loss(self, rows: Rows, method: str, problem: str) -> float:
        return self._track(rows[method, problem], "orthogonality_loss")

    @_described("Drift of the basis", unit="relative difference")
    def track_drift(self, rows: Rows, method: str, problem: str) -> float:
        return self._track(rows[method, problem], "basis_drift")


def method_benchmarks(methods: Sequence[str] | None = None) -> tuple[type, type]:
    """The classes ``Cost`` and ``Quality``, for these methods or for all.

    In a module of asv benchmarks: ``Cost, Quality = method_benchmarks(["mine", "va"])``.
    """
    shared = {"params": [known_methods() if methods is None else list(methods), list(PROBLEMS)]}
    return type("Cost", (_Cost,), shared), type("Quality", (_Quality,), shared)
