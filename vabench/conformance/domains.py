"""The rules for domains and for samplers."""

from collections.abc import Iterator

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import Unsupported
from vabench.base.names import BuiltInName
from vabench.conformance.rules import Rule, Violation, require, require_any_batch, require_untouched
from vabench.contracts import geometry
from vabench.contracts.domain import Domain
from vabench.contracts.sampler import Sampler, checked_sample, checked_weights
from vabench.registry import create

_COUNT = 2000
_SIGMAS = 6  # Two honest uniform samples differ by more about once in 10⁸ comparisons.
_SAMPLER_DOMAINS = ["interval(1, 3)", "ellipse", "l-shape", "box(1, 2, dim=3)", "complex(ball)"]


def _rng(seed: int = 0) -> np.random.Generator:
    return np.random.default_rng(seed)


def _around(domain: Domain, margin: float, count: int) -> Array:
    """Uniform points in the box, widened by this share of its size on every side."""
    lower, upper = domain.bounds()
    return lower + (upper - lower) * _rng(1).uniform(-margin, 1 + margin, (count, len(lower)))


def _require_members(domain: Domain, points: Array, what: str) -> None:
    lower, upper = domain.bounds()
    members = geometry.inside(domain, points) & ((points >= lower) & (points <= upper)).all(axis=1)
    for misplaced in points[~members][:1]:
        raise Violation(
            f"{what} gives {misplaced.tolist()}, which is outside {domain.name} or its box."
        )


def _shapes(domain: Domain) -> None:
    geometry.inside(domain, _around(domain, 0, 7))
    try:
        shape = np.shape(domain.sample(7, _rng()))
    except Unsupported as reason:
        raise Violation(f"No points can be drawn: {reason}.") from None
    wanted = 7, len(domain.bounds()[0])
    require(shape == wanted, f"sample(7, rng) gives shape {shape}, not {wanted}.")


def _box(domain: Domain) -> None:
    lower, upper = domain.bounds()
    members = domain.sample(_COUNT, _rng())
    nearby = members + (upper - lower) * _rng(2).normal(0, 0.1, members.shape)
    points = np.vstack(
        [nearby, *(_around(domain, margin, 10 * _COUNT) for margin in (0.02, 0.3, 3))]
    )
    outside = points[((points < lower) | (points > upper)).any(axis=1)]
    for misplaced in outside[geometry.inside(domain, outside)][:1]:
        raise Violation(
            f"contains() accepts {misplaced.tolist()}, which is outside box(). Enlarge the box, or "
            "make contains() test the bounds too."
        )


def _points(domain: Domain) -> None:
    _require_members(domain, domain.sample(_COUNT, _rng()), "sample()")
    _require_members(domain, domain.boundary(200, _rng()), "boundary()")
    _require_members(domain, domain.corners().reshape(-1, len(domain.bounds()[0])), "corners()")


def _uniform(domain: Domain) -> None:
    samples = domain.sample(_COUNT, _rng(3)), Domain.sample(domain, _COUNT, _rng(4))
    centre = samples[1].mean(axis=0)
    moments = [np.hstack([points - centre, (points - centre) ** 2]) for points in samples]
    spread = np.sqrt((moments[0].var(axis=0) + moments[1].var(axis=0)) / _COUNT)
    require(
        (np.abs(moments[0].mean(axis=0) - moments[1].mean(axis=0)) <= _SIGMAS * spread).all(),
        "The points of sample() have another mean or variance than uniform points that pass "
        "contains(). It must cover the whole domain evenly; or remove it, and the default will.",
    )


def _domain_repeats(domain: Domain) -> None:
    require(
        np.array_equal(domain.sample(50, _rng()), domain.sample(50, _rng())),
        "sample() gives other points for the same seed. Draw from its argument rng only.",
    )


def _membership(domain: Domain) -> None:
    points = _rng().permutation(np.vstack([domain.sample(50, _rng()), _around(domain, 0.1, 50)]))
    require_untouched(domain.contains, points, "contains()")
    require_any_batch(domain.contains, points, "contains()")


DOMAIN_RULES = [
    Rule("shape", "has a box, a membership test and points of the right shapes", _shapes),
    Rule("box", "contains nothing outside its box", _box),
    Rule("points", "gives only points that it contains", _points),
    Rule("uniform", "samples itself uniformly", _uniform),
    Rule("repeats", "repeats with the same seed", _domain_repeats),
    Rule("membership", "tests each point on its own, and leaves it alone", _membership),
]


def _draws(sampler: Sampler, count: int) -> Iterator[tuple[Domain, Array]]:
    """Its points on each test domain that it does not decline."""
    for name in _SAMPLER_DOMAINS:
        domain = create("domain", BuiltInName(name))
        try:
            sampler.check(domain)
            points = checked_sample(sampler, domain, count, _rng())
            checked_weights(sampler, points, _rng())
        except Unsupported:
            continue
        yield domain, points


def _sampler_shapes(sampler: Sampler) -> None:
    require(list(_draws(sampler, 100)), f"It declines all of {', '.join(_SAMPLER_DOMAINS)}.")


def _inside(sampler: Sampler) -> None:
    for domain, points in _draws(sampler, _COUNT):
        _require_members(domain, points, "sample()")


def _count(sampler: Sampler) -> None:
    for count in 300, _COUNT:
        for domain, points in _draws(sampler, count):
            distinct = len(np.unique(points, axis=0))
            require(
                count / 2 <= distinct and len(points) <= 2 * count,
                f"Asked for {count} points on {domain.name}, it gives {len(points)}, of which "
                f"{distinct} are distinct. Stay within a factor of 2.",
            )


def _sampler_repeats(sampler: Sampler) -> None:
    for (_, first), (_, second) in zip(_draws(sampler, 100), _draws(sampler, 100), strict=True):
        require(
            np.array_equal(first, second),
            "It gives other points for the same seed. Draw from its argument rng only.",
        )


SAMPLER_RULES = [
    Rule("shape", "gives finite points of the right shape", _sampler_shapes),
    Rule("inside", "stays inside the domain", _inside),
    Rule("count", "gives about the count asked for", _count),
    Rule("repeats", "repeats with the same seed", _sampler_repeats),
]
