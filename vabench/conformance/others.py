"""The rules for functions, spaces, metrics and test matrices."""

from contextlib import suppress

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import InputError, Unsupported
from vabench.base.names import BuiltInName
from vabench.cases.columns import checked_columns
from vabench.conformance.rules import (
    Rule,
    Violation,
    distance,
    require,
    require_any_batch,
    require_untouched,
)
from vabench.contracts.domain import as_variables
from vabench.contracts.function import Function, checked_values
from vabench.contracts.matrix import Matrix, checked_levels, checked_matrix
from vabench.contracts.metric import Metric, kinds_served
from vabench.contracts.space import Space, index_set
from vabench.ranking.declarations import quantities_of
from vabench.registry import create

_FUNCTION_DOMAINS = [*(f"box(0, 1, dim={dim})" for dim in range(1, 11)), "complex(box(0, 1))"]


def _arguments(function: Function) -> list[Array]:
    """Points in each unit cube that the function does not decline."""
    found: list[Array] = []
    for name in _FUNCTION_DOMAINS:
        domain = create("domain", BuiltInName(name))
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
    from vabench.kinds.known import KINDS  # A worker that checks a method needs no pandas.

    filled: set[str] = set()
    for kind in kinds_served(metric, KINDS):
        for observation in KINDS[kind].observations():
            filled.update(checked_columns(metric.measure(observation), metric.name))
    for quantity in quantities_of(metric):
        require(
            quantity.name in filled,
            f"It declares the quantity {quantity.name!r}, and measure() gives no such column. "
            f"It gives {', '.join(sorted(filled))}.",
        )


METRIC_RULES = [Rule("columns", "gives a dict of numbers under names of its own", _columns)]


def _built(family: Matrix) -> dict[int, Array]:
    """The matrices of its first, middle and last levels, unless it declines them."""
    levels, found = checked_levels(family), {}
    for level in {levels[0], levels[len(levels) // 2], levels[-1]}:
        with suppress(Unsupported):
            found[level] = checked_matrix(family, level, np.random.default_rng(0))
    return found


def _matrix_shapes(family: Matrix) -> None:
    built = _built(family)
    require(built, "It gives no matrix with at least as many rows as columns, at any level tried.")
    for level, matrix in built.items():
        stated = family.size(level)
        require(
            stated is None or tuple(stated) == matrix.shape,
            f"At level {level}, size() says {stated}, and build() gives {matrix.shape}.",
        )


def _matrix_repeats(family: Matrix) -> None:
    for first, second in zip(_built(family).values(), _built(family).values(), strict=True):
        require(
            distance(first, second) <= 1e-12,  # Threaded sums may come in any order.
            "It gives another matrix for the same seed, so the orthogonalizers would not all get "
            "the same one. Draw from its argument rng only.",
        )


MATRIX_RULES = [
    Rule("shape", "gives a finite, tall matrix of the size that it states", _matrix_shapes),
    Rule("repeats", "repeats with the same seed", _matrix_repeats),
]
