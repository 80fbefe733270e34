"""How much memory a case will need, and how much there is."""

from typing import Any

from vabench.base.arrays import CHUNK_ENTRIES
from vabench.base.errors import PluginError, describe
from vabench.cases.axes import show_bytes
from vabench.cases.plan import Case, FunctionSetting, MatrixSetting, PartKey, PolynomialSetting
from vabench.contracts.method import Shape
from vabench.runner.capacity import available_memory
from vabench.runner.case.evaluation_points import evaluation_count

_DEFAULT_SHARE = 0.8  # Of the memory that is free; the rest is for idle workers and the system.
_IDLE_WORKER_BYTES = 2**26
_MATRIX_COPIES = 7  # A test matrix, its copy, Q, and what the residual and the algorithm need.


def default_budget() -> int:
    """Most of the memory that is available now."""
    return max(1, int(_DEFAULT_SHARE * available_memory()))


def most_workers() -> int:
    """How many idle workers fit into the memory that the default budget leaves."""
    return max(1, int((1 - _DEFAULT_SHARE) * available_memory() / _IDLE_WORKER_BYTES))


def estimate(case: Case, parts: dict[PartKey, Any]) -> int:
    """The bytes for the problem's arrays and their copies, the fit, and the metrics."""
    s = case.setting
    M, N, K = s.samples, s.basis_size, evaluation_count(s.samples)
    if not isinstance(s, PolynomialSetting):
        return 8 * _MATRIX_COPIES * N * (M + N) if isinstance(s, MatrixSetting) else 0
    is_complex = isinstance(s, FunctionSetting) and parts["domain", s.domain].is_complex
    itemsize = 16 if is_complex else 8
    shape = Shape(M, N, s.dim, s.degree, itemsize)
    chunk = min(CHUNK_ENTRIES, max(M, K) * N)
    needed = itemsize * (3 * (M + K) * (s.dim + 1) + 4 * N * N + 3 * chunk)
    metrics = max(parts["metric", name].memory(shape, K) for name in case.metrics)
    if case.method is None:
        return int(needed + metrics)
    try:
        return int(needed + metrics + parts["method", case.method].memory(shape))
    except Exception as error:
        raise PluginError(
            f"memory() of the method {case.method} must return bytes, but {describe(error)}."
        ) from None


def refusal(needed: int, budget: int) -> dict[str, Any]:
    """The row of a case that is not started."""
    message = (
        f"needs about {show_bytes(needed)}, and the limit is {show_bytes(budget)}: "
        "lower --samples or the degree, or raise --memory"
    )
    return {"status": "memory", "message": message}


def outgrew(used: int, budget: int) -> dict[str, Any]:
    """The row of a case that passed the limit while it ran."""
    message = f"grew to {show_bytes(used)}, past the limit of {show_bytes(budget)}: raise --memory"
    return {"status": "memory", "message": message}
