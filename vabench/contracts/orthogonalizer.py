"""Orthogonalizers: the ways to factor a tall matrix as QR."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from vabench.base.arrays import Array
from vabench.base.errors import Breakdown, InputError, PluginError, Unsupported
from vabench.contracts.look import Look
from vabench.contracts.plugin import Plugin

Steps = Iterator[Array | None]
_Sum = TypeVar("_Sum")
# By NumPy's letter for a type. Every other type of number works as float64.
_WORKING_TYPES: dict[str, type] = {
    **dict.fromkeys("ef", np.float32),
    **dict.fromkeys("DG", np.complex128),
    "F": np.complex64,
}


@dataclass
class Tally:
    """The reductions that were counted, and whether some factorization left its own uncounted."""

    counted: int | None = None
    incomplete: bool = False

    @property
    def reductions(self) -> int | None:
        """How many reductions were waited for, or ``None`` if that is not known."""
        return None if self.incomplete else self.counted


_tally: ContextVar[Tally | None] = ContextVar("tally", default=None)


class Orthogonalizer(Plugin):
    """A way to factor an M×N matrix, M ≥ N, real or complex, in the precision of that matrix.

    A plugin is a frozen dataclass that defines ``qr``. Its fields are its options. A
    ``numpy.linalg.LinAlgError`` that it raises is a breakdown.

    Attributes
    ----------
    name : str
        How ``--orthogonalizers`` selects it.
    look : Look
        The style of its curves.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class FromNumPy(vabench.Orthogonalizer):
    ...     name = "from-numpy"
    ...
    ...     def qr(self, matrix, rng):
    ...         return np.linalg.qr(matrix)
    >>> Q, R = FromNumPy().qr(np.eye(5, 2), np.random.default_rng(0))
    >>> Q.shape, R.shape
    ((5, 2), (2, 2))
    """

    look: ClassVar[Look] = Look()

    @abstractmethod
    def qr(self, matrix: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Factor a matrix, and leave it as it is.

        Parameters
        ----------
        matrix : numpy.ndarray
            M×N with M ≥ N. vabench passes float64, float32, complex128 or complex64. The built-in
            algorithms also take other numbers, which they convert by ``toolkit.working_matrix``.
        rng : numpy.random.Generator
            The only source of random numbers.

        Returns
        -------
        Q, R : numpy.ndarray
            Q is M×N with columns of length about 1, R is N×N and upper triangular, and ``Q @ R``
            is about the matrix. Both have the matrix's type.

        Examples
        --------
        >>> cgs = vabench.create("orthogonalizer", "cgs")
        >>> Q, R = cgs.qr(np.array([[3.0], [4.0]]), np.random.default_rng(0))
        >>> Q.ravel(), R.ravel()
        (array([0.6, 0.8]), array([5.]))
        """

    def columns(self, Q: Array, R: Array, rng: np.random.Generator) -> Steps:
        """Optional, for Arnoldi: a generator that factors in place, one column in each step.

        Before step k the caller writes a vector into the contiguous ``Q[:, k]``. The step turns it
        into column k of Q, fills ``R[:k + 1, k]``, which starts as zeros, and yields. It may not
        look at later columns, which depend on this one.

        A process that delays leaves ``Q[:, k]`` unfinished, with what it has removed so far in
        ``R[:k, k]``. It finishes that column in step k + 1, or after its last yield. The caller may
        rescale an unfinished vector, and change its column of R.

        Parameters
        ----------
        Q, R : numpy.ndarray
            The M×N and N×N arrays to fill, both column-major.
        rng : numpy.random.Generator
            The only source of random numbers.

        Yields
        ------
        None or numpy.ndarray
            None, unless the process delays. Then step 0 yields an empty array, and step k + 1 the
            k + 1 coefficients that give the unfinished vector from the finished columns.

        Examples
        --------
        >>> Q, R = np.array([[3.0], [4.0]]), np.zeros((1, 1))
        >>> list(vabench.create("orthogonalizer", "mgs").columns(Q, R, np.random.default_rng(0)))
        [None]
        >>> R
        array([[5.]])
        """
        raise Unsupported("this orthogonalizer cannot take one column at a time, as Arnoldi needs")

    @staticmethod
    def reduced(total: _Sum, count: int = 1) -> _Sum:
        """Count a reduction: a sum over all rows, for which every processor would have to wait.

        Parameters
        ----------
        total : object
            The sum. Sums that could travel in one message count once: pass them as a tuple.
        count : int
            How many reductions it took.

        Returns
        -------
        object
            ``total``, unchanged.

        Examples
        --------
        >>> vabench.Orthogonalizer.reduced(np.ones(3) @ np.ones(3))
        np.float64(3.0)
        """
        if (tally := _tally.get()) is not None:
            tally.counted = (tally.counted or 0) + count
        return total


@contextmanager
def orthogonalizing() -> Iterator[Tally]:
    """Count reductions, and raise a ``LinAlgError`` as the breakdown that it is.

    Yields
    ------
    Tally
        Its ``reductions`` is the count so far, or None if an orthogonalizer does not count its own.

    Examples
    --------
    >>> from vabench.toolkit import orthogonalizing
    >>> cholqr2 = vabench.create("orthogonalizer", "cholqr2")
    >>> with orthogonalizing() as tally:
    ...     Q, R = cholqr2.qr(np.eye(5, 2), np.random.default_rng(0))
    >>> tally.reductions
    2
    """
    outer, tally = _tally.get(), Tally()
    token = _tally.set(tally)
    try:
        with np.errstate(all="ignore"):  # The factors are checked instead.
            yield tally
    except np.linalg.LinAlgError as error:
        raise Breakdown(f"the orthogonalization broke down: {error}") from None
    finally:
        _tally.reset(token)
        if outer:
            outer.incomplete |= tally.incomplete
            if tally.counted:
                Orthogonalizer.reduced(None, tally.counted)


def working_matrix(matrix: ArrayLike, *, convert: bool = True) -> Array:
    """A tall matrix in one of the four types that LAPACK computes in.

    Parameters
    ----------
    matrix : array_like
        M×N with M ≥ N. Half precision becomes single. Integers, booleans and extended precision
        become double.
    convert : bool
        If False, another type is refused. That suits a matrix which is to be changed in place.

    Returns
    -------
    numpy.ndarray
        Of float64, float32, complex128 or complex64. It is a copy only if it had to be converted.

    Examples
    --------
    >>> from vabench.toolkit import working_matrix
    >>> working_matrix([[1], [2]]).dtype
    dtype('float64')
    """
    given = np.asarray(matrix)
    if given.dtype.kind not in "biufc" or given.ndim != 2 or len(given) < given.shape[1]:
        raise InputError(
            "An orthogonalizer needs a dense matrix of numbers with at least as many rows as "
            f"columns, not shape {given.shape} and entries of type {given.dtype}."
        )
    dtype = _WORKING_TYPES.get(given.dtype.char, np.float64)
    if given.dtype == dtype:
        return given
    if not convert:
        raise InputError(f"Cannot work in place in {given.dtype}. Use {dtype.__name__}.")
    try:
        with np.errstate(over="raise", under="raise"):
            return given.astype(dtype)
    except FloatingPointError:
        raise InputError(
            "The matrix has entries too large or too small for double precision. Scale it."
        ) from None


def checked_qr(
    orthogonalizer: Orthogonalizer,
    matrix: Array,
    rng: np.random.Generator,
    *,
    allow_singular: bool = False,
) -> tuple[Array, Array]:
    """Factor a matrix with any orthogonalizer, and check that the factors keep the contract.

    Parameters
    ----------
    orthogonalizer : Orthogonalizer
        The algorithm.
    matrix : numpy.ndarray
        M×N with M ≥ N. It is converted by `working_matrix`.
    rng : numpy.random.Generator
        For an algorithm that draws random numbers.
    allow_singular : bool
        Whether R may have a zero on its diagonal.

    Returns
    -------
    Q, R : numpy.ndarray
        The factors.

    Raises
    ------
    Breakdown
        If the algorithm gives up, the factors are not finite, or R is singular.
    PluginError
        If the factors have the wrong shape or type, or R is not triangular.

    Examples
    --------
    >>> from vabench.toolkit import checked_qr
    >>> mgs = vabench.create("orthogonalizer", "mgs")
    >>> checked_qr(mgs, np.array([[3.0], [4.0]]), np.random.default_rng(0))[1]
    array([[5.]])
    """

    def require(holds: object, rule: str) -> None:
        if not holds:
            raise PluginError(f"The orthogonalizer {orthogonalizer.name!r} must {rule}.")

    matrix = working_matrix(matrix)
    with orthogonalizing() as tally:
        factors = orthogonalizer.qr(matrix, rng)
        tally.incomplete |= tally.counted is None
    require(
        isinstance(factors, tuple | list)
        and len(factors) == 2
        and all(isinstance(factor, np.ndarray) for factor in factors),
        "return two arrays, Q and R",
    )
    (Q, R), (M, N) = map(np.asarray, factors), matrix.shape
    require(
        (Q.shape, R.shape) == ((M, N), (N, N)),
        f"give Q of shape {(M, N)} and R of shape {(N, N)}, not {Q.shape} and {R.shape}",
    )
    require(
        Q.dtype == R.dtype == matrix.dtype,
        f"give Q and R in the type of the matrix, {matrix.dtype}, not {Q.dtype} and {R.dtype}. "
        "Make new arrays with dtype=matrix.dtype",
    )
    if not (np.isfinite(R).all() and np.isfinite(Q).all()):
        raise Breakdown("the orthogonalization broke down: its factors are not finite")
    require(not np.tril(R, -1).any(), "give an upper triangular R, with zeros below the diagonal")
    if not (allow_singular or R.diagonal().all()):
        raise Breakdown("the orthogonalization broke down: R is singular")
    return Q, R


def checked_steps(
    orthogonalizer: Orthogonalizer, Q: Array, R: Array, rng: np.random.Generator
) -> Steps:
    """The steps of an orthogonalizer's ``columns``, checked to be one for each column.

    Parameters
    ----------
    orthogonalizer : Orthogonalizer
        The algorithm.
    Q, R, rng
        As for `Orthogonalizer.columns`.

    Yields
    ------
    None or numpy.ndarray
        What each step yields.

    Examples
    --------
    >>> from vabench.toolkit import checked_steps
    >>> Q, R = np.eye(5, 2, order="F"), np.zeros((2, 2), order="F")
    >>> cgs = vabench.create("orthogonalizer", "cgs")
    >>> list(checked_steps(cgs, Q, R, np.random.default_rng(0)))
    [None, None]
    """
    steps, taken = orthogonalizer.columns(Q, R, rng), 0
    for step in steps if isinstance(steps, Iterator) else ():
        if (taken := taken + 1) > len(R):
            break
        yield step
    if taken != len(R):
        raise PluginError(
            f"columns() of the orthogonalizer {orthogonalizer.name!r} must be a generator that "
            "yields once after each column."
        )
