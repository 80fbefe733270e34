"""Samplers that scatter points."""

from dataclasses import dataclass

import numpy as np

from vabench import Domain, Sampler, Unsupported
from vabench.toolkit import Array, inside, reject


@dataclass(frozen=True)
class Random(Sampler):
    """Independent uniform points.

    With `whole_box`, the M points are drawn in the bounding box and only those inside are kept.
    `boundary` is the share of the M points that are put on the boundary.
    """

    name = "random"
    default_size = "N^2*log(N)"
    whole_box: bool = False
    boundary: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.boundary < 1:
            raise ValueError(f"boundary is a share: at least 0 and below 1, not {self.boundary}.")

    def sample(self, domain: Domain, count: int, rng: np.random.Generator) -> Array:
        on_edge = round(self.boundary * count)
        points = self._uniform(domain, count - on_edge, rng)
        return np.vstack([points, domain.boundary(on_edge, rng)]) if on_edge else points

    def _uniform(self, domain: Domain, count: int, rng: np.random.Generator) -> Array:
        if not self.whole_box:
            return domain.sample(count, rng)
        lower, upper = domain.bounds()
        points = rng.uniform(lower, upper, (count, len(lower)))
        return points[inside(domain, points)]


@dataclass(frozen=True)
class Sobol(Sampler):
    """The first points of a scrambled Sobol sequence on the box that fall inside."""

    name = "sobol"

    def sample(self, domain: Domain, count: int, rng: np.random.Generator) -> Array:
        from scipy.stats import qmc  # It takes half a second to load.

        lower, upper = domain.bounds()
        engine = qmc.Sobol(len(lower), bits=52, rng=rng)
        return reject(domain, count, lambda k: lower + (upper - lower) * engine.random(k))


@dataclass(frozen=True)
class Boundary(Sampler):
    """Random points on the boundary of a complex domain, where an analytic error is largest."""

    name = "boundary"

    def check(self, domain: Domain) -> None:
        if not domain.is_complex:
            raise Unsupported("boundary points do not fix a real polynomial; use complex(DOMAIN)")

    def sample(self, domain: Domain, count: int, rng: np.random.Generator) -> Array:
        return domain.boundary(count, rng)
