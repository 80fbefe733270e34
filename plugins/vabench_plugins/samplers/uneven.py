"""Samplers that treat parts of the domain very unequally, as measured data do."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vabench import Domain, Sampler, Unsupported
from vabench.toolkit import Array, reject


def _require_positive(**options: float) -> None:
    for name, value in options.items():
        if not 0 < value < np.inf:
            raise ValueError(f"{name} must be finite and above 0, not {value}.")


def _cut(domain: Domain, count: int, propose: Callable[[int], Array], option: str) -> Array:
    """Proposals that fall in the domain. ``option`` is the one that spreads them."""
    try:
        return reject(domain, count, propose)
    except Unsupported:
        raise Unsupported(
            f"too few of the sampler's points fall in the domain {domain.name} to find {count:,}: "
            f"change its option {option}, or use the sampler 'random'"
        ) from None


@dataclass(frozen=True)
class Normal(Sampler):
    """Normal points around the centre of the box, cut to the domain.

    `sigma` is the standard deviation as a share of each side: by default the box spans ±4σ.
    """

    name = "normal"
    default_size = "N^2*log(N)"
    sigma: float = 0.125

    def __post_init__(self) -> None:
        _require_positive(sigma=self.sigma)

    def sample(self, domain: Domain, count: int, rng: np.random.Generator) -> Array:
        lower, upper = domain.bounds()

        def propose(size: int) -> Array:
            return lower + (upper - lower) * rng.normal(0.5, self.sigma, (size, len(lower)))

        return _cut(domain, count, propose, "sigma")


@dataclass(frozen=True)
class Lognormal(Sampler):
    """Points at a lognormal distance from the lower side of the box, cut to the domain.

    The distance on each axis, as a share of the side, is `median` times exp(`sigma`·Z).
    """

    name = "lognormal"
    default_size = "N^2*log(N)"
    sigma: float = 1.0
    median: float = 0.05

    def __post_init__(self) -> None:
        _require_positive(sigma=self.sigma, median=self.median)

    def sample(self, domain: Domain, count: int, rng: np.random.Generator) -> Array:
        lower, upper = domain.bounds()

        def propose(size: int) -> Array:
            shares = rng.lognormal(np.log(self.median), self.sigma, (size, len(lower)))
            # Any share past 1 is outside, and a domain should not be asked about infinity.
            return lower + (upper - lower) * np.minimum(shares, 2)

        return _cut(domain, count, propose, "median")


@dataclass(frozen=True)
class Outliers(Sampler):
    """A cluster at the lowest corner of the domain, and `count` points far from it.

    The cluster is uniform in the domain shrunk to `spread` times its size. One outlier is the
    farthest corner, and any others are uniform. On interval(0, 10) that is [0, 1], and 10.
    """

    name = "outliers"
    count: int = 1
    spread: float = 0.1

    def __post_init__(self) -> None:
        _require_positive(count=self.count)
        if not 0 < self.spread <= 1:
            raise ValueError(f"spread must be above 0 and at most 1, not {self.spread}.")

    def sample(self, domain: Domain, count: int, rng: np.random.Generator) -> Array:
        if count <= self.count:
            raise Unsupported(f"{count} samples leave no cluster beside {self.count} outliers")
        lower, upper = domain.bounds()
        corners = np.vstack([domain.corners().reshape(-1, len(lower)), domain.sample(64, rng)])
        shares = (corners - lower) / (upper - lower)
        lowest = shares.sum(axis=1).argmin()
        anchor = corners[lowest]
        farthest = corners[np.linalg.norm(shares - shares[lowest], axis=1).argmax()]

        def propose(size: int) -> Array:
            return np.asarray(anchor + self.spread * (domain.sample(size, rng) - anchor))

        cluster = _cut(domain, count - self.count, propose, "spread")
        return np.vstack([cluster, domain.sample(self.count - 1, rng), farthest])


@dataclass(frozen=True)
class Heavy(Sampler):
    """Uniform points, of which the last `count` have the weight `weight` and the others 1."""

    name = "heavy"
    default_size = "N^2*log(N)"
    count: int = 3
    weight: float = 1e12

    def __post_init__(self) -> None:
        _require_positive(count=self.count, weight=self.weight)

    def sample(self, domain: Domain, count: int, rng: np.random.Generator) -> Array:
        return domain.sample(count, rng)

    def residual_weights(self, points: Array, rng: np.random.Generator) -> Array:
        weights = np.ones(len(points))
        weights[-self.count :] = self.weight
        return weights
