"""Interior points, boundary points and corners of a domain, from its box and membership test."""

from collections.abc import Callable
from itertools import product
from typing import ClassVar, Protocol

import numpy as np

from vabench.base.arrays import CHUNK_ENTRIES, Array, Box
from vabench.base.errors import PluginError, Unsupported
from vabench.base.limits import MAX_TRIAL_POINTS

_PILOT = 2_000_000  # Enough trial points to tell a small domain from a hopeless one.
_TRIALS_PER_POINT = 100  # A domain that fills 1% of its box is never refused.
_BISECTIONS = 46  # Ends within 3e-14 of the box's size from the boundary.
_MAX_BOX_CORNER_DIM = 10


class HasMembers(Protocol):
    """What these functions ask of a domain."""

    name: ClassVar[str]

    def bounds(self) -> Box: ...

    def contains(self, points: Array) -> Array: ...

    def sample(self, count: int, rng: np.random.Generator) -> Array: ...


def inside(domain: HasMembers, points: Array) -> Array:
    """Call a domain's ``contains``, and hold it to its contract.

    Parameters
    ----------
    domain : Domain
        The domain.
    points : numpy.ndarray
        Of shape (K, d).

    Returns
    -------
    numpy.ndarray
        K booleans.

    Examples
    --------
    >>> vabench.toolkit.inside(vabench.create("domain", "ball"), np.array([[0, 0], [1, 1]]))
    array([ True, False])
    """
    answer = np.asarray(domain.contains(points))
    if answer.shape != (len(points),) or answer.dtype != bool:
        raise PluginError(
            f"contains() of the domain {domain.name!r} must return booleans of shape "
            f"{(len(points),)}, one for each point, not {answer.dtype} of shape {answer.shape}."
        )
    return answer


def trial_budget(count: int) -> int:
    """Say how many points may be tried, to find some inside a domain.

    Parameters
    ----------
    count : int
        How many are wanted.

    Returns
    -------
    int
        50 million, or 100 for each if that is more.

    Examples
    --------
    >>> vabench.toolkit.trial_budget(1000)
    50000000
    """
    return max(MAX_TRIAL_POINTS, _TRIALS_PER_POINT * count)


def reject(domain: HasMembers, count: int, propose: Callable[[int], Array]) -> Array:
    """Keep the first proposed points that are inside a domain.

    Parameters
    ----------
    domain : Domain
        The domain.
    count : int
        How many to keep.
    propose : callable
        Gives that many (k, d) points as it is asked for, which is always a power of two.

    Returns
    -------
    numpy.ndarray
        Of shape (count, d). If too few fall inside, `Unsupported` is raised.

    Examples
    --------
    >>> disk, rng = vabench.create("domain", "ball"), np.random.default_rng(0)
    >>> vabench.toolkit.reject(disk, 10, lambda k: rng.normal(size=(k, 2))).shape
    (10, 2)
    """
    dim = len(domain.bounds()[0])
    largest = 1 << (CHUNK_ENTRIES // dim).bit_length() - 1
    kept, found, tried = [np.empty((0, dim))], 0, 0
    while found < count:
        batch = min(largest, tried or 1 << max(count, 64).bit_length())
        points = propose(batch)
        kept.append(points[inside(domain, points)])
        found, tried = found + len(kept[-1]), tried + batch
        if found < count and tried >= _PILOT and count * tried > trial_budget(count) * found:
            raise Unsupported(
                f"only {found:,} of {tried:,} points of its box fall in the domain {domain.name}, "
                f"too few to find {count:,}: tighten the box, or give the domain a sample() method"
            )
    return np.concatenate(kept)[:count]


def boundary_pairs(domain: HasMembers, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """``count`` interior points, and for each a boundary point found by bisection on a ray.

    The rays have lengths on all scales, so that they end in small holes as well as outside.
    """
    lower, upper = domain.bounds()
    start = domain.sample(count, rng)
    far = start.copy()
    pending = np.arange(count)
    while len(pending):
        direction = rng.standard_normal((len(pending), len(lower)))
        direction /= np.abs(direction).max(axis=1, keepdims=True)
        length = 2 * 10 ** rng.uniform(-2, 0, (len(pending), 1))
        far[pending] = start[pending] + length * direction * (upper - lower)
        pending = pending[_inside_both(domain, far[pending], lower, upper)]
    near = start
    for _ in range(_BISECTIONS):
        middle = (near + far) / 2
        within = _inside_both(domain, middle, lower, upper)[:, None]
        near, far = np.where(within, middle, near), np.where(within, far, middle)
    return start, near


def box_corners(domain: HasMembers) -> Array:
    """Find the corners of a domain's box that belong to it. At most 1,024 are tried.

    Parameters
    ----------
    domain : Domain
        The domain.

    Returns
    -------
    numpy.ndarray
        Of shape (K, d).

    Examples
    --------
    >>> len(vabench.toolkit.box_corners(vabench.create("domain", "l-shape")))
    3
    """
    lower, upper = domain.bounds()
    if len(lower) <= _MAX_BOX_CORNER_DIM:
        high = np.array(list(product([False, True], repeat=len(lower))))
    else:
        high = np.random.default_rng(0).random((2**_MAX_BOX_CORNER_DIM, len(lower))) < 0.5
        high[0], high[1] = False, True
    corners = np.where(high, upper, lower)
    return corners[inside(domain, corners)]


def search_corners(domain: HasMembers, directions: int = 48, rounds: int = 120) -> Array:
    """The box's corners that are inside, and the farthest points in random directions.

    A linear function is largest at a vertex. Each is climbed by random search, with a step that
    grows after a success and shrinks after a failure.
    """
    rng, tries = np.random.default_rng(0), 32
    lower, upper = domain.bounds()
    dim, each = len(lower), np.arange(directions)
    aims = rng.standard_normal((directions, dim)) / (upper - lower)
    starts = domain.sample(256, rng)
    best = starts[np.argmax(starts @ aims.T, axis=0)]
    step = np.full(directions, 0.1)
    for _ in range(rounds):
        moves = step[:, None, None] * rng.standard_normal((directions, tries, dim))
        trials = np.clip(best[:, None] + moves * (upper - lower), lower, upper)
        gain = np.einsum("itd,id->it", trials - best[:, None], aims)
        gain[~inside(domain, trials.reshape(-1, dim)).reshape(gain.shape)] = 0
        choice = gain.argmax(axis=1)
        better = gain[each, choice] > 0
        best[better] = trials[each, choice][better]
        step *= np.where(better, 1.2, 0.7)
    return np.unique(np.concatenate([best, box_corners(domain)]), axis=0)


def _inside_both(domain: HasMembers, points: Array, lower: Array, upper: Array) -> Array:
    """Inside the box and the domain. The domain is asked about points of its box alone."""
    clipped = np.clip(points, lower, upper)
    return inside(domain, clipped) & (clipped == points).all(axis=1)
