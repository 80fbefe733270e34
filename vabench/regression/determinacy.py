"""Whether points can determine a polynomial. One answer, whatever the method."""

import numpy as np

from vabench.base.arrays import EPS, Array
from vabench.base.errors import Breakdown, Unsupported
from vabench.contracts.problem import Problem
from vabench.contracts.space import IndexSet
from vabench.registry import create

#: They raise ``Breakdown`` when their basis runs out, and between them they span every space.
ARNOLDI_METHODS = "va-block", "va-lower"
_SUBSET = 3  # Points for each coefficient in a first, cheap try.


def require_levels(points: Array, space: IndexSet) -> None:
    """Refuse points on which some variable takes too few values. In one variable, that is all."""
    for axis, (x, power) in enumerate(zip(points.T, space.indices.max(axis=0), strict=True), 1):
        if _levels(x[: 4 * power + 4]) <= power and (levels := _levels(x)) <= power:
            needed = f"degree {power} needs {power + 1} values of variable {axis}"
            raise _refusal(space, f"{needed}, and it takes {levels}")


def require_general_position(points: Array, space: IndexSet) -> None:
    """Refuse points at all of which some polynomial of the space vanishes, to rounding."""
    if points.shape[1] == 1:
        return
    count = _SUBSET * len(space.indices) + 20
    if 2 * count < len(points):
        rows = np.random.default_rng(0).choice(len(points), count, replace=False)
        if _determine(points[rows], space):
            return
    if not _determine(points, space):
        raise _refusal(space, "they are degenerate (repeated, or on a curve or surface)")


def _levels(x: Array) -> int:
    """How many values it takes. 0.3 and 0.1 + 0.2 are one."""
    return 1 + int(np.count_nonzero(np.abs(np.diff(np.sort(x))) > 2 * EPS * np.abs(x).max()))


def _determine(points: Array, space: IndexSet) -> bool:
    problem = Problem(points, np.zeros(len(points)), space)
    for name in ARNOLDI_METHODS:
        try:
            create("method", name).fit(problem)
        except Unsupported:
            continue
        except Breakdown:
            return False
        break
    return True


def _refusal(space: IndexSet, reason: str) -> Breakdown:
    return Breakdown(
        f"The points cannot determine a polynomial of degree {space.degree}: {reason}. "
        "Lower the degree or add points."
    )
