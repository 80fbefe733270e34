"""Measure one orthogonalizer on one test matrix."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import linalg

from vabench.base.arrays import Array
from vabench.base.errors import Unsupported
from vabench.base.seeds import stream
from vabench.cases.measured import Row
from vabench.cases.plan import MatrixSetting
from vabench.cases.timing import Stopwatch
from vabench.contracts.matrix import checked_matrix
from vabench.contracts.orthogonalizer import checked_qr, orthogonalizing


class MatrixMeasurer:
    """Measures factorizations. ``part`` gives the plugin of a kind and a label."""

    def __init__(self, part: Callable[[str, str], Any], repeats: int | None) -> None:
        self._part, self._repeats = part, repeats
        self._matrix = lru_cache(maxsize=1)(self._make_matrix)

    def measure(self, label: str, setting: MatrixSetting, row: Row) -> None:
        """Fill ``row``. What is measured before an exception stays in it."""
        A, cond = self._matrix(setting)
        row |= {"samples": A.shape[0], "basis_size": A.shape[1], "input_cond": cond}
        orthogonalizer = self._part("orthogonalizer", label)

        def arguments() -> tuple[Array, np.random.Generator]:
            draw = "orthogonalizer", label, setting.matrix, setting.level, setting.trial
            return A.copy(order="F"), stream(setting.seed, *draw)

        with orthogonalizing() as tally:
            Q, R = checked_qr(orthogonalizer, *arguments(), allow_singular=True)
        row |= quality(A, Q, R) | {"reductions": tally.reductions}
        del Q, R
        # On a small matrix the checks take as long as the factorization, so it is timed alone.
        watch = Stopwatch(self._repeats)
        while watch.wants_more() or watch.wants_retry():
            matrix, rng = arguments()
            with watch.timing():
                orthogonalizer.qr(matrix, rng)
        row |= watch.columns()

    def _make_matrix(self, s: MatrixSetting) -> tuple[Array, float]:
        """The matrix as the orthogonalizers get it, and its condition number."""
        rng = stream(s.seed, "matrix", s.matrix, s.level, s.trial)
        A = checked_matrix(self._part("matrix", s.matrix), s.level, rng, s.precision)
        sigma = linalg.svdvals(_in_double(A) / _scale_of(A), check_finite=False)
        return A, float(sigma[0] / sigma[-1]) if sigma[-1] else np.inf


def quality(A: Array, Q: Array, R: Array) -> Row:
    """How good the factors of A are. All is computed in double precision."""
    scale = _scale_of(A)  # Squares would overflow or vanish otherwise.
    A, Q, R = _in_double(A) / scale, _in_double(Q), _in_double(R) / scale
    gram = A.conj().T @ A
    return {
        "orthogonality_loss": _hermitian_norm(np.eye(len(R)) - Q.conj().T @ Q),
        "qr_residual": float(np.nan_to_num(np.linalg.norm(A - Q @ R), nan=np.inf, posinf=np.inf))
        / float(np.linalg.norm(A)),
        "cholesky_residual": _hermitian_norm(gram - R.conj().T @ R) / _hermitian_norm(gram),
    }


def _hermitian_norm(matrix: Array) -> float:
    if not np.isfinite(matrix).all():
        return np.inf
    return float(np.abs(np.linalg.eigvalsh(matrix)).max())


def _scale_of(A: Array) -> float:
    """A power of two near the largest entry, so that dividing by it rounds nothing."""
    largest = float(np.abs(A).max())
    if largest == 0:
        raise Unsupported("every entry of the matrix is zero")
    return float(np.ldexp(1.0, max(int(np.frexp(largest)[1]) - 1, -1000)))


def _in_double(array: Array) -> Array:
    return array.astype(np.result_type(array, float), copy=False)
