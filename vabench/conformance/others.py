"""The rules for functions, spaces and metrics."""

import numpy as np

from vabench.api.fit import fit
from vabench.base.arrays import Array
from vabench.base.errors import InputError, Unsupported
from vabench.conformance.rules import Rule, Violation, require, require_any_batch, require_untouched
from vabench.contracts.domain import as_variables
from vabench.contracts.function import Function, checked_values
from vabench.contracts.metric import Metric, Observation, Reference
from vabench.contracts.space import Space, index_set
from vabench.registry import create
from vabench.runner.case.measure import checked_columns

_FUNCTION_DOMAINS = [*(f"box(0, 1, dim={dim})" for dim in range(1, 11)), "complex(box(0, 1))"]


def _arguments(function: Function) -> list[Array]:
    """Points in each unit cube that the function does not decline."""
    found: list[Array] = []
    for name in _FUNCTION_DOMAINS:
        domain = create("domain", name)
        try:
            function.check(domain)
        except Unsupported:
            continue
        if domain.is_complex and found:  # Only a function for ℂ alone must have thought of it.
            break
        found.append(as_variables(domain, domain.sample(50, np.random.default_rng(0))))
    return found


def _function_shapes(function: Function) -> None:
    require(_arguments(function), "It declines the unit cube in every dimension up to 10.")
    for points in _arguments(function):
        try:
            checked_values(function, points, function.name)
        except InputError as error:
            raise Violation(str(error)) from None
        except Exception as error:
            error.add_note(
                f"That was in dimension {points.shape[1]}. To decline a domain, define "
                "check(self, domain) and raise vabench.Unsupported there."
            )
            raise


def _function_batches(function: Function) -> None:
    for points in _arguments(function):
        require_any_batch(function, points, "The function")


def _function_input(function: Function) -> None:
    for points in _arguments(function):
        require_untouched(function, points, "The function")


FUNCTION_RULES = [
    Rule("shape", "gives one finite value for each point of the unit cube", _function_shapes),
    Rule("batch", "gives a point the same value every time, in any batch", _function_batches),
    Rule("input", "leaves its input alone", _function_input),
]


def _indices(space: Space) -> None:
    for dim in 1, 2, 3:
        for degree in 0, 1, 4, 7:
            index_set(space, dim, degree)


SPACE_RULES = [Rule("indices", "lists a downward-closed set of the size that it states", _indices)]


def _columns(metric: Metric) -> None:
    points, fresh = np.random.default_rng(0).uniform(-1, 1, (2, 200, 2))
    values, truth = np.exp(points[:, 0]), np.exp(fresh[:, 0])
    reference = Reference(index_set(create("space", "total"), 2, 3), points, values, fresh, truth)
    for method in "va", "va-weight":
        fitted = fit(points, values, 3, method)
        checked_columns(metric.measure(Observation(reference, fitted, fitted(fresh))), metric.name)


METRIC_RULES = [Rule("columns", "gives a dict of numbers under names of its own", _columns)]
