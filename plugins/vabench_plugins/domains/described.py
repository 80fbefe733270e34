"""Domains that a user describes: by a condition, or by an outline in a file."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from vabench import Domain, Formula, Unsupported
from vabench.toolkit import Array, Box
from vabench_plugins.domains.polytopes import Corner, corner_pair, in_box


@dataclass(frozen=True)
class Region(Domain):
    """The points of a box where a condition holds.

    For example region(where='x^2 + y^2 <= 1 and y >= 0', lower=[-1, 0], upper=[1, 1]).
    """

    name = "region"
    title_option = "where"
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


@dataclass(frozen=True)
class Polygon(Domain):
    """A planar outline, with holes and several parts, from GeoJSON, WKT or a table of vertices.

    `feature` picks one of several in a file: by name, by position from 0, or as in 'id=7'.
    """

    name = "polygon"
    path: str
    feature: int | str | None = None

    def __post_init__(self) -> None:
        self.box()

    @cached_property
    def _outline(self) -> Any:
        from vabench_plugins.domains.outlines import read_outline  # shapely takes 0.1 s to load.

        return read_outline(Path(self.path), self.feature)

    def box(self) -> Box:
        return np.array(self._outline.bounds[:2]), np.array(self._outline.bounds[2:])

    def contains(self, points: Array) -> Array:
        import shapely

        shapely.prepare(self._outline)  # Pickling drops the index; this is free once it exists.
        return shapely.intersects_xy(self._outline, points[:, 0], points[:, 1])

    def corners(self) -> Array:
        import shapely

        return np.unique(shapely.get_coordinates(self._outline), axis=0)
