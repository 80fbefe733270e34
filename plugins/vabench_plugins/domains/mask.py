"""Domains from an image."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np

from vabench import Domain
from vabench.toolkit import Array, Box
from vabench_plugins.domains.extent import Corner, corner_pair, in_box
from vabench_plugins.domains.pixels import read_pixels

_DIRECTIONS = 64


@dataclass(frozen=True)
class Mask(Domain):
    """The white pixels of a PNG image, or the true entries of a 2D .npy array.

    The first row is at the top. The image is centred, with its longer side on [-1, 1], unless
    `lower` and `upper` give its corners. Levels above `threshold` are inside, or with `invert` the
    others.

    A smoothed edge does no harm. On a transparent ground the opaque pixels are inside, and beside
    NaN the finite ones. Any other picture needs `threshold`: its levels run from 0 to 255, or to
    65,535 in 16-bit grey, and of 16-bit colour only the upper eight bits are read.
    """

    name = "mask"
    path: str
    lower: Corner | None = None
    upper: Corner | None = None
    threshold: float | None = None
    invert: bool = False

    def __post_init__(self) -> None:
        if (self.lower is None) != (self.upper is None):
            raise ValueError("give both lower and upper, or neither.")
        self.box()

    @cached_property
    def _pixels(self) -> Array:
        """Indexed by x and then y, each rising."""
        return np.ascontiguousarray(
            read_pixels(Path(self.path), self.threshold, self.invert)[::-1].T
        )

    @cached_property
    def _edges(self) -> list[Array]:
        """Where the pixels meet, on each axis."""
        shape = self._pixels.shape
        half = np.array(shape) / max(shape)
        frame = -half, half
        if self.lower is not None and self.upper is not None:
            frame = corner_pair(self.lower, self.upper, 2, 2)
        return [np.linspace(a, b, size + 1) for a, b, size in zip(*frame, shape, strict=True)]

    @cached_property
    def _box(self) -> Box:
        x, y = (np.flatnonzero(self._pixels.any(axis=axis))[[0, -1]] + [0, 1] for axis in (1, 0))
        lower, upper = self._vertices(x, y)
        return lower, upper

    def _vertices(self, x: Array, y: Array) -> Array:
        return np.column_stack([self._edges[0][x], self._edges[1][y]])

    def box(self) -> Box:
        return self._box[0].copy(), self._box[1].copy()

    def contains(self, points: Array) -> Array:
        # A point on an edge belongs to the pixels on both sides.
        cells = [
            [np.searchsorted(edges[1:-1], x, side) for side in ("left", "right")]
            for edges, x in zip(self._edges, points.T, strict=True)
        ]
        hits = [self._pixels[i, j] for i, j in product(*cells)]
        return np.asarray(in_box(points, self._box) & np.any(hits, axis=0))

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        chosen = rng.choice(np.flatnonzero(self._pixels), count)
        x, y = np.divmod(chosen, self._pixels.shape[1])
        return rng.uniform(self._vertices(x, y), self._vertices(x + 1, y + 1))

    def corners(self) -> Array:
        """The farthest vertices in some directions: the steps of the outline are too many."""
        x = np.flatnonzero(self._pixels.any(axis=1))
        columns = self._pixels[x]
        ends = columns.argmax(axis=1), columns.shape[1] - columns[:, ::-1].argmax(axis=1)
        vertices = np.vstack([self._vertices(x + side, y) for side in (0, 1) for y in ends])
        angles = 2 * np.pi * (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS
        reach = vertices / (self._box[1] - self._box[0]) @ [np.cos(angles), np.sin(angles)]
        return np.asarray(np.unique(vertices[reach.argmax(axis=0)], axis=0))
