"""What a method returns."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vabench.base.arrays import Array, numeric, row_chunks
from vabench.base.errors import InputError
from vabench.fits.archive import write_archive
from vabench.fits.basis import Basis


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted polynomial, ``basis(points) @ coefficients``. Call it to evaluate it.

    Attributes
    ----------
    basis : maps (K, d) points to (K, N) values.
    coefficients : (N,)
    rows : the samples that the solve used, if not all of them.
    weights : what the solve multiplied each of those rows by, if not by one.
    matrix : the matrix that it really solved with, weights included, if it kept one.
    matrix_sample : in place of ``matrix``, some row numbers of it, (S,), and those rows, (S, N).
    info : the method's own scalars, which become columns. A ``rank`` below N says that the solve
        was truncated.
    dim : the number of variables. vabench fills it in.
    """

    basis: Callable[[Array], Array]
    coefficients: Array
    rows: Array | None = None
    weights: Array | None = None
    matrix: Array | None = None
    info: Mapping[str, Any] | None = None
    dim: int | None = field(default=None, kw_only=True)
    matrix_sample: tuple[Array, Array] | None = field(default=None, kw_only=True)

    def __call__(self, points: ArrayLike) -> Array:
        """The values at (K, d) points. In one variable, (K,) or a number will do."""
        array = numeric(points, "points")
        single = array.ndim == 0 or (array.ndim == 1 and self.dim not in (None, 1))
        table = array.reshape(1, -1) if single else array[:, None] if array.ndim == 1 else array
        if table.ndim != 2 or self.dim not in (None, table.shape[1]):
            raise InputError(f"points must have shape (K, {self.dim or 'd'}), not {array.shape}.")
        pieces = [
            self._evaluate(table[rows]) for rows in row_chunks(len(table), len(self.coefficients))
        ]
        values = np.concatenate(pieces) if pieces else np.empty(0)
        return values[0] if single else values

    def _evaluate(self, points: Array) -> Array:
        if isinstance(self.basis, Basis):
            return self.basis.combine(points, self.coefficients)
        return self.basis(points) @ self.coefficients

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the polynomial to a file that ``vabench.load_fit`` reads."""
        parts = ("basis", "coefficients", "rows", "weights", "dim")  # Not the matrix.
        write_archive(path, {name: getattr(self, name) for name in parts}, self.info or {})

    def __repr__(self) -> str:
        return f"Fit(dim={self.dim}, basis_size={len(self.coefficients)}, info={self.info})"
