"""One basis out of several, for outputs that could not share one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vabench.base.arrays import Array
from vabench.fits.basis import Basis, as_basis
from vabench.fits.recorder import Recorder


@dataclass(frozen=True, eq=False)
class SideBySide(Basis):
    """The polynomials of each part, one part after another."""

    name = "side-by-side"
    parts: tuple[Callable[[Array], Array], ...]

    def __call__(self, points: Array) -> Array:
        return np.hstack([part(points) for part in self.parts])

    def record(self, recorder: Recorder) -> Array:
        return np.concatenate([as_basis(part).record(recorder) for part in self.parts])

    def derivative(self, points: Array, order: tuple[int, ...]) -> Array:
        return np.hstack([as_basis(part).derivative(points, order) for part in self.parts])
