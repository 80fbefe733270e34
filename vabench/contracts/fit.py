"""What a method returns."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vabench.arrays import Array, numeric, row_chunks
from vabench.contracts.basis import Basis
from vabench.contracts.problem import Problem
from vabench.errors import Breakdown, InputError, PluginError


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
        from vabench.saved_fit import save_fit

        save_fit(self, path)

    def __repr__(self) -> str:
        return f"Fit(dim={self.dim}, basis_size={len(self.coefficients)}, info={self.info})"


def checked_fit(fit: Any, problem: Problem, method: str) -> Fit:
    """``fit`` with its parts in their standard form, if it keeps the contract."""

    def require(holds: object, rule: str) -> None:
        if not holds:
            raise PluginError(f"The method {method!r} {rule}.")

    require(
        isinstance(fit, Fit),
        f"must return vabench.Fit(basis, coefficients), but returned {type(fit).__name__}",
    )
    require(callable(fit.basis), "must give as Fit.basis a function of the points, not its values")
    coefficients = numeric(fit.coefficients, f"Fit.coefficients of the method {method!r}")
    require(
        coefficients.ndim == 1, f"must give coefficients of shape (N,), not {coefficients.shape}"
    )
    total, dim = problem.points.shape
    rows = None
    if fit.rows is not None:
        try:
            rows = np.arange(total)[np.asarray(fit.rows)].ravel()
        except IndexError:
            require(False, f"must give as Fit.rows integers below the number of samples, {total}")
    shape = (total if rows is None else len(rows), len(coefficients))
    weights, matrix = (None if x is None else np.asarray(x) for x in (fit.weights, fit.matrix))
    for name, part, wanted in ("weights", weights, shape[:1]), ("matrix", matrix, shape):
        if part is not None:
            require(
                part.shape == wanted,
                f"must give Fit.{name} of shape {wanted}, one row for each sample that it used, "
                f"not {part.shape}",
            )
    probe = problem.points[:2]
    got = np.shape(fit.basis(probe.copy()))
    require(
        got == (len(probe), shape[1]),
        f"must give a basis that maps {probe.shape} points to shape {(len(probe), shape[1])}, "
        f"one column for each coefficient, not {got}",
    )
    require(isinstance(fit.info, Mapping | None), "must give a dict as Fit.info")
    info = {str(key): plain_scalar(value) for key, value in (fit.info or {}).items()}
    for key, value in info.items():
        require(is_cell(value), f"may put only real numbers and text in Fit.info; {key!r} is not")
    if not np.isfinite(coefficients).all():
        raise Breakdown("the coefficients are not finite")
    return replace(
        fit,
        coefficients=coefficients,
        rows=rows,
        weights=weights,
        matrix=matrix,
        info=info,
        dim=dim,
    )


def plain_scalar(value: Any) -> Any:
    """A NumPy scalar as a Python one; anything else unchanged."""
    return value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value


def is_cell(value: Any) -> bool:
    """Whether ``value`` can stand in a row."""
    return isinstance(value, int | float | str | None)
