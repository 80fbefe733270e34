"""Samplers."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import PluginError
from vabench.contracts.domain import Domain
from vabench.contracts.plugin import Plugin


class Sampler(Plugin):
    """A way to place sample points in a domain.

    A subclass is a frozen dataclass that sets ``name`` and defines ``sample``. Its ``default_size``
    is the rule for M when the user gives none.

    Examples
    --------
    >>> disk = vabench.create("domain", "ball")
    >>> vabench.create("sampler", "sobol").sample(disk, 64, np.random.default_rng(0)).shape
    (64, 2)
    """

    #: The rule for M when the user gives none.
    default_size: ClassVar[str] = "N^2"

    @abstractmethod
    def sample(self, domain: Domain, count: int, rng: np.random.Generator) -> Array:
        """Place the points.

        Parameters
        ----------
        domain : Domain
            Where.
        count : int
            How many, within a factor of 2.
        rng : numpy.random.Generator
            The only source of random numbers.

        Returns
        -------
        numpy.ndarray
            The (M, d) coordinates.
        """

    def check(self, domain: Domain) -> None:
        """Raise `Unsupported` for a domain that it cannot serve. By default it serves all.

        Parameters
        ----------
        domain : Domain
            One on which it is about to be run.
        """

    def residual_weights(self, points: Array, rng: np.random.Generator) -> Array | None:
        """Give the weights that a run passes to the methods with these points.

        Parameters
        ----------
        points : numpy.ndarray
            What `sample` gave.
        rng : numpy.random.Generator
            The only source of random numbers.

        Returns
        -------
        numpy.ndarray or None
            A positive number for each point, or by default none.
        """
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
