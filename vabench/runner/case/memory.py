"""How much memory cases may take, and the rows of those that need more."""

from typing import Any

from vabench.cases.axes import show_bytes
from vabench.runner.capacity import available_memory

_DEFAULT_SHARE = 0.8  # Of the memory that is free; the rest is for idle workers and the system.
_IDLE_WORKER_BYTES = 2**26


def default_budget() -> int:
    """Most of the memory that is available now."""
    return max(1, int(_DEFAULT_SHARE * available_memory()))


def most_workers() -> int:
    """How many idle workers fit into the memory that the default budget leaves."""
    return max(1, int((1 - _DEFAULT_SHARE) * available_memory() / _IDLE_WORKER_BYTES))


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
