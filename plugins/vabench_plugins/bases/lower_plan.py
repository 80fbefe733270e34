"""Which polynomials each new one may be mixed with, so that a lower set is spanned exactly.

Each index α has a key, and its polynomial holds only the monomials whose keys are no larger in any
entry. That must survive a multiplication by a coordinate. The key α always does. For total degree
so does |α|, which mixes more and is far better conditioned. Caps on the powers give a key between
the two.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.spaces.lower_sets import TotalDegree

_WIDTH = 48  # Enough for a fast matrix product. A wider step would be mostly zeros.


@dataclass(frozen=True, eq=False)
class Group:
    """The polynomials of one key: their places in the step, and those of their candidates.

    ``below`` lists the earlier polynomials that they are made orthogonal to.
    """

    members: slice
    candidates: slice
    below: Array


@dataclass(frozen=True, eq=False)
class Step:
    """Groups that do not depend on each other. A candidate is a parent times an axis."""

    groups: list[Group]
    parents: Array
    axes: Array

    @property
    def width(self) -> int:
        return int(self.groups[-1].members.stop)

    @property
    def reach(self) -> int:
        """How many of the earlier polynomials it needs."""
        return 1 + max(int(group.below[-1]) for group in self.groups)


def steps(indices: Array) -> Iterator[Step]:
    """The steps that follow the constant, for the (N, d) indices of a lower set."""
    keys = _keys(indices)
    order = np.lexsort((*keys.T, keys.sum(axis=1)))
    indices, keys = indices[order], keys[order]
    place = {index: at for at, index in enumerate(map(tuple, indices.tolist()))}
    for start, stop in _runs(keys.sum(axis=1, keepdims=True))[1:]:
        groups, pairs, origin = [], list[tuple[int, int]](), 0
        for first, last in _runs(keys[start:stop]):
            before = len(pairs)
            pairs += [
                (place[*index[:axis], power - 1, *index[axis + 1 :]], axis)
                for index in indices[start + first : start + last].tolist()
                for axis, power in enumerate(index)
                if power
            ]
            below = np.flatnonzero((keys[:start] <= keys[start + first]).all(axis=1))
            members = slice(first - origin, last - origin)
            groups.append(Group(members, slice(before, len(pairs)), below))
            if members.stop >= _WIDTH or start + last == stop:
                yield Step(groups, *np.array(pairs).T)
                groups, pairs, origin = [], [], last


def _keys(indices: Array) -> Array:
    caps, degrees = indices.max(axis=0), indices.sum(axis=1, keepdims=True)
    top = int(degrees.max())
    if len(indices) < TotalDegree(tuple(caps)).size(len(caps), top):
        return indices
    # A power counts as at least what it would have to be for the cap to stop it before the degree.
    return np.hstack([degrees, np.maximum(indices, degrees - (top - caps))])


def _runs(table: Array) -> list[tuple[int, int]]:
    """Where each run of equal rows starts and stops."""
    starts = [0, *(1 + np.flatnonzero(np.diff(table, axis=0).any(axis=1))).tolist()]
    return list(zip(starts, [*starts[1:], len(table)], strict=True))
