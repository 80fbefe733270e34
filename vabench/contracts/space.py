"""Polynomial spaces, given by their multi-indices."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vabench.base import limits
from vabench.base.arrays import Array, read_only_copy
from vabench.base.errors import PluginError
from vabench.contracts.plugin import Plugin


@dataclass(frozen=True, eq=False)
class IndexSet:
    """One space of polynomials: the span of some monomials.

    Parameters
    ----------
    indices : numpy.ndarray
        Of shape (N, d). Each row has the powers of one monomial.
    degree : int
        The degree at which its `Space` gave it.

    Examples
    --------
    >>> len(vabench.IndexSet(np.array([[0, 0], [1, 0], [0, 1]]), degree=1).indices)
    3
    """

    indices: Array
    degree: int


class Space(Plugin):
    """A family of spaces of polynomials, one for each dimension and degree.

    A subclass is a frozen dataclass that sets ``name`` and defines ``indices``.

    Examples
    --------
    >>> vabench.create("space", "total").size(dim=2, degree=10)
    66
    """

    @abstractmethod
    def indices(self, dim: int, degree: int) -> Array:
        """List the monomials of one space.

        Parameters
        ----------
        dim, degree : int
            The number of variables, and the degree.

        Returns
        -------
        numpy.ndarray
            The (N, dim) powers, each at most ``degree``. Lowering any power must stay in the set.
        """

    def size(self, dim: int, degree: int) -> int:
        """Count them. Override it with a formula, so that a huge space is refused and never listed.

        Parameters
        ----------
        dim, degree : int
            The number of variables, and the degree.

        Returns
        -------
        int
            N.
        """
        return len(self.indices(dim, degree))


def too_few_levels(points: Array, indices: Array) -> str | None:
    """Find a variable that takes too few values to determine its highest power.

    Parameters
    ----------
    points : numpy.ndarray
        Of shape (M, d).
    indices : numpy.ndarray
        The (N, d) powers of the space.

    Returns
    -------
    str or None
        The reason, if there is such a variable.

    Examples
    --------
    >>> vabench.toolkit.too_few_levels(np.array([[0], [1], [1]]), np.array([[0], [1], [2]]))
    'degree 2 needs 3 values of variable 1, and it takes 2'
    """
    return lack_of_levels(points, indices.max(axis=0))


def lack_of_levels(
    points: Array, powers: Array, tolerance: float = 0, names: Sequence[str] | None = None
) -> str | None:
    """A sentence on the first of the ``few_levels``, if there is one."""
    for axis, levels in few_levels(points, powers, tolerance).items():
        power, name = powers[axis], input_name(names, axis)
        return f"degree {power} needs {power + 1} values of {name}, and it takes {levels}"
    return None


def few_levels(points: Array, powers: Array | int, tolerance: float = 0) -> dict[int, int]:
    """The axes that take too few values for their highest power, each with the number of those.

    Values count as one if they differ by no more than ``tolerance`` times the largest.
    """

    def count(x: Array) -> int:
        x = np.sort(x)
        steps = np.abs(x[1:] - x[:-1]) > tolerance * np.abs(x).max(initial=0)
        return min(len(x), 1) + int(np.count_nonzero(steps))

    found = {}
    with np.errstate(all="ignore"):
        for axis, power in enumerate(np.full(points.shape[1], powers).tolist()):
            x = points[:, axis]
            # The first few rows usually settle it.
            if count(x[: 4 * power + 4]) <= power and (levels := count(x)) <= power:
                found[axis] = levels
    return found


def input_name(names: Sequence[str] | None, axis: int) -> str:
    return names[axis] if names else f"variable {axis + 1}"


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


def too_few_samples(samples: int, basis_size: int, degree: int) -> str:
    return f"degree {degree} needs at least {basis_size} samples, and there are {samples}"
