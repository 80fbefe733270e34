"""What a method returns."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

import numpy as np

from vabench.base.arrays import Array, row_chunks
from vabench.base.errors import Unsupported
from vabench.fits.archive import write_archive
from vabench.fits.basis import Basis, as_basis
from vabench.fits.derivatives import checked_order
from vabench.fits.equation import Equation
from vabench.fits.expansion import expand
from vabench.fits.inputs import located
from vabench.fits.origin import Origin
from vabench.fits.recorder import Recorder


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted polynomial, ``basis(points) @ coefficients``. Call it to evaluate it.

    Attributes
    ----------
    basis : maps (K, d) points to (K, N) values.
    coefficients : (N,), or (N, k) for k outputs. They belong to ``basis``: see ``monomials``.
    rows : the samples that the solve used, if not all of them.
    weights : what the solve multiplied each of those rows by, if not by one.
    matrix : the matrix that it really solved with, weights included, if it kept one.
    info : the method's own scalars, which become columns. A ``rank`` below N says that the solve
        was truncated.
    dim : the number of variables. vabench fills it in.
    names, degree : those of the inputs, if they had any; and as given or chosen. ``vabench.fit``
        fills them in.
    """

    basis: Callable[[Array], Array]
    coefficients: Array
    rows: Array | None = None
    weights: Array | None = None
    matrix: Array | None = None
    info: Mapping[str, Any] | None = None
    _: KW_ONLY
    dim: int | None = None
    names: tuple[str, ...] | None = None
    degree: int | tuple[int, ...] | None = None
    _origin: Origin | None = None

    def __call__(self, points: Any, *others: Any) -> Array:
        """The values at (K, d) points, at one point, or at an array for each variable, broadcast.

        The columns of a DataFrame are found by their names. Several outputs add a last axis.
        """
        return self._at((points, *others), self._values)

    def derivative(self, points: Any, order: int | Sequence[int] = 1) -> Array:
        """The derivative of ``order[j]`` along each axis j, shaped as the values are."""
        return self._at((points,), partial(self._derivative, order=order))

    def gradient(self, points: Any, *others: Any) -> Array:
        """The first derivatives, along a further last axis: (K, d), or (K, k, d)."""

        def gradient(table: Array) -> Array:
            orders = np.eye(table.shape[1], dtype=int).tolist()
            return np.stack([self._derivative(table, order) for order in orders], axis=-1)

        return self._at((points, *others), gradient)

    def standard_error(self, points: Any, *others: Any) -> Array:
        """That of the fitted value, for independent noise of σ/weights, σ from the residuals."""
        if self._origin is None:
            raise Unsupported(
                "Standard errors need the residuals, which this fit lacks, as one saved in format "
                "1 does. Fit the data again with vabench.fit."
            )
        errors = partial(self._origin.standard_errors, self.basis, self.coefficients.shape[1:])
        return self._at((points, *others), errors)

    def monomials(self) -> Array:
        """c[i, j] of xⁱyʲ, as ``numpy.polynomial`` takes it. Several outputs add a last axis.

        An ``AccuracyWarning`` says if doubles cannot hold the polynomial in this form.
        """
        table = self._equation().checked().table()
        return table if np.ndim(self.coefficients) > 1 else table[..., 0]

    def formula(self, names: str | Sequence[str] | None = None) -> Any:
        """The monomials as text, in the inputs' names or in these; for several outputs, a list."""
        names = [names] if isinstance(names, str) else self.names if names is None else list(names)
        texts = self._equation().shortened().checked().text(names)
        return texts if np.ndim(self.coefficients) > 1 else texts[0]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the polynomial to a file that ``vabench.load_fit`` reads."""
        kept = ("basis", "coefficients", "rows", "weights", "dim", "names", "degree")
        parts = {name: getattr(self, name) for name in kept}
        parts["_origin"] = self._origin and self._origin.without_samples()
        write_archive(path, parts, self.info or {})

    def __repr__(self) -> str:
        origin, shape = self._origin, np.shape(self.coefficients)
        basis = getattr(self.basis, "name", type(self.basis).__name__)
        facts = {
            "degree": self.degree,
            "space": origin and origin.space,
            "names" if self.names else "dim": self.names or self.dim,
            "outputs": shape[1] if shape[1:] else None,
            "samples": origin and origin.samples,
            "method": origin and origin.method,
            "info": self.info or None,
        }
        listed = ", ".join(f"{key}={value!r}" for key, value in facts.items() if value is not None)
        return (
            f"<Fit {listed}: {shape[0]} coefficients in the basis {basis!r}; "
            "for powers of the inputs, see .formula() and .monomials()>"
        )

    def _at(self, given: tuple[Any, ...], function: Callable[[Array], Array]) -> Array:
        """``function`` of (K, d) points, in chunks, laid out as the given points are."""
        by_coordinates = self._origin is not None and self._origin.by_coordinates
        points, mask = located(given, self.dim, self.names, by_coordinates)
        table = points.reshape(-1, points.shape[-1])
        if mask is not None:
            table = table[~mask.ravel()]
        chunks = row_chunks(len(table), len(self.coefficients))
        with np.errstate(all="ignore") if not len(table) else np.errstate():
            pieces = [function(table[rows]) for rows in chunks]
            values = np.concatenate(pieces or [function(np.zeros((1, table.shape[1])))[:0]])
        if mask is None:
            return values.reshape(points.shape[:-1] + values.shape[1:])[()]
        masked = np.ma.masked_all(mask.shape + values.shape[1:], values.dtype)
        masked[~mask] = values
        return masked

    def _values(self, points: Array) -> Array:
        if isinstance(self.basis, Basis):
            return self.basis.combine(points, self.coefficients)
        return self.basis(points) @ self.coefficients

    def _derivative(self, points: Array, order: int | Sequence[int]) -> Array:
        order = checked_order(order, points.shape[1])
        return as_basis(self.basis).derivative(points, order) @ self.coefficients

    def _equation(self) -> Equation:
        recorder = Recorder()
        members = as_basis(self.basis).record(recorder)
        coefficients = np.reshape(self.coefficients, (len(members), -1))
        terms = expand(recorder, members, coefficients, self.dim)
        if self._origin is None:
            return Equation(*terms)
        landmarks = self._origin.landmarks
        return Equation(*terms, landmarks, self(landmarks).reshape(len(landmarks), -1))
