"""Domains given by a condition."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vabench import Domain, Formula, Unsupported
from vabench.toolkit import Array, Box
from vabench_plugins.domains.extent import Corner, corner_pair, in_box


@dataclass(frozen=True)
class Region(Domain):
    """The points of a box where a condition holds.

    For example region(where='x^2 + y^2 <= 1 and y >= 0', lower=[-1, 0], upper=[1, 1]).
    """

    name = "region"
    where: str
    lower: Corner
    upper: Corner

    def __post_init__(self) -> None:
        if not self._condition.is_condition:
            raise ValueError(f"{self.where!r} is not a condition. Compare it: '{self.where} <= 1'.")
        try:
            self.sample(1, np.random.default_rng(0))
        except Unsupported:
            raise ValueError(
                f"the region is empty, or too thin to find: {self.where!r} holds at none of two "
                "million points between lower and upper. Check the condition, or tighten the box."
            ) from None

    @cached_property
    def _condition(self) -> Formula:
        return Formula(self.where)

    def box(self) -> Box:
        return corner_pair(self.lower, self.upper, None, 1)

    def contains(self, points: Array) -> Array:
        return in_box(points, self.box()) & (self._condition.at(points) != 0)
