"""Test matrices, on which orthogonalizers are compared."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from vabench.base.arrays import Array
from vabench.contracts.plugin import Plugin


class Matrix(Plugin):
    """A family of tall matrices, which grow harder to orthogonalize as the level rises."""

    @abstractmethod
    def build(self, level: int, rng: np.random.Generator) -> Array:
        """The M×N matrix of this level, M ≥ N, real or complex, in double precision."""

    def levels(self) -> Sequence[int]:
        """The levels that a run takes unless ``--levels`` names others."""
        return range(1, 17)

    def size(self, level: int) -> tuple[int, int] | None:
        """M and N at this level, if they are known without building the matrix."""
        return None


def checked_matrix(family: Matrix, level: int, rng: np.random.Generator) -> Array:
    """The matrix of this level, in double precision."""
    matrix = np.asarray(family.build(level, rng))
    return matrix.astype(complex if np.iscomplexobj(matrix) else float)
