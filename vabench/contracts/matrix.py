"""Test matrices, on which orthogonalizers are compared."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from numbers import Integral, Real
from typing import ClassVar

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import InputError, PluginError, Unsupported
from vabench.base.limits import MAX_BASIS_SIZE, within
from vabench.contracts.plugin import Plugin, label

MAX_MATRIX_ENTRIES = 2**27  # 1 GB of doubles. A case holds several arrays of that size.


class Matrix(Plugin):
    """A family of tall matrices, which grow harder to orthogonalize as the level rises.

    A plugin is a frozen dataclass that defines ``build``. Its fields are its options.

    Attributes
    ----------
    name : str
        How ``--matrices`` selects it.
    fixed : bool
        True for a single matrix, such as one from a file. ``--levels`` does not apply to it.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Hilbert(vabench.Matrix):
    ...     name = "hilbert"
    ...     rows: int = 100
    ...
    ...     def build(self, level, rng):
    ...         return 1 / (np.arange(self.rows)[:, None] + np.arange(level) + 1)
    >>> Hilbert().build(5, np.random.default_rng(0)).shape
    (100, 5)
    """

    fixed: ClassVar[bool] = False

    @abstractmethod
    def build(self, level: int, rng: np.random.Generator) -> Array:
        """Make the matrix of one level.

        Parameters
        ----------
        level : int
            Which matrix of the family. Raise ``vabench.Unsupported`` if there is none.
        rng : numpy.random.Generator
            The only source of random numbers, so that all orthogonalizers get the same matrix.

        Returns
        -------
        numpy.ndarray
            M×N with M ≥ N, real or complex. It is factored as it is, without scaling.

        Examples
        --------
        >>> laeuchli = vabench.create("matrix", "laeuchli(rows=3, columns=2)")
        >>> laeuchli.build(1, np.random.default_rng(0)).tolist()
        [[1.0, 1.0], [0.1, 0.0], [0.0, 0.1]]
        """

    def levels(self) -> Sequence[int]:
        """The levels that a run takes unless ``--levels`` names others.

        Returns
        -------
        sequence of int
            By default 1 to 16.

        Examples
        --------
        >>> vabench.create("matrix", "glued").levels()
        range(1, 9)
        """
        return (1,) if self.fixed else range(1, 17)

    def size(self, level: int) -> tuple[int, int] | None:
        """The size of a matrix, from which a run plans its memory.

        Parameters
        ----------
        level : int
            Which matrix of the family.

        Returns
        -------
        tuple of int, or None
            M and N, or by default None: they are not known without building the matrix.

        Examples
        --------
        >>> vabench.create("matrix", "glued").size(3)
        (500, 60)
        """
        return None


def require_matrix_size(rows: int, columns: int) -> None:
    """Refuse a size that is empty, wide or past the limits.

    Parameters
    ----------
    rows, columns : int
        The size of a test matrix, which need not exist yet.

    Raises
    ------
    InputError
        Unless 1 ≤ columns ≤ rows, with at most 20,000 columns and 2²⁷ entries.

    Examples
    --------
    >>> from vabench.toolkit import require_matrix_size
    >>> require_matrix_size(1000, 50)
    """
    size = f"{rows:,} × {columns:,}"
    if min(rows, columns) < 1:
        raise InputError(f"The matrix is {size}. It needs at least one row and one column.")
    if rows < columns:
        raise InputError(
            f"The matrix is {size}, and more columns than rows cannot be orthogonal. Transpose "
            "it, or take fewer columns."
        )
    within("The number of columns", columns, MAX_BASIS_SIZE, "Take fewer columns.")
    within(
        f"The number of entries of a dense {size} matrix",
        rows * columns,
        MAX_MATRIX_ENTRIES,
        "Take fewer rows or columns.",
    )


def checked_levels(family: Matrix, asked: Sequence[int] | None = None) -> list[int]:
    """The levels to run: those ``asked`` for, if any are and they apply, or the family's own."""
    if asked is not None and not family.fixed:
        return list(asked)
    own = family.levels()
    levels = list(own) if np.iterable(own) else []
    if not levels or not all(isinstance(level, Integral) for level in levels):
        raise PluginError(
            f"levels() of the matrix {family.name!r} must return whole numbers, such as "
            f"range(1, 17), not {own!r}."
        )
    return [int(level) for level in levels]


def checked_sizes(family: Matrix, asked: Sequence[int] | None) -> dict[int, tuple[int, int] | str]:
    """For each level to run, M and N, which are 0 if unknown; or the reason why it is skipped."""
    sizes: dict[int, tuple[int, int] | str] = {}
    for level in checked_levels(family, asked):
        try:
            size = family.size(level)
        except Unsupported as reason:
            sizes[level] = str(reason)
            continue
        pair = [0, 0] if size is None else list(size) if np.iterable(size) else []
        if len(pair) != 2 or not all(isinstance(n, Real) and 0 <= n < math.inf for n in pair):
            raise PluginError(
                f"size() of the matrix {family.name!r} must return its rows and columns, such as "
                f"(500, 60), or None; not {size!r}."
            )
        sizes[level] = int(pair[0]), int(pair[1])
    return sizes


def checked_matrix(
    family: Matrix, level: int, rng: np.random.Generator, precision: str = "double"
) -> Array:
    """A new column-major copy of the matrix of this level, rounded to ``precision``.

    A level whose matrix has no usable size, or does not fit the precision, is ``Unsupported``.
    """
    where = f"At level {level}, the matrix {label(family)}"
    built = family.build(level, rng)
    matrix = np.asarray(built)
    if matrix.ndim != 2 or matrix.dtype.kind not in "biufc" or np.ma.is_masked(built):
        raise PluginError(
            f"{where} must be a dense two-dimensional array of numbers. build() gave "
            f"{type(built).__name__} with shape {matrix.shape} and entries of type {matrix.dtype}."
        )
    try:
        require_matrix_size(*matrix.shape)
    except InputError as error:
        raise Unsupported(f"at level {level}: {error}") from None
    if not np.isfinite(matrix).all():
        raise PluginError(
            f"{where} has entries that are NaN or infinite. If there is no such level, raise "
            "vabench.Unsupported in build()."
        )
    real = {"double": np.float64, "single": np.float32}[precision]
    with np.errstate(over="ignore", under="ignore"):
        dtype = np.result_type(real, 1j) if matrix.dtype.kind == "c" else real
        rounded = np.array(matrix, dtype, order="F")
    if not np.isfinite(rounded).all() or (rounded.any(axis=0) != matrix.any(axis=0)).any():
        raise Unsupported(f"its entries are too large or too small for {precision} precision")
    return rounded
