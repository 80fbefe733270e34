"""The degrees that measurements can support, in every fold and on every axis."""

from dataclasses import replace
from typing import Any

import numpy as np

from vabench.base.arrays import Array, count_distinct
from vabench.contracts.plugin import option_fields
from vabench.contracts.space import Space, checked_size, few_levels

MOST_DEFAULT_DEGREE = 12
MOST_DEFAULT_SIZE = 300  # Without --degrees, N stays below this, so that a first run is short.


def supported(
    space: Space, points: Array, fold: Array, degrees: list[int] | None = None
) -> tuple[Space, list[int]]:
    """The space, capped on each axis that takes too few values; and the degrees to try in it.

    ``fold`` is each row's fold. Without ``degrees``, they are all the low ones that every fold can
    determine. A degree that adds nothing to the capped space is left out.
    """
    dim, top = points.shape[1], max(degrees or [MOST_DEFAULT_DEGREE])
    enough = checked_size(space, dim, top) if degrees else MOST_DEFAULT_SIZE
    levels, distinct = np.full(dim, top + 1), enough
    for number in range(int(fold.max()) + 1):
        training = points[fold != number]
        for axis, count in few_levels(training, top).items():
            levels[axis] = min(levels[axis], count)
        distinct = min(distinct, count_distinct(training, enough))
    narrow = capped(space, (levels - 1).tolist())
    # In one variable a cap would only repeat a lower degree, and one that no fit reaches is idle.
    first = int(levels.min())
    if dim > 1 and first <= top and narrow.size(dim, first) <= distinct:
        space = narrow
    if degrees is None:
        degrees = [n for n in range(1, top + 1) if space.size(dim, n) <= distinct] or [1]
    if space is narrow and takes_caps(space):
        sizes = [space.size(dim, n) for n in degrees]
        degrees = [n for k, n in enumerate(degrees) if sizes[k] not in sizes[:k]]
    return space, degrees


def takes_caps(space: Space) -> bool:
    return any(field.name == "caps" for field in option_fields(space))


def capped(space: Any, caps: list[int]) -> Space:
    """The space with no power above its axis's cap, if it is one that takes caps."""
    if not takes_caps(space):
        return space
    space.size(len(caps), 0)  # It refuses caps of its own that are too many or too few.
    return replace(space, caps=tuple(map(min, caps, space.caps or caps)))
