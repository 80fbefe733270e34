"""Polynomial spaces, given by their multi-indices."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from vabench.base import limits
from vabench.base.arrays import Array, count_distinct, read_only_copy
from vabench.base.errors import PluginError
from vabench.contracts.plugin import Plugin


@dataclass(frozen=True, eq=False)
class IndexSet:
    """One space: the span of the monomials whose powers are the rows of ``indices`` (N, d)."""

    indices: Array
    degree: int


class Space(Plugin):
    """A family of polynomial spaces, one for each dimension and degree."""

    @abstractmethod
    def indices(self, dim: int, degree: int) -> Array:
        """The (N, dim) powers, each at most ``degree``. Lowering any power stays in the set."""

    def size(self, dim: int, degree: int) -> int:
        """N. Override it with a formula, so that a huge space is refused and never listed."""
        return len(self.indices(dim, degree))


def too_few_levels(points: Array, indices: Array) -> str | None:
    """Why the points cannot determine the space, if some variable takes too few values."""
    for axis, (x, power) in enumerate(zip(points.T, indices.max(axis=0), strict=True), start=1):
        if (levels := count_distinct(x, power + 1)) <= power:
            return (
                f"degree {power} needs {power + 1} values of variable {axis}, and it takes {levels}"
            )
    return None


def checked_size(space: Space, dim: int, degree: int) -> int:
    """N, for a request that is within the limits."""
    limits.within("The degree", degree, limits.MAX_DEGREE, "Ask for a lower one.")
    limits.require_dimension(dim)
    size = int(space.size(dim, degree))
    limits.within(
        f"The size of the space {space.name!r} at degree {degree} in dimension {dim}",
        size,
        limits.MAX_BASIS_SIZE,
        "Lower the degree or the dimension, or use the space 'hyperbolic-cross'.",
    )
    return size


def index_set(space: Space, dim: int, degree: int) -> IndexSet:
    """The checked indices of ``space``."""
    size = checked_size(space, dim, degree)
    indices = np.asarray(space.indices(dim, degree))
    if indices.shape != (size, dim) or indices.dtype.kind not in "iu" or size == 0:
        raise PluginError(
            f"The space {space.name!r} must give integers of shape {(size, dim)}, "
            f"but gave {indices.dtype} of shape {indices.shape}."
        )
    members = set(map(tuple, indices.tolist()))
    closed = all(
        (*index[:axis], power - 1, *index[axis + 1 :]) in members
        for index in members
        for axis, power in enumerate(index)
        if power
    )
    # Only such a set is unchanged by shifting the origin, which most methods do.
    if not closed or len(members) < size or indices.max() > degree:
        raise PluginError(
            f"The space {space.name!r} must list distinct indices with powers from 0 to the "
            "degree, and with each index all those below it."
        )
    return IndexSet(read_only_copy(indices.astype(np.intp)), degree)
