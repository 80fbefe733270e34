"""What a fit remembers of how it was made."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from vabench.base.arrays import Array
from vabench.fits.scatter import Residuals, Scatter
from vabench.fits.side_by_side import SideBySide


@dataclass(frozen=True, eq=False)
class Origin:
    """The method's and the space's labels, the number of samples, and a few of their points.

    ``scatters`` has one entry for each group of outputs that were fitted together, and ``outputs``
    lists that group. ``by_coordinates`` says that the points came as an array for each variable.
    """

    method: str
    space: str
    samples: int
    landmarks: Array
    by_coordinates: bool
    scatters: tuple[Residuals | Scatter, ...]
    outputs: tuple[Array, ...]

    def standard_errors(
        self, basis: Callable[[Array], Array], outputs: tuple[int, ...], points: Array
    ) -> Array:
        """Those of the fit with this basis at (K, d) points, of shape (K, *outputs)."""
        parts = basis.parts if isinstance(basis, SideBySide) else (basis,)
        bases = cycle(part(points) for part in parts)  # One part may serve every group.
        errors = np.empty((len(points), sum(map(len, self.outputs))))
        for scatter, group, U in zip(self._settled(), self.outputs, bases, strict=False):
            errors[:, group] = scatter.errors(U)
        return errors.reshape(len(points), *outputs)

    def without_samples(self) -> "Origin":
        """What is saved: its size does not grow with the data."""
        return replace(self, scatters=self._settled())

    def _settled(self) -> tuple[Scatter, ...]:
        return tuple(each if isinstance(each, Scatter) else each.scatter for each in self.scatters)
