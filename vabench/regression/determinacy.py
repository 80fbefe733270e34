"""Whether points determine a polynomial, and which part of a space they do determine."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vabench.base.arrays import EPS, Array
from vabench.base.errors import Breakdown, Unsupported
from vabench.contracts.problem import Problem
from vabench.contracts.space import IndexSet, Space
from vabench.data.degrees import capped
from vabench.registry import create
from vabench.regression.independence import independent_powers

#: They raise ``Breakdown`` when their basis runs out, and between them they span every space.
ARNOLDI_METHODS = "va-block", "va-lower"
_SUBSET = 3  # Points for each coefficient in a first, cheap try.


def input_name(names: Sequence[str] | None, axis: int) -> str:
    return names[axis] if names else f"variable {axis + 1}"


def few_levels(points: Array, degree: int) -> dict[int, int]:
    """The axes that take too few values for that power, each with their number."""
    found = {}
    for axis, x in enumerate(points.T):
        # The first few rows usually settle it.
        if _levels(x[: 4 * degree + 4]) <= degree and (levels := _levels(x)) <= degree:
            found[axis] = levels
    return found


def within_levels(space: Any, points: Array, degree: int) -> Space:
    """The space without the powers of an input that its few values cannot tell from lower ones."""
    dim, few = points.shape[1], few_levels(points, degree)
    if dim == 1 or not few:
        return space
    return capped(space, [few.get(axis, degree + 1) - 1 for axis in range(dim)])


def require_levels(points: Array, space: IndexSet, names: Sequence[str] | None) -> None:
    """Refuse points on which some variable takes too few values. In one variable, that is all."""
    for axis, power in enumerate(space.indices.max(axis=0).tolist()):
        for levels in few_levels(points[:, axis : axis + 1], power).values():
            needed = f"degree {power} needs {power + 1} values of {input_name(names, axis)}"
            raise _refusal(space, f"{needed}, and it takes {levels}", "Lower the degree")


def require_general_position(points: Array, space: IndexSet) -> None:
    """Refuse points at all of which some polynomial of the space vanishes, to rounding."""
    if not _in_general_position(points, space):
        raise _refusal(
            space,
            "they are degenerate (repeated, or on a curve or surface, as when one input follows "
            "from others)",
            'Make the degree "auto", which fits in the part of the space that they determine; '
            "leave out an input, lower the degree",
        )


def determined_space(points: Array, space: IndexSet, most: float = np.inf) -> IndexSet:
    """The space, or a part of it that the points determine and that takes the same values there.

    If that has more than ``most`` polynomials, some part that is larger than ``most`` will do.
    """
    if points.shape[1] == 1:
        levels = few_levels(points, int(space.indices.max())).get(0, np.inf)
        return replace(space, indices=space.indices[space.indices[:, 0] < levels])
    if len(space.indices) <= min(len(points), most) and _in_general_position(points, space):
        return space
    return replace(space, indices=independent_powers(points, space.indices, most))


def _in_general_position(points: Array, space: IndexSet) -> bool:
    if points.shape[1] == 1:
        return True
    count = _SUBSET * len(space.indices) + 20
    if 2 * count < len(points):
        rows = np.random.default_rng(0).choice(len(points), count, replace=False)
        if _determine(points[rows], space):
            return True
    return _determine(points, space)


def _levels(x: Array) -> int:
    """How many values it takes. 0.3 and 0.1 + 0.2 are one."""
    return 1 + int(np.count_nonzero(np.abs(np.diff(np.sort(x))) > 2 * EPS * np.abs(x).max()))


def _determine(points: Array, space: IndexSet) -> bool:
    problem = Problem(points, np.zeros(len(points)), space)
    for name in ARNOLDI_METHODS:
        try:
            create("method", f"vabench:{name}").fit(problem)
        except Unsupported:
            continue
        except Breakdown:
            return False
        break
    return True


def _refusal(space: IndexSet, reason: str, cure: str) -> Breakdown:
    return Breakdown(
        f"The points cannot determine a polynomial of degree {space.degree}: {reason}. "
        f"{cure} or add points."
    )
