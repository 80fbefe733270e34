"""The order in which Arnoldi visits the indices, which decides what its basis spans."""

import numpy as np

from vabench import Unsupported
from vabench.toolkit import Array


def recurrence_order(indices: Array) -> tuple[Array, Array]:
    """For each column l > 0, the earlier column and the axis whose product starts it.

    Column k holds every monomial up to the k-th, so multiplying it by a coordinate must send each
    of those to a monomial no later than the l-th. The graded order does that for total degree and
    the lexicographic order for maximum degree. Both are tried, and the property is checked.
    """
    members = [tuple(index) for index in indices.tolist()]
    graded = sorted(members, key=lambda index: (sum(index), [-power for power in index]))
    for order in graded, sorted(members):
        found = _steps(order)
        if found is not None:
            return found
    raise Unsupported(
        "Arnoldi's recurrence cannot span this space; use 'total' or 'max', or the method va-lower "
        "or basis=lower"
    )


def _steps(order: list[tuple[int, ...]]) -> tuple[Array, Array] | None:
    size, dim = len(order), len(order[0])
    position = {index: place for place, index in enumerate(order)}
    parents, axes = np.full(size, size), np.zeros(size, dtype=np.intp)
    reach = np.empty((size, dim), dtype=np.intp)
    for place, index in enumerate(order):
        for axis in range(dim):
            child = position.get((*index[:axis], index[axis] + 1, *index[axis + 1 :]), size)
            reach[place, axis] = child
            if child < size and place < parents[child]:
                parents[child], axes[child] = place, axis
    parents[0] = 0
    if (parents == size).any():
        return None
    farthest = np.maximum.accumulate(reach, axis=0)[parents, axes]
    return (parents, axes) if (farthest[1:] == np.arange(1, size)).all() else None
