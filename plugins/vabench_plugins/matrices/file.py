"""A user's own matrix, from a file."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.random import Generator
from scipy import sparse

from vabench import InputError, Matrix
from vabench.toolkit import Array, VabenchWarning, require_matrix_size, working_matrix
from vabench_plugins.matrices.formats import read_matrix


@dataclass(frozen=True)
class File(Matrix):
    """Your own matrix, from a NumPy, MATLAB, Matrix Market, Harwell–Boeing, CSV or text file.

    It may be real or complex, and dense or sparse. It is factored as a dense matrix, so it needs at
    least as many rows as columns, and at most 2²⁷ entries. `transpose` swaps its rows and columns.
    If the file holds several arrays, `array` names the one to take, such as `X` or `Problem.A`.
    """

    name = "file"
    fixed = True
    path: Path
    array: str | None = None
    transpose: bool = False

    def __post_init__(self) -> None:
        # Reading it now reports a bad file before any case is run.
        object.__setattr__(self, "_shape", self._read().shape)

    def size(self, level: int) -> tuple[int, int]:
        return vars(self)["_shape"]

    def build(self, level: int, rng: Generator) -> Array:
        with warnings.catch_warnings(action="ignore", category=VabenchWarning):  # Given already.
            matrix = self._read()
        return working_matrix(matrix.toarray()) if sparse.issparse(matrix) else matrix

    def _read(self) -> Any:
        matrix = read_matrix(Path(self.path), self.array, self._require_size)
        matrix = matrix.T if self.transpose else matrix
        return matrix if sparse.issparse(matrix) else working_matrix(matrix)

    def _require_size(self, rows: int, columns: int) -> None:
        if self.transpose:
            rows, columns = columns, rows
        if 0 < rows < columns:
            cure = "Leave out" if self.transpose else "To factor its transpose, add the option"
            raise InputError(
                f"The matrix is {rows:,} × {columns:,}, and more columns than rows cannot be "
                f"orthogonal. {cure} transpose=True."
            )
        require_matrix_size(rows, columns)
