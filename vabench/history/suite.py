"""The asv benchmarks of methods and orthogonalizers, for vabench and for plugin packages.

This file uses the public API alone and imports nothing else from vabench, because the project's own
suite runs today's copy of it against older commits.
"""

import json
import math
import os
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import vabench

# asv hides a benchmark's stored results when its version changes. So no number changes its meaning:
# a new meaning gets a new benchmark, as track_error_with_samples did beside track_error.
VERSION = "2"

# The degrees stop short of rounding level, so that a loss of accuracy shows.
PROBLEMS: dict[str, dict[str, Any]] = {
    "1D two-intervals": {"domains": "two-intervals", "functions": "x-cos", "degrees": 49},
    "2D ellipse": {"domains": "ellipse", "functions": "sin-quadratic", "degrees": 18},
    "3D halfspace": {"domains": "halfspace(dim=3)", "functions": "sin-norm", "degrees": 8},
}
VALUE_SCALES = {"1D two-intervals": 4.0}  # The largest |f|, where it is not 1.
SAMPLES = 8_000  # With more, the whole suite would not fit into three minutes for a commit.
MATRIX_SHAPE = (8_000, 100)
CONDS = ["1e2", "1e6", "1e12"]  # All are accurate; uκ² is still small; only the stable ones hold.
# Test matrices, each at a level that gives κ from 1e5 to 1e7, so that every algorithm answers.
LEVELS = {"glued": 4, "laeuchli": 5, "krylov": 7, "piled": 5}
OFF_SAMPLES = "error_off_samples"

# asv needs finite, positive numbers, and takes any ratio for a change. So each quantity is held
# between a floor above its rounding noise and a ceiling past which it means nothing.
_RANGES = {
    "max_error": (1e-12, 1e6),
    OFF_SAMPLES: (1e-12, 1e6),
    "forward_error": (1e-12, 1e6),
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
    if row["status"] == "skipped":  # Giving up a problem must not pass for unchanged, as NaN would.
        return BREAKDOWN if column in ("max_error", OFF_SAMPLES) else math.nan
    if row["status"] != "ok":  # An exception fails `asv continuous`; a NaN would pass it.
        raise RuntimeError(f"{row['status']}: {row['message']}\n{row['traceback']}")
    value, (floor, ceiling) = row.get(column, math.nan), _RANGES[column]
    return math.nan if math.isnan(value) else float(min(max(value, floor), ceiling))


def known(kind: str) -> list[str]:
    """Every plugin of a kind that asv has met in this project, in the order of meeting.

    asv lists the parameters at one commit, and then asks every commit for them by position. Were
    each commit to list its own methods, one method's results would be filed under another's name.
    So the list is kept in a file, and only grows.
    """
    try:
        installed = [name for name in vabench.names(kind) if _can_build(kind, name)]
    except vabench.InputError:  # A commit from before orthogonalizers. asv needs some parameter.
        installed = ["householder"]
    if "ASV_CONF_DIR" not in os.environ:
        return installed
    path = Path(os.environ["ASV_CONF_DIR"], ".asv", f"{kind}s.json")
    met: list[str] = json.loads(path.read_text()) if path.exists() else []
    if "discover" in sys.argv[1:2] or not met:
        met = list(dict.fromkeys(met + installed))
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(met))
    return met


def _chosen(kind: str, names: Sequence[str] | None) -> list[str]:
    if names is None or "run_server" in sys.argv[1:2]:  # That process forks for each measurement.
        _load_plugins()
    return known(kind) if names is None else list(names)


@cache
def _load_plugins() -> str:
    """Load them, and return the warnings about those that are broken."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        vabench.names("method")
    return " ".join(str(w.message) for w in caught or () if "is not loaded" in str(w.message))


def _can_build(kind: str, name: str) -> bool:
    try:
        vabench.create(kind, name)
    except vabench.InputError:
        return False
    return True


def _built(kind: str, name: str) -> Any:
    faults = _load_plugins()
    if not _can_build(kind, name):
        if faults:  # A skipped benchmark would pass for unchanged.
            raise RuntimeError(faults)
        raise NotImplementedError(f"this commit lacks the {kind}")
    return vabench.create(kind, name)


def _described(name: str, **more: Any) -> Callable[[_Benchmark], _Benchmark]:
    def describe(function: _Benchmark) -> _Benchmark:
        vars(function).update(more, pretty_name=name)
        return function

    return describe


def _clock() -> float:
    """Seconds on the wall clock, less those spent waiting for a busy processor, if Linux tells."""
    try:
        waited = int(Path("/proc/thread-self/schedstat").read_bytes().split()[1]) / 1e9
    except (OSError, IndexError, ValueError):
        waited = 0.0
    return time.perf_counter() - waited


class _Timed:
    version = VERSION
    timer = staticmethod(_clock)
    timeout = 300
    rounds = 1
    repeat = (3, 7, 0.3)
    warmup_time = 0


class _Cost(_Timed):
    param_names = ("method", "problem")

    def setup(self, method: str, problem: str) -> None:
        # asv calls this before every sample, and one fit is enough to evaluate and to warm up.
        if getattr(self, "_fitted", None) == (method, problem):
            return
        self.method, axes = _built("method", method), PROBLEMS[problem]
        domain, degree = vabench.create("domain", axes["domains"]), axes["degrees"]
        self.points = domain.sample(SAMPLES, np.random.default_rng(0))
        self.values = vabench.create("function", axes["functions"])(self.points)
        indices = vabench.create("space", "total").indices(domain.dimension, degree)
        self.space = vabench.IndexSet(indices, degree)
        try:
            fit = self._fit()
        except (vabench.Unsupported, vabench.Breakdown) as reason:
            raise NotImplementedError(str(reason)) from None
        self.fit, self._fitted = vabench.Fit(fit.basis, fit.coefficients), (method, problem)

    def _fit(self) -> Any:
        """The method alone: vabench.fit would add its own check, which commits do differently."""
        return self.method.fit(vabench.Problem(self.points, self.values, self.space))

    @_described("Time to fit")
    def time_fit(self, method: str, problem: str) -> None:
        self._fit()

    @_described("Time to evaluate")
    def time_evaluate(self, method: str, problem: str) -> None:
        self.fit(self.points)

    @_described("Peak memory of the process")
    def peakmem_fit(self, method: str, problem: str) -> None:
        """asv reads the peak since the process began, so the fit in ``setup`` is the one."""


Rows = dict[tuple[str, str], dict[str, Any]]


class _Quality:
    param_names = ("method", "problem")
    params: list[list[str]]
    version = VERSION
    timeout = 600

    def setup_cache(self) -> Rows:
        methods = [method for method in self.params[0] if _can_build("method", method)]
        metrics = [name for name in ["forward-error"] if _can_build("metric", name)]
        flags: dict[str, Any] = {
            "methods": methods,
            "metrics": [*metrics, "history-fit-errors"],
            "plugin": [Path(__file__).with_name("fit_errors.py")],
            "samples": SAMPLES,
        }
        rows: Rows = {}
        for problem, axes in PROBLEMS.items():
            with tempfile.TemporaryDirectory() as out:
                frame = vabench.run(repeats=1, no_report=True, out=out, **flags, **axes)
            found = frame.to_dict("records")
            rows |= {(method, problem): row for method, row in zip(methods, found, strict=True)}
        return rows

    def setup(self, rows: Rows, method: str, problem: str) -> None:
        if (method, problem) not in rows:
            _built("method", method)  # It says why not.

    @_described("Largest error", unit="error")
    def track_error_with_samples(self, rows: Rows, method: str, problem: str) -> float:
        row = rows[method, problem]
        if row["status"] == "ok":  # In older releases max_error leaves out the samples.
            row = row | {"max_error": max(row["max_error"], row["error_at_samples"])}
        return tracked(row, "max_error")

    @_described("Largest error away from the samples", unit="error")
    def track_error(self, rows: Rows, method: str, problem: str) -> float:
        return tracked(rows[method, problem], OFF_SAMPLES)

    @_described("Distance from the exact polynomial", unit="error")
    def track_forward_error(self, rows: Rows, method: str, problem: str) -> float:
        return tracked(rows[method, problem], "forward_error")

    @_described("Condition number", unit="condition number")
    def track_cond(self, rows: Rows, method: str, problem: str) -> float:
        return tracked(rows[method, problem], "cond")

    @_described("Loss of orthogonality", unit="2-norm")
    def track_orthogonality_loss(self, rows: Rows, method: str, problem: str) -> float:
        return tracked(rows[method, problem], "orthogonality_loss")

    @_described("Drift of the basis", unit="relative difference")
    def track_drift(self, rows: Rows, method: str, problem: str) -> float:
        return tracked(rows[method, problem], "basis_drift")


def _graded(cond: float) -> Any:
    """A matrix with random singular vectors, whose singular values fall evenly to 1/cond."""
    rng, N = np.random.default_rng(0), MATRIX_SHAPE[1]
    U, V = (np.linalg.qr(rng.standard_normal(shape))[0] for shape in (MATRIX_SHAPE, (N, N)))
    return np.asfortranarray((U * np.geomspace(1, 1 / cond, N)) @ V.T)


class _OrthogonalizerCost(_Timed):
    param_names = ("orthogonalizer",)

    def setup(self, name: str) -> None:
        self.orthogonalizer = _built("orthogonalizer", name)
        if not hasattr(self, "matrix"):
            self.matrix = _graded(float(CONDS[0]))

    @_described("Time to factor")
    def time_qr(self, name: str) -> None:
        self.orthogonalizer.qr(self.matrix, np.random.default_rng(0))


class _OrthogonalizerQuality:
    param_names = ("orthogonalizer", "cond")
    version = VERSION

    def setup(self, name: str, matrix: str) -> None:
        self.orthogonalizer = _built("orthogonalizer", name)

    @_described("Loss of orthogonality of a QR factorization", unit="2-norm")
    def track_loss(self, name: str, cond: str) -> float:
        return self._loss(_graded(float(cond)))

    def _loss(self, matrix: Any) -> float:
        try:
            Q, _ = self.orthogonalizer.qr(matrix, np.random.default_rng(0))
        except (np.linalg.LinAlgError, vabench.Breakdown):
            return BREAKDOWN
        defect = np.eye(Q.shape[1]) - Q.conj().T @ Q
        if not np.isfinite(defect).all():
            return BREAKDOWN
        return float(np.clip(np.linalg.norm(defect, 2), *_RANGES["orthogonality_loss"]))


def orthogonalizer_benchmarks(orthogonalizers: Sequence[str] | None = None) -> tuple[type, type]:
    """Make the asv benchmarks of some orthogonalizers.

    Parameters
    ----------
    orthogonalizers : sequence of str, optional
        Their names, with any options. By default, all that need no option.

    Returns
    -------
    OrthogonalizerCost, OrthogonalizerQuality : type
        Classes to put in a module of benchmarks. The first tracks the time to factor, and the
        second the loss of orthogonality, at three condition numbers and on four test matrices.

    Examples
    --------
    >>> from vabench.history.suite import orthogonalizer_benchmarks
    >>> OrthogonalizerCost, OrthogonalizerQuality = orthogonalizer_benchmarks(["mgs", "cgs2"])
    >>> OrthogonalizerCost.params
    [['mgs', 'cgs2']]
    """
    names = _chosen("orthogonalizer", orthogonalizers)

    @_described(
        "Loss of orthogonality on a test matrix",
        unit="2-norm",
        params=[names, list(LEVELS)],
        param_names=("orthogonalizer", "matrix"),
    )
    def track_matrix_loss(self: _OrthogonalizerQuality, name: str, family: str) -> float:
        if not _can_build("matrix", family):
            return math.nan
        matrix = vabench.create("matrix", family).build(LEVELS[family], np.random.default_rng(0))
        return self._loss(np.asfortranarray(matrix))

    quality = {"params": [names, CONDS], "track_matrix_loss": track_matrix_loss}
    return (
        type("OrthogonalizerCost", (_OrthogonalizerCost,), {"params": [names]}),
        type("OrthogonalizerQuality", (_OrthogonalizerQuality,), quality),
    )


def method_benchmarks(methods: Sequence[str] | None = None) -> tuple[type, type]:
    """Make the asv benchmarks of some methods, on three problems.

    Parameters
    ----------
    methods : sequence of str, optional
        Their names, with any options. By default, all that need no option.

    Returns
    -------
    Cost, Quality : type
        Classes to put in a module of benchmarks. The first tracks time and memory, and the second
        errors and conditioning.

    Examples
    --------
    >>> from vabench.history.suite import method_benchmarks
    >>> Cost, Quality = method_benchmarks(["va", "va-block"])
    >>> Quality.params[0]
    ['va', 'va-block']
    """
    shared = {"params": [_chosen("method", methods), list(PROBLEMS)]}
    return type("Cost", (_Cost,), shared), type("Quality", (_Quality,), shared)
