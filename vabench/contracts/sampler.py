"""Samplers."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import PluginError
from vabench.contracts.domain import Domain
from vabench.contracts.plugin import Plugin


class Sampler(Plugin):
    """A way to place sample points in a domain."""

    #: The rule for M when the user gives none.
    default_size: ClassVar[str] = "N^2"

    @abstractmethod
    def sample(self, domain: Domain, count: int, rng: np.random.Generator) -> Array:
        """About ``count`` points of the domain, as (M, d) coordinates."""

    def check(self, domain: Domain) -> None:
        """Raise ``Unsupported`` for a domain that it cannot serve. Called before the run starts."""

    def residual_weights(self, points: Array, rng: np.random.Generator) -> Array | None:
        """The (M,) weights that multiply the residuals at its points in a run. By default none."""
        return None


def checked_sample(sampler: Sampler, domain: Domain, count: int, rng: np.random.Generator) -> Array:
    """The sampler's points, if they have the right shape and are finite."""
    points = np.asarray(sampler.sample(domain, count, rng))
    dim = len(domain.bounds()[0])
    if points.ndim != 2 or points.shape[1] != dim or points.dtype.kind not in "fiu":
        raise PluginError(
            f"The sampler {sampler.name!r} must return real numbers of shape (M, {dim}), "
            f"but returned {points.dtype} of shape {points.shape}."
        )
    if not np.isfinite(points).all():
        raise PluginError(f"The sampler {sampler.name!r} returned points that are not finite.")
    return points.astype(float, copy=False)


def checked_weights(sampler: Sampler, points: Array, rng: np.random.Generator) -> Array | None:
    """The sampler's weights for its points, if it gives any and they are usable."""
    given = sampler.residual_weights(points.copy(), rng)
    if given is None:
        return None
    weights = np.asarray(given)
    if not (
        weights.shape == (len(points),)
        and weights.dtype.kind in "fiu"
        and (np.isfinite(weights) & (weights > 0)).all()
    ):
        raise PluginError(
            f"residual_weights() of the sampler {sampler.name!r} must return None, or a finite "
            f"number above 0 for each of its {len(points)} points."
        )
    return weights.astype(float)
