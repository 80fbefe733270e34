"""What every built-in orthogonalizer does before its algorithm starts."""

from abc import abstractmethod

import numpy as np
from numpy.random import Generator

from vabench import Orthogonalizer
from vabench.toolkit import Array, working_matrix


class InPlace(Orthogonalizer):
    """An algorithm that works in a column-major copy of the matrix, whose squares are in range."""

    def qr(self, matrix: Array, rng: Generator) -> tuple[Array, Array]:
        A = np.array(working_matrix(matrix), order="F")
        sizes = _extreme_sizes(A)
        if sizes is None:
            return self.factor(A, rng)
        A *= 1 / sizes
        Q, R = self.factor(A, rng)
        return Q, R * sizes

    @abstractmethod
    def factor(self, A: Array, rng: Generator) -> tuple[Array, Array]:
        """Q and R of the column-major A, which may be overwritten."""


def _extreme_sizes(A: Array) -> Array | None:
    """A power of two to divide each column by, or None if no square can overflow or underflow.

    Such a division rounds nothing. Columns share one power as far as they can, so that κ stays
    what it was.
    """
    limits = np.finfo(A.dtype)
    # A quarter of the exponents leaves room to square what is left of a column after projection.
    reach = limits.maxexp // 4
    with np.errstate(all="ignore"):
        squares = np.vecdot(A.T, A.T).real
    if ((squares > 4.0**-reach) & (squares < 4.0**reach)).all():
        return None
    exponents = np.frexp(np.abs(A).max(axis=0))[1]
    top = exponents.max(where=A.any(axis=0), initial=limits.minexp)
    exponents[exponents > top - reach] = top
    return np.ldexp(limits.dtype.type(1), exponents.clip(limits.minexp, -limits.minexp))
