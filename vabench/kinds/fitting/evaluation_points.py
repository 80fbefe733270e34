"""Where errors are measured: densely, and right up to the boundary."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vabench.base.arrays import Array
from vabench.contracts import geometry
from vabench.contracts.domain import Domain

FLOOR, CAP = 10_000, 100_000
_BOUNDARY_SHARE = 0.1
_LAYER_DEPTH = 8  # The layer holds points from 10⁻⁸ of the way in from the boundary.


def evaluation_count(samples: int) -> int:
    """About 3M, within the floor and the cap."""
    return min(max(3 * samples, FLOOR), CAP)


@dataclass(frozen=True, eq=False)
class EvaluationPoints:
    """Random points, and landmarks: boundary, corners, and the centre, where kinks often lie.

    The first ``uniform_count`` of the random points are uniform.
    """

    scattered: Array
    landmarks: Array
    uniform_count: int

    @classmethod
    def of(cls, domain: Domain, count: int, rng: np.random.Generator) -> "EvaluationPoints":
        """Four fifths inside; a tenth on the boundary, and a tenth in a layer just within it."""
        lower, upper = domain.bounds()
        edge_count = int(_BOUNDARY_SHARE * count)
        start, edge = geometry.boundary_pairs(domain, edge_count, rng)
        depth = 10 ** (-_LAYER_DEPTH * rng.random((edge_count, 1)) ** 2)
        layer = edge + depth * (start - edge)
        if len(lower) == 1:  # The boundary is a few points, so one of each is enough.
            edge = edge[np.unique(np.round((edge - lower) / (upper - lower), 11), True)[1]]
        centre = ((lower + upper) / 2)[None]
        return cls(
            np.vstack([domain.sample(count - 2 * edge_count, rng), _within(domain, layer)]),
            np.vstack([edge, domain.corners().reshape(-1, len(lower)), _within(domain, centre)]),
            count - 2 * edge_count,
        )

    @cached_property
    def points(self) -> Array:
        return np.vstack([self.scattered, self.landmarks])

    def apart_from(self, samples: Array) -> Array | slice:
        """Selects all the points but the landmarks that are samples; points near those remain."""
        suspects = samples[np.isin(samples[:, 0], self.landmarks[:, 0])]
        taken = set(map(tuple, suspects.tolist()))
        if not taken:
            return slice(None)
        fresh = [point not in taken for point in map(tuple, self.landmarks.tolist())]
        return np.concatenate([np.ones(len(self.scattered), dtype=bool), fresh])


def _within(domain: Domain, points: Array) -> Array:
    return points[geometry.inside(domain, points)]
