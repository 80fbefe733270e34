"""Array types, row chunks, and the checks on arrays that come from outside."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vabench.base.errors import InputError

Array = NDArray[Any]
Box = tuple[Array, Array]
_NUMPY, _CELL = np.generic | np.ndarray, int | float | str | None

EPS = float(np.finfo(float).eps)
SMALLEST_NORMAL = float(np.finfo(float).smallest_normal)  # Below it, a reciprocal may overflow.
CHUNK_ENTRIES = 2**20  # 8 MB of doubles: large enough for BLAS, small enough for the L3 cache.


def row_chunks(rows: int, columns: int, entries: int = CHUNK_ENTRIES) -> Iterator[slice]:
    """Cut a matrix into pieces of whole rows, so that each stays in the cache.

    Parameters
    ----------
    rows, columns : int
        The size of the matrix.
    entries : int, optional
        About how many entries a piece has. It has at least 256 rows.

    Yields
    ------
    slice
        The rows of each piece.

    Examples
    --------
    >>> list(vabench.toolkit.row_chunks(3000, 512))
    [slice(0, 2048, None), slice(2048, 3000, None)]
    """
    step = max(256, entries // max(columns, 1))
    for start in range(0, rows, step):
        yield slice(start, min(start + step, rows))


def numeric(value: ArrayLike, name: str) -> Array:
    """``value`` as an array of float64 or complex128."""
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries. Remove those rows first.")
    try:
        array = np.asarray(value)
        if array.dtype.kind in "mMSU":
            raise TypeError(f"it holds {array.dtype}")
        return array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}.") from None


def count_distinct(table: Array, enough: int) -> int:
    """The number of distinct rows, or any number from ``enough`` up if there are that many."""
    # The start of the first column usually settles it.
    count = len(set(table[: 4 * enough, 0].tolist()))
    return count if count >= enough else len(np.unique(table, axis=0))


def read_only_copy(array: Array) -> Array:
    """A copy of ``array`` that refuses writes."""
    copy = np.array(array)
    copy.flags.writeable = False
    return copy


def plain_scalar(value: Any) -> Any:
    """A NumPy scalar as a Python one; anything else unchanged."""
    return value.item() if isinstance(value, _NUMPY) and not value.ndim else value


def is_cell(value: Any) -> bool:
    """Whether ``value`` can stand in a row."""
    return isinstance(value, _CELL)


def condition_number(matrix: Array) -> float:
    """κ₂, in double precision; infinite for a matrix that is singular or not finite."""
    wide = np.asarray(matrix) + np.zeros(1)
    if not 0 < (largest := np.abs(wide).max()) < np.inf:
        return np.inf
    # A power of two keeps the squares in range, and rounds nothing.
    scale = 2.0 ** max(int(np.frexp(largest)[1]) - 1, -1000)
    sigma = np.linalg.svd(wide / scale, compute_uv=False)
    with np.errstate(all="ignore"):
        return float(sigma[0] / sigma[-1])
