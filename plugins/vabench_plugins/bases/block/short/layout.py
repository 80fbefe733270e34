"""Which spaces are block Krylov spaces, and in which multipliers.

If P(k) is the space cut to degree k, then P(k+1) = P(k) + Σ z·P(k), over some multipliers z. For
total degree they are the coordinates, and for maximum degree their multilinear products. A
multiplier is dropped once one of its axes has reached its highest power.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from vabench.toolkit import Array, row_chunks, triangular_factor
from vabench_plugins.bases.block.short.basis import BlockBasis, monomials
from vabench_plugins.bases.normalization import Normalization, degenerate

# There are 2ᵈ − 1 multilinear multipliers. In more variables than this they cost too much.
_MULTILINEAR_AXES = 3


@dataclass(frozen=True, eq=False)
class BlockLayout:
    """The width of each block, and how many of the multipliers make the next one from it.

    ``powers`` holds the multipliers' exponents on the ``axes``. A first block wider than 1 is a
    basis in all the other axes.
    """

    indices: Array
    widths: list[int]
    counts: list[int]
    axes: Array
    powers: Array

    @property
    def held_rows(self) -> int:
        """The vectors in memory without Q: two blocks, the first one twice, and the multipliers."""
        return 2 * max(self.widths[:-1]) + 2 * self.widths[0] + len(self.powers)


def block_layout(indices: Array) -> BlockLayout | None:
    """The layout that spans exactly these indices, if there is one."""
    axes = np.flatnonzero(indices.max(axis=0))
    if not len(axes):
        return None
    caps, dim, levels = indices.max(axis=0)[axes], len(axes), indices.sum(axis=1)
    degree = int(levels.max())
    if len(indices) == math.prod(int(cap) + 1 for cap in caps):
        if dim > _MULTILINEAR_AXES:
            axes, caps = axes[:1], caps[:1]
        levels = indices[:, axes].max(axis=1)
        powers = np.array(list(product((0, 1), repeat=len(axes)))[1:])
    elif len(indices) == math.comb(degree + dim, dim) - math.comb(
        degree - int(caps.min()) - 1 + dim, dim
    ):  # Total degree, with at most one cap that cuts it.
        powers = np.eye(dim, dtype=int)
    else:
        return None
    steps = np.where(powers, caps, degree).min(axis=1)
    counts = [int(np.count_nonzero(steps > k)) for k in range(steps.max())]
    order = np.lexsort((powers.sum(axis=1), -steps))  # So that those in use always come first.
    return BlockLayout(indices, np.bincount(levels).tolist(), counts, axes, powers[order])


def starting_basis(points: Array, layout: BlockLayout, start: Normalization) -> BlockBasis:
    """The basis before any step, without its seed.

    The multipliers are made orthonormal. That makes the candidates of a thin, slanted domain
    comparable in size.
    """
    mapping = np.diag(1 / start.scale)[:, layout.axes]
    parts = (start.centre, mapping, start.constant, None, layout.widths[0], ())
    if len(layout.powers) == 1:
        return BlockBasis(*parts)
    powers = np.vstack([0 * layout.powers[0], layout.powers])

    def weighted(rows: slice) -> Array:
        X = mapping.T @ (points[rows] - start.centre).T
        return (monomials(X, powers) * (start.constant * start.weights[rows])).T

    R = triangular_factor(map(weighted, row_chunks(len(points), len(powers), 2**15)))
    sigma = np.linalg.svd(R[1:, 1:], compute_uv=False)
    rank = int(np.count_nonzero(sigma > start.tolerance * sigma[0]))
    if rank < len(sigma):
        raise degenerate(1 + rank, sum(layout.widths))
    factor = np.tril(np.linalg.inv(R).T)[1:] * np.sqrt(len(points))
    return BlockBasis(*parts, powers, tuple(factor[:count] for count in layout.counts))
