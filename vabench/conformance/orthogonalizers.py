"""The rules for orthogonalizers. Being unstable is no offence, so every matrix has a small κ."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import Breakdown
from vabench.conformance.rules import Rule, Violation, announce, distance, require
from vabench.contracts.orthogonalizer import (
    Orthogonalizer,
    checked_qr,
    checked_steps,
    orthogonalizing,
)

Factoring = Callable[[Orthogonalizer, Array, np.random.Generator], tuple[Array, Array]]

_SHAPES = [(300, 37), (60, 1), (200, 8), (6, 6)]
_ROUNDING_ERRORS = 1000  # At κ = 3, even a residual of uκ² is well within this.
_LONGEST = 3.0  # A column that has unit length only in a sketch is within this factor of it.


def _matrices(*types: type) -> Iterator[Array]:
    """Matrices with κ = 3 and columns far from unit length, in both layouts."""
    rng = np.random.default_rng(0)
    for dtype in types:
        for place, (M, N) in enumerate(_SHAPES):
            parts = rng.standard_normal((2, M, N))
            entries = parts[0] + 1j * parts[1] if np.dtype(dtype).kind == "c" else parts[0]
            U, _, Vh = np.linalg.svd(entries, full_matrices=False)
            matrix = (U * np.linspace(30, 10, N)) @ Vh
            yield np.array(matrix, dtype, order="C" if place % 2 else "F")


def _factors(factor: Factoring, orthogonalizer: Orthogonalizer, A: Array) -> tuple[Array, Array]:
    announce()
    try:
        return factor(orthogonalizer, A, np.random.default_rng(1))
    except Breakdown as error:
        raise Violation(f"{_title(A)}, whose κ is 3, {error}.") from None


def _title(A: Array) -> str:
    return f"On a {len(A)}×{A.shape[1]} matrix of {A.dtype}"


def _by_columns(
    orthogonalizer: Orthogonalizer, A: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """As Arnoldi does it: a column is not there until its turn."""
    N = A.shape[1]
    Q, R = np.full(A.shape, np.nan, A.dtype, order="F"), np.zeros((N, N), A.dtype, order="F")
    Q[:, 0], held = A[:, 0], []
    with orthogonalizing():
        for k, coefficients in enumerate(checked_steps(orthogonalizer, Q, R, rng)):
            finished = k + (coefficients is None)
            held.append((Q[:, :finished].copy(), coefficients, Q[:, k].copy()))
            Q[:, k + 1 : k + 2] = A[:, k + 1 : k + 2]
    for k, (early, coefficients, _) in enumerate(held):
        require(
            np.array_equal(early, Q[:, : early.shape[1]], equal_nan=True),
            f"columns() changes a column of Q after step {k}, when Arnoldi has used it already.",
        )
        if k and coefficients is not None:
            require(
                np.shape(coefficients) == (k,)
                and distance(Q[:, :k] @ coefficients, held[k - 1][2]) <= _tolerance(A),
                f"step {k} of columns() must yield None, or the {k} coefficients of the vector "
                "that the step before left unfinished.",
            )
    return Q, R


def _tolerance(A: Array) -> float:
    return _ROUNDING_ERRORS * float(np.finfo(A.dtype).eps)


def _multiplies(factor: Factoring, types: list[type], orthogonalizer: Orthogonalizer) -> None:
    for A in _matrices(*types):
        Q, R = _factors(factor, orthogonalizer, A.copy(order="K"))
        error = distance(Q @ R, A)
        hint = " Conjugate where you transpose." if A.dtype.kind == "c" else ""
        require(error <= _tolerance(A), f"{_title(A)}, Q @ R misses it by {error:.1e}.{hint}")
        require(not np.tril(R, -1).any(), f"{_title(A)}, R is not upper triangular.")
        lengths = np.linalg.norm(Q, axis=0)
        require(
            lengths.min() > 1 / _LONGEST and lengths.max() < _LONGEST,
            f"{_title(A)}, the columns of Q have lengths from {lengths.min():.2g} to "
            f"{lengths.max():.2g}. They must be about 1.{hint}",
        )


def _complex(orthogonalizer: Orthogonalizer) -> None:
    _multiplies(checked_qr, [np.complex128], orthogonalizer)
    # A missing conjugate still gives A = QR. It shows as a loss that real matrices do not have.
    losses = []
    for dtype in np.float64, np.complex128:
        Q, _ = _factors(checked_qr, orthogonalizer, next(_matrices(dtype)))
        losses.append(np.linalg.norm(np.eye(Q.shape[1]) - Q.conj().T @ Q, 2))
    require(
        losses[1] <= max(1e-6, 100 * losses[0]),
        f"‖I − QᴴQ‖ is {losses[1]:.1e} on a complex matrix, and {losses[0]:.1e} on a real one like "
        "it. Conjugate where you transpose.",
    )


def _input(orthogonalizer: Orthogonalizer) -> None:
    for A in _matrices(np.float64):
        given = A.copy(order="K")
        _factors(checked_qr, orthogonalizer, given)
        require(np.array_equal(given, A), f"{_title(A)}, qr() changes it. Work on a copy.")


def _repeats(orthogonalizer: Orthogonalizer) -> None:
    for A in _matrices(np.float64):
        first, second = (_factors(checked_qr, orthogonalizer, A.copy())[0] for _ in range(2))
        require(
            distance(first, second) <= _tolerance(A),  # Threaded sums may come in any order.
            "Two factorizations with the same seed differ. Draw from rng only, and keep no state.",
        )


_SINGLE: list[type] = [np.float32, np.complex64]
RULES = [
    Rule(
        "factors",
        "gives A = QR, with a triangular R and columns of length about 1",
        partial(_multiplies, checked_qr, [np.float64]),
    ),
    Rule("input", "leaves its input alone", _input),
    Rule("complex", "factors complex matrices", _complex),
    Rule("single", "stays in single precision", partial(_multiplies, checked_qr, _SINGLE)),
    Rule("repeats", "repeats with the same seed", _repeats),
    Rule(
        "columns",
        "takes a column at a time, or says that it cannot",
        partial(_multiplies, _by_columns, [np.float64, np.complex128, *_SINGLE]),
    ),
]
