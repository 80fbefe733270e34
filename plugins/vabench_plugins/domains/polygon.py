"""Domains from an outline in a file."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from vabench import Domain
from vabench.toolkit import Array, Box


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
