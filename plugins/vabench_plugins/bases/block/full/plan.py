"""Which candidates make each block, and which earlier polynomials they may be mixed with.

Mixing must not bring in a monomial from outside the space. Each index α has a key, and its
polynomial holds only the monomials whose keys are no larger in any entry. That must survive a
multiplication by a coordinate. The key α always does. For total degree so does |α|, which mixes
more and is far better conditioned. Caps on the powers give a key between the two. A box of indices,
as of maximum degree, needs no keys: it grows along one axis at a time, and stays a box.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.bases.block.full.replay import Candidates, unmultiplied
from vabench_plugins.spaces.lower_sets import TotalDegree

_WIDTH = 48  # Enough for a fast matrix product. A wider block would be mostly zeros.


@dataclass(frozen=True, eq=False)
class KeyGroup:
    """The polynomials of one key: their places in the block, and those of their candidates.

    ``below`` lists the earlier polynomials that they are made orthogonal to.
    """

    members: slice
    candidates: Array
    below: Array


@dataclass(frozen=True, eq=False)
class BlockPlan:
    """The polynomials from ``start`` on, in groups that do not depend on each other.

    At real points, the candidates are orthogonal to all the polynomials before ``recent``.
    """

    start: int
    groups: list[KeyGroup]
    candidates: Candidates
    recent: int = 0

    @property
    def stop(self) -> int:
        return self.start + int(self.groups[-1].members.stop)

    @property
    def reach(self) -> int:
        """How many of the earlier polynomials it needs."""
        return 1 + max(int(group.below.max(initial=-1)) for group in self.groups)

    @property
    def is_whole(self) -> bool:
        """Whether it is one group, which is made orthogonal to all earlier polynomials."""
        return len(self.groups) == 1 and len(self.groups[0].below) == self.start

    def on_recent(self) -> "BlockPlan":
        """The plan that leaves those out."""
        groups = [replace(g, below=g.below[self.recent :]) for g in self.groups]
        return replace(self, groups=groups)

    def again(self) -> "BlockPlan":
        """The plan that orthogonalizes the block once more: it is its own candidates."""
        places = np.arange(self.stop - self.start)
        groups = [KeyGroup(g.members, places[g.members], g.below) for g in self.groups]
        return BlockPlan(self.start, groups, unmultiplied(self.start, self.stop))


def one_group(start: int, width: int, candidates: Candidates) -> BlockPlan:
    """The plan of a block that is made orthogonal to all earlier polynomials."""
    group = KeyGroup(slice(0, width), np.arange(len(candidates)), np.arange(start))
    return BlockPlan(start, [group], candidates)


def block_plans(indices: Array) -> list[BlockPlan]:
    """The blocks that follow the constant, for the (N, d) indices of a lower set."""
    caps = indices.max(axis=0).tolist()
    is_box = len(indices) == math.prod(cap + 1 for cap in caps)
    plans = list(_of_box(caps) if is_box else _by_keys(indices))
    if not all(plan.is_whole for plan in plans):
        return plans
    # ⟨x·u, v⟩ = ⟨u, x·v⟩ = 0, if x·v comes before u. It does for v before the last parents of x.
    last_parents: dict[int, int] = {}
    for k, plan in enumerate(plans):
        axis = int(plan.candidates.axes[0])
        plans[k] = replace(plan, recent=last_parents.get(axis, 0))
        last_parents[axis] = int(plan.candidates.parents.min())
    return plans


def _of_box(caps: list[int]) -> Iterator[BlockPlan]:
    """An axis multiplies all that was made since it was last raised, that block included."""
    size, last_raised = 1, [0] * len(caps)
    for power in range(1, max(caps) + 1):
        for axis in (axis for axis, cap in enumerate(caps) if power <= cap):
            parents, width = np.arange(last_raised[axis], size), size // power
            yield one_group(size, width, Candidates(parents, np.full(len(parents), axis)))
            last_raised[axis], size = size, size + width


def _by_keys(indices: Array) -> Iterator[BlockPlan]:
    """The candidates for α are xⱼ times the polynomial of α − eⱼ, for each j with αⱼ > 0."""
    keys = _keys(indices)
    order = np.lexsort((*keys.T, keys.sum(axis=1)))
    indices, keys = indices[order], keys[order]
    place = {index: at for at, index in enumerate(map(tuple, indices.tolist()))}
    for level, end in _runs(keys.sum(axis=1, keepdims=True))[1:]:
        start, groups, pairs = level, [], list[tuple[int, int]]()
        for first, last in level + np.array(_runs(keys[level:end])):
            before = len(pairs)
            pairs += [
                (axis, place[*index[:axis], power - 1, *index[axis + 1 :]])
                for index in indices[first:last].tolist()
                for axis, power in enumerate(index)
                if power
            ]
            below = np.flatnonzero((keys[:level] <= keys[first]).all(axis=1))
            members = slice(first - start, last - start)
            groups.append(KeyGroup(members, np.arange(before, len(pairs)), below))
            if members.stop >= _WIDTH or last == end:
                yield _sorted_by_axis(start, groups, *np.array(pairs).T)
                start, groups, pairs = int(last), [], []


def _sorted_by_axis(start: int, groups: list[KeyGroup], axes: Array, parents: Array) -> BlockPlan:
    order = np.lexsort((parents, axes))
    places = np.argsort(order)
    groups = [KeyGroup(g.members, np.sort(places[g.candidates]), g.below) for g in groups]
    return BlockPlan(start, groups, Candidates(parents[order], axes[order]))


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
