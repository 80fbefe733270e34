"""What a reader is asked for, and the checks that every format needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from vabench import InputError
from vabench.toolkit import Array, did_you_mean

_NAMES_SHOWN = 8
_HERMITIAN_ROUNDING = 1e-6  # A computed diagonal may be this far from real, in single precision.


@dataclass(frozen=True)
class MatrixRequest:
    """The name of the array that is wanted, if any, and the caller's check of its size."""

    name: str | None
    require_size: Callable[[int, int], None]

    def require_shape(self, shape: Sequence[int]) -> None:
        if len(shape) != 2 or min(shape) < 0:
            raise InputError(f"The array has shape {shape}. Save a matrix, with rows and columns.")
        self.require_size(*map(int, shape))

    def require_no_name(self) -> None:
        if self.name is not None:
            raise InputError("It holds one matrix, which has no name. Leave out the option array.")


def choose(names: list[str], name: str | None) -> str:
    """The array of that name, or the only one."""
    if name in names or (name is None and len(names) == 1):
        return name or names[0]
    if not names:
        raise InputError("It holds no array. Save the matrix again.")
    listed = ", ".join(names[:_NAMES_SHOWN] + (["…"] if len(names) > _NAMES_SHOWN else []))
    if name is None:
        raise InputError(
            f"It holds {len(names)} arrays: {listed}. Choose one, as in "
            f"file(..., array={names[0]})."
        )
    raise InputError(f"It has no array {name!r}.{did_you_mean(name, names)} It holds {listed}.")


def from_entries(values: Array, rows: Array, columns: Array, shape: tuple[int, int]) -> Any:
    """The sparse matrix with these entries, counted from 0. Those in one place are added up."""
    inside = (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])
    if not inside.all():
        k = inside.argmin()
        raise InputError(
            f"It has an entry in row {rows[k] + 1.0:.0f}, column {columns[k] + 1.0:.0f}, outside "
            f"its size of {shape[0]:,} × {shape[1]:,}. Rows and columns count from 1."
        )
    matrix = sparse.coo_array((values, (rows.astype(int), columns.astype(int))), shape)
    with np.errstate(all="ignore"):  # The caller checks that the sums are finite.
        matrix.sum_duplicates()
    return matrix


def from_columns(values: Array, rows: Array, starts: Array, shape: tuple[int, int]) -> Any:
    """The same, where the entries of column j are those from ``starts[j]`` to the next start."""
    require_starts(starts, shape[1], len(rows))
    columns = np.repeat(np.arange(shape[1]), np.diff(starts).astype(int))
    return from_entries(values, rows, columns, shape)


def require_starts(starts: Array, columns: int, entries: int) -> None:
    ends = len(starts) == columns + 1 and starts[0] == 0 and starts[-1] == entries
    if not (ends and (starts[1:] >= starts[:-1]).all()):
        raise InputError(
            "Its pointers to the start of each column or row do not rise from the first entry to "
            "the last. Save it again."
        )


def require_square(shape: tuple[int, int], symmetry: str) -> None:
    if symmetry != "general" and shape[0] != shape[1]:
        raise InputError(
            f"Its header calls it {symmetry}, and such a matrix is square, but its size is "
            f"{shape[0]:,} × {shape[1]:,}. Mend the header."
        )


def mirror(matrix: Any, symmetry: str) -> Any:
    """The entries that those of a sparse or dense matrix imply across the diagonal."""
    if symmetry == "hermitian":
        return matrix.T.conj()
    return -matrix.T if symmetry == "skew-symmetric" else matrix.T


def filled_in(given: Any, symmetry: str) -> Any:
    """The whole of a sparse matrix, of which one triangle is given. Both may be, if they agree."""
    if symmetry == "general" or not np.isfinite(given.data).all():
        return given
    diagonal = given.diagonal()
    require_diagonal(diagonal, symmetry)
    off = (sparse.triu(given, 1) + sparse.tril(given, -1)).tocsr()
    implied = mirror(off, symmetry)
    twice = (off != 0).multiply(implied != 0)
    for row, column in np.transpose(twice.multiply(off != implied).nonzero())[:1]:
        raise InputError(
            f"Its header calls it {symmetry}, but it has {off[row, column]} in row {row + 1}, "
            f"column {column + 1}, and {off[column, row]} across the diagonal. Give one triangle, "
            "or mend the header."
        )
    return (given + (implied - implied.multiply(twice))).tocoo()


def require_diagonal(diagonal: Array, symmetry: str) -> None:
    if symmetry == "hermitian":
        wrong = np.abs(diagonal.imag) > _HERMITIAN_ROUNDING * np.abs(diagonal).max(initial=0)
    else:
        wrong = (diagonal != 0) & (symmetry == "skew-symmetric")
    for k in np.flatnonzero(wrong)[:1]:
        raise InputError(
            f"Its header calls it {symmetry}, but such a matrix cannot have {diagonal[k]} on its "
            f"diagonal, as in row {k + 1}. Mend the entry or the header."
        )
