"""Orthogonalizers: the ways to factor a tall matrix as QR."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import Breakdown, PluginError, Unsupported
from vabench.contracts.look import Look
from vabench.contracts.plugin import Plugin

Steps = Iterator[Array | None]
_Sum = TypeVar("_Sum")


@dataclass
class Tally:
    """How many reductions were waited for; ``None`` if nothing counted any."""

    reductions: int | None = None


_tally: ContextVar[Tally | None] = ContextVar("tally", default=None)


class Orthogonalizer(Plugin):
    """A way to factor an M×N matrix, M ≥ N, real or complex, in the precision of that matrix.

    A ``numpy.linalg.LinAlgError`` that it raises is a breakdown.
    """

    look: ClassVar[Look] = Look()

    @abstractmethod
    def qr(self, matrix: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Q, with columns of length about 1, and an upper triangular R, with matrix ≈ Q @ R."""

    def columns(self, Q: Array, R: Array, rng: np.random.Generator) -> Steps:
        """Optional, for Arnoldi: a generator that factors in place, one column in each step.

        Before step k the caller writes a vector into the contiguous ``Q[:, k]``. The step turns it
        into column k of Q, fills ``R[:k + 1, k]``, which starts as zeros, and yields. It may not
        look at later columns, which depend on this one.

        A process that delays leaves ``Q[:, k]`` unfinished, with what it has removed so far in
        ``R[:k, k]``. It finishes that column in step k + 1, or after its last yield. In place of
        None, step k + 1 yields the k + 1 coefficients that give the unfinished vector from the
        finished columns, and step 0 yields an empty array. The caller may rescale an unfinished
        vector, and change its column of R.
        """
        raise Unsupported("this orthogonalizer cannot take one column at a time, as Arnoldi needs")

    @staticmethod
    def reduced(total: _Sum, count: int = 1) -> _Sum:
        """Return ``total``, and count it as a sum over all rows that had to be waited for.

        Sums that could travel in one message count once: pass them together, as a tuple.
        """
        if (tally := _tally.get()) is not None:
            tally.reductions = (tally.reductions or 0) + count
        return total


@contextmanager
def orthogonalizing() -> Iterator[Tally]:
    """Count reductions, and raise a ``LinAlgError`` as the breakdown that it is."""
    outer, tally = _tally.get(), Tally()
    token = _tally.set(tally)
    try:
        with np.errstate(all="ignore"):  # The factors are checked instead.
            yield tally
    except np.linalg.LinAlgError as error:
        raise Breakdown(f"the orthogonalization broke down: {error}") from None
    finally:
        _tally.reset(token)
        if outer and tally.reductions:
            Orthogonalizer.reduced(None, tally.reductions)


def checked_qr(
    orthogonalizer: Orthogonalizer,
    matrix: Array,
    rng: np.random.Generator,
    *,
    allow_singular: bool = False,
) -> tuple[Array, Array]:
    """The factors of ``matrix``, if they keep the contract, are finite, and R can be inverted."""

    def require(holds: object, rule: str) -> None:
        if not holds:
            raise PluginError(f"The orthogonalizer {orthogonalizer.name!r} must {rule}.")

    with orthogonalizing():
        factors = orthogonalizer.qr(matrix, rng)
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
    """The steps of ``columns``, if there is exactly one for each column."""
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
