"""What either recurrence returns, or raises."""

from dataclasses import dataclass

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.bases.block.chunked import ChunkedBasis


class Unsafe(Exception):
    """This way to the fit cannot be trusted on these points."""


@dataclass(frozen=True, eq=False)
class BlockSolution:
    """The basis, the coefficients, Q (M, N) if kept, and the recurrence, bits and weights used."""

    basis: ChunkedBasis
    coefficients: Array
    Q: Array | None
    recurrence: str
    bits: int
    weights: Array | None = None


def weighted(values: Array, weights: Array) -> Array:
    """The targets: each row of the (k, M) values times the weights."""
    return values if (weights == 1).all() else values * weights


def projected(targets: Array, Q: Array) -> Array:
    """The (k, N) coefficients of the (k, M) targets. A second round removes rounding."""
    coefficients = (targets.conj() @ Q).conj() / len(Q)
    residuals = (targets.T - Q @ coefficients.T).T
    return np.asarray(coefficients + (residuals.conj() @ Q).conj() / len(Q))


def power_of_two(sizes: Array) -> Array:
    """A power of two of at least each size, or 1 for 0. Dividing by it rounds nothing."""
    return np.ldexp(1.0, np.minimum(np.frexp(sizes)[1], 1023))
