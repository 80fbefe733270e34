"""The columns of a row, in order, and which of them plugins may fill."""

from collections.abc import Mapping
from typing import Any

from vabench.base.arrays import is_cell, plain_scalar
from vabench.base.errors import PluginError

CASE = ["method", "domain", "sampler", "function", "space", "dim", "degree", "trial", "seed"]
SIZES = ["basis_size", "samples", "evaluations"]
ACCURACY = ["max_error", "rms_error", "cond", "orthogonality_loss", "basis_drift"]
ERRORS = ["max_error", "rms_error"]  # A problem is ranked by one of these.
COST = ["fit_seconds", "fit_cpu_seconds", "eval_seconds", "peak_mb"]
ON_REQUEST = ["lebesgue", "projection_norm", "best_error", "forward_error"]
FACTORIZATION = ["input_cond", "qr_residual", "closure_defect"]
MATRIX = ["matrix", "level", "precision", "inner", "cholesky_residual", "reductions"]
VERDICT = ["title", "check", "check_rule"]
CONTEXT = ["value_scale", "samples_requested", "size_rule", "study", "reused", "disturbed"]
ORIGIN = ["machine", "blas", "threads", "jobs", "versions", "source", "measured_at"]
DIAGNOSIS = ["traceback", "output"]
KIND = "problem_kind"

#: The columns of plugins stand between these two.
LEADING = [*CASE, *SIZES, "status", "message", *ACCURACY, *COST, *ON_REQUEST]
LEADING += ["orthogonalizer", *FACTORIZATION, *MATRIX]
TRAILING = [*CONTEXT, *ORIGIN, *DIAGNOSIS, *VERDICT, KIND, "worst_cond"]
COLUMNS = LEADING + TRAILING
REAL = [*ACCURACY, *COST, *ON_REQUEST, *FACTORIZATION, "value_scale", "worst_cond"]
#: In a row of a polynomial fit, the framework leaves these to methods and metrics.
OPEN = set(MATRIX) - {"matrix"}
#: The columns that no metric may fill.
CASE_AND_COST = set(COLUMNS) - {*ACCURACY, *ON_REQUEST, *FACTORIZATION, "value_scale", *OPEN}

#: The columns that came after the first release, when any plugin might have the name already. A
#: plugin's value is then stored under a prefix, and also shows here if the row has none of its own.
#: Every new column must be added.
LATER = ["forward_error", "orthogonalizer", *FACTORIZATION, "disturbed", "matrix", *VERDICT, KIND]
LATER += ["worst_cond"]
PREFIXES = ("info_", "metric_")
#: Set in the facts of a run whose ``max_error`` covers the samples, as earlier releases' did not.
COVERS_SAMPLES = "error_covers_samples"

#: What the framework's own columns mean. Those of metrics are described by their quantities.
MEANINGS = {
    "method": "The method, with the options that differ from their defaults.",
    "domain": "The domain; on data, the file and its inputs. It is empty for a test matrix.",
    "sampler": "The sampler; on data, the number of folds.",
    "function": "The function; on data, the target.",
    "space": "The space of polynomials.",
    "dim": "d, the number of variables.",
    "degree": "n, the degree.",
    "trial": "Which draw of the samples it is, from 0; on data, which fold was held out.",
    "seed": "The seed of all random numbers.",
    "basis_size": "N, the number of basis polynomials, or the columns of a test matrix.",
    "samples": "M, the number of samples that were drawn, or the rows of a test matrix.",
    "evaluations": "How many distinct function values the method used.",
    "status": "`ok`; `skipped`, if the case is outside a plugin's scope; `breakdown`, if the "
    "numbers gave out; `failed`, `timeout` or `memory`.",
    "message": "Why it did not end ok, or why a cell is empty.",
    "fit_seconds": "The least time that the fit, or the factorization, took in its repeats.",
    "fit_cpu_seconds": "The same in processor time.",
    "eval_seconds": "The least time to evaluate the fit at the evaluation points.",
    "peak_mb": "How far the fit raised the resident memory, in MiB. It is measured on Linux "
    "only, and is noise below 1.",
    "orthogonalizer": "The orthogonalizer, on a test matrix or in a method that takes one.",
    "matrix": "The family of test matrices.",
    "level": "Which matrix of the family it is.",
    "precision": "`double` or `single`.",
    "inner": "The orthogonalizer inside a block algorithm.",
    "cholesky_residual": "‖AᴴA − RᴴR‖₂/‖A‖₂², on a test matrix.",
    "reductions": "How many sums over all rows the orthogonalizer had to wait for.",
    "value_scale": "The largest size of the function, by which rounding level is set.",
    "samples_requested": "M as it was asked for.",
    "size_rule": "The rule that gave M.",
    "study": "The study that the case belongs to.",
    "reused": "Whether the row was measured in an earlier run.",
    "disturbed": "Whether `fit_seconds` is over 1.2 times its processor time.",
    "machine": "The host and its processor.",
    "blas": "The BLAS library.",
    "threads": "The BLAS threads of each worker.",
    "jobs": "The number of workers.",
    "versions": "Those of Python, vabench and the numerical libraries.",
    "source": "A digest of the plugins' code and input files.",
    "measured_at": "When it was measured, in UTC.",
    "traceback": "Where it failed.",
    "output": "The last 8 kB that the case printed.",
    "title": "The short name that the sweep gave its problem.",
    "check": "For a plugin from outside vabench: `passed`, `failed`, or `not checked` if its check "
    "ran out of time or memory. It is empty with `--no-check`.",
    "check_rule": "The first rule that it broke, and how; or the limit that it met.",
    KIND: "The kind of problem: `function`, `data` or `matrix`.",
    "worst_cond": "The largest of `cond` and the κ₂ of any other matrix that the method factored.",
}


def checked_columns(found: Any, metric: str) -> dict[str, Any]:
    """A metric's result as cells of a row, if it keeps the contract."""
    if isinstance(found, Mapping):
        cells = {str(key): plain_scalar(value) for key, value in found.items()}
        taken = cells.keys() & CASE_AND_COST - {"message"}
        if all(map(is_cell, cells.values())) and taken <= set(LATER):
            return {f"metric_{key}" if key in taken else key: cells[key] for key in cells}
    raise PluginError(
        f"The metric {metric} must return a dict of numbers, under names that are not those of "
        f"the case, its cost or its origin. It returned {found!r}."
    )


def measured_by(metrics: Mapping[str, Any], observation: Any) -> dict[str, Any]:
    """The cells that these metrics give, with their messages joined."""
    cells: dict[str, Any] = {}
    for name, metric in metrics.items():
        found = checked_columns(metric.measure(observation), name)
        if found.get("message") and cells.get("message"):
            found["message"] = f"{cells['message']}; {found['message']}"
        cells |= found
    return cells


def info_columns(info: Mapping[str, Any], row: Mapping[str, Any]) -> dict[str, Any]:
    """A fit's ``info`` as further cells of ``row``. A name that is taken gets a prefix."""
    taken = set(COLUMNS) - OPEN | row.keys()
    return {f"info_{key}" if key in taken else key: value for key, value in info.items()}
