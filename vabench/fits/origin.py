"""What a fit remembers of how it was made."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import cycle, islice

import numpy as np

from vabench.base.arrays import Array
from vabench.fits.scatter import Residuals, Scatter
from vabench.fits.side_by_side import SideBySide


@dataclass(frozen=True, eq=False)
class Origin:
    """The method's and the space's labels, the number of samples, and a few of their points.

    ``scatters`` has one entry for each group of outputs that were fitted together, and ``outputs``
    lists that group. ``by_coordinates`` says that the points came as an array for each variable.
    ``notes`` are the sentences of its summary.
    """

    method: str
    space: str
    samples: int
    landmarks: Array
    by_coordinates: bool
    scatters: tuple[Residuals | Scatter, ...]
    outputs: tuple[Array, ...]
    notes: tuple[str, ...] = ()

    def parts_of(self, basis: Callable[[Array], Array]) -> list[Callable[[Array], Array]]:
        """The basis of each group of outputs. One may serve them all."""
        parts = basis.parts if isinstance(basis, SideBySide) else (basis,)
        return list(islice(cycle(parts), len(self.outputs)))

    def standard_errors(
        self, basis: Callable[[Array], Array], outputs: tuple[int, ...], points: Array
    ) -> Array:
        """Those of the fit with this basis at (K, d) points, of shape (K, *outputs)."""
        errors, parts = np.empty((len(points), sum(map(len, self.outputs)))), self.parts_of(basis)
        values = {id(part): part(points) for part in {id(part): part for part in parts}.values()}
        for scatter, group, part in zip(self.settled(), self.outputs, parts, strict=True):
            errors[:, group] = scatter.errors(values[id(part)])
        return errors.reshape(len(points), *outputs)

    def without_samples(self) -> "Origin":
        """What is saved: its size does not grow with the data."""
        return replace(self, scatters=self.settled())

    def settled(self) -> tuple[Scatter, ...]:
        return tuple(each if isinstance(each, Scatter) else each.scatter for each in self.scatters)
