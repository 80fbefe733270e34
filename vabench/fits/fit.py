"""What a method returns."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from vabench.base.arrays import Array, row_chunks
from vabench.base.errors import Unsupported
from vabench.fits.archive import write_archive
from vabench.fits.basis import Basis, as_basis
from vabench.fits.equation import Equation, expand
from vabench.fits.inputs import located, warn_if_rounded
from vabench.fits.recorder import Recording, checked_order
from vabench.fits.scatter import Origin
from vabench.fits.summary import FitSummary, covariance_of, summary_of

# The fields that are columns too: each with its key in ``info``, and its type. Words stand first.
_IN_INFO = (
    ("solve_rank", "rank", Real),
    ("solve_objective", "objective", str),
    ("basis_bits", "bits", Real),
    ("basis_precision", "precision", str),
)


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted polynomial, ``basis(points) @ coefficients``. Call it to evaluate it.

    Parameters
    ----------
    basis : callable
        Maps (K, d) points to the (K, N) values of N polynomials.
    coefficients : ndarray
        (N,), or (N, k) for k outputs. They belong to ``basis``; for those of powers of the
        inputs, see ``monomials`` and ``summary``.
    rows : ndarray, optional
        The samples that the solve used, if not all of them.
    weights : ndarray, optional
        What the solve multiplied each of those rows by, if not by one.
    matrix : ndarray, optional
        The matrix that it really solved with, weights included, if it kept one.
    info : dict, optional
        The method's own scalars, which become columns.
    other_matrices : dict, optional
        By name, any other matrices that it factored, or their triangular factors. The largest
        condition number among these and ``matrix`` is the column ``worst_cond``.
    solve_rank : int, optional
        The directions that the solve kept. Fewer than N say that it was truncated.
    solve_objective : str, optional
        ``"max"`` if it minimizes the largest error, and not a sum of squares.
    basis_bits : int, optional
        More than 53 if the basis is evaluated beyond double precision, and confirms its own values.
    basis_precision : str, optional
        ``"double"`` or ``"single"``, if an orthogonalizer made the basis. These four are also the
        entries ``rank``, ``objective``, ``bits`` and ``precision`` of ``info``; give either form.
    solve_penalty : ndarray, optional
        The rows L that a regularized solve put under its matrix B, to minimize ‖Bc − wf‖² + ‖Lc‖².
    dim : int, optional
        The number of variables. vabench fills it in.
    names, degree : optional
        The inputs' names, if they had any, and the degree as given or chosen. ``vabench.fit``
        fills them in.

    Examples
    --------
    >>> line = vabench.Fit(lambda points: points ** [0, 1], np.array([1.0, 2.0]))
    >>> line([0, 3]).tolist()
    [1.0, 7.0]
    """

    basis: Callable[[Array], Array]
    coefficients: Array
    rows: Array | None = None
    weights: Array | None = None
    matrix: Array | None = None
    info: Mapping[str, Any] | None = None
    _: KW_ONLY
    other_matrices: Mapping[str, Array] | None = None
    solve_rank: int | None = None
    solve_objective: str | None = None
    basis_bits: int | None = None
    basis_precision: str | None = None
    solve_penalty: Array | None = None
    dim: int | None = None
    names: tuple[str, ...] | None = None
    degree: int | tuple[int, ...] | None = None
    _origin: Origin | None = None
    _read: tuple[Any, ...] = (None,) * len(_IN_INFO)

    def __post_init__(self) -> None:
        """Keep the fields and ``info`` in step, whichever of them is given or replaced."""
        if not isinstance(self.info, Mapping | None):
            return  # The method's contract names that fault.
        for (name, key, kind), last in zip(_IN_INFO, self._read, strict=True):
            if (value := getattr(self, name)) != last:
                own = {} if value is None else {key: value}
                rest = {k: v for k, v in (self.info or {}).items() if k != key}
                object.__setattr__(self, "info", own | rest if kind is str else rest | own)
            value = (self.info or {}).get(key)
            object.__setattr__(self, name, value if isinstance(value, kind) else None)
        object.__setattr__(self, "_read", tuple(getattr(self, name) for name, _, _ in _IN_INFO))

    def __call__(self, points: Any, *others: Any) -> Array:
        """Evaluate the polynomial.

        Parameters
        ----------
        points, *others : array_like
            (K, d) points, one point, or an array for each variable, which are broadcast. The
            columns of a DataFrame are found by their names.

        Returns
        -------
        ndarray
            Shaped and masked as the points are. Several outputs add a last axis.

        Examples
        --------
        >>> fit = vabench.fit([0, 1, 2, 3], [1, 2, 5, 10], degree=2)
        >>> fit([4, 5]).round(9).tolist()
        [17.0, 26.0]
        """
        return self._at((points, *others), self._values)

    def derivative(self, points: Any, order: int | Sequence[int] = 1) -> Array:
        """Evaluate a derivative.

        Parameters
        ----------
        points : array_like
            Where to evaluate, as in calling the fit. Give a grid as a tuple, ``(X, Y)``.
        order : int or sequence of int, optional
            How often to differentiate along each axis.

        Returns
        -------
        ndarray
            Shaped as the values are.

        Examples
        --------
        >>> fit = vabench.fit([0, 1, 2, 3], [1, 2, 5, 10], degree=2)
        >>> fit.derivative([3]).round(9).tolist()
        [6.0]
        """
        return self._at((points,), partial(self._derivative, order=order))

    def gradient(self, points: Any, *others: Any) -> Array:
        """Evaluate the first derivatives.

        Parameters
        ----------
        points, *others : array_like
            Where to evaluate, as in calling the fit.

        Returns
        -------
        ndarray
            (K, d), or (K, k, d) for k outputs.

        Examples
        --------
        >>> fit = vabench.fit([0, 1, 2, 3], [1, 2, 5, 10], degree=2)
        >>> fit.gradient([3]).round(9).tolist()
        [[6.0]]
        """

        def gradient(table: Array) -> Array:
            orders = np.eye(table.shape[1], dtype=int).tolist()
            return np.stack([self._derivative(table, order) for order in orders], axis=-1)

        return self._at((points, *others), gradient)

    def standard_error(self, points: Any, *others: Any) -> Array:
        """Estimate the standard error of the fitted value, which is not that of a new reading.

        It assumes independent noise of σ/weights, and estimates σ from the residuals; or, if the
        fit was given ``sigma``, noise of that size.

        Parameters
        ----------
        points, *others : array_like
            Where to evaluate, as in calling the fit.

        Returns
        -------
        ndarray
            Shaped as the values are.

        Examples
        --------
        >>> fit = vabench.fit([0, 1, 2, 3], [0.1, 0.9, 2.1, 2.9], degree=1)
        >>> fit.standard_error([1.5]).round(3).tolist()
        [0.063]
        """
        errors = partial(self._known().standard_errors, self.basis, self.coefficients.shape[1:])
        return self._at((points, *others), errors)

    def summary(self) -> FitSummary:
        """Give R², the size of the residuals, and the coefficients with their standard errors.

        Returns
        -------
        FitSummary
            It prints as a table, and has ``r_squared``, ``residual_std``, ``degrees_of_freedom``
            and ``terms``, a DataFrame of ``term``, ``coefficient`` and ``standard_error``. Where
            powers cannot represent the fit, ``terms`` is empty and ``notes`` says why.

        Examples
        --------
        >>> fit = vabench.fit([0, 1, 2, 3], [0.1, 0.9, 2.1, 2.9], degree=1)
        >>> fit.summary()
        R² = 0.99310. Residual standard deviation: 0.1265. Degrees of freedom: 2.
        term coefficient standard_error
           1        0.06          0.106
           x        0.96         0.0566
        """
        equation = partial(self._equation, every_term=True)
        return summary_of(self._known(), self.basis, equation, self.names, len(self.coefficients))

    def covariance(self) -> Array:
        """Estimate the covariance of the coefficients of powers of the inputs.

        It is that of ``numpy.polyfit(..., cov=True)``, with the lowest power first. An
        ``AccuracyWarning`` says if doubles cannot hold the polynomial in this form.

        Returns
        -------
        ndarray
            (L, L), in the order of ``summary().terms``. Several outputs add a last axis.

        Examples
        --------
        >>> fit = vabench.fit([0, 1, 2, 3], [0.1, 0.9, 2.1, 2.9], degree=1)
        >>> fit.covariance().round(4).tolist()
        [[0.0112, -0.0048], [-0.0048, 0.0032]]
        """
        origin, equation = self._known(), self._equation(every_term=True)
        matrix = covariance_of(origin, self.basis, equation)
        return matrix if np.ndim(self.coefficients) > 1 else matrix[..., 0]

    def monomials(self) -> Array:
        """Convert the polynomial to powers of the inputs.

        An ``AccuracyWarning`` says if doubles cannot hold the polynomial in this form.

        Returns
        -------
        ndarray
            c[i, j] of xⁱyʲ, as ``numpy.polynomial`` takes it. Several outputs add a last axis.

        Examples
        --------
        >>> fit = vabench.fit([0, 1, 2, 3], [1, 2, 5, 10], degree=2)
        >>> np.allclose(fit.monomials(), [1, 0, 1])
        True
        """
        table = self._equation().checked().table()
        return table if np.ndim(self.coefficients) > 1 else table[..., 0]

    def formula(self, names: str | Sequence[str] | None = None) -> Any:
        """Write the polynomial as Python text.

        Parameters
        ----------
        names : str or sequence of str, optional
            The variables. The default is the inputs' names, or x, y and z.

        Returns
        -------
        str
            For several outputs, a list of them.

        Examples
        --------
        >>> fit = vabench.fit([0, 1, 2, 3], [1, 2, 5, 10], degree=2)
        >>> fit.formula("t")
        '1 + t**2'
        """
        names = [names] if isinstance(names, str) else self.names if names is None else list(names)
        texts = self._equation().shortened().checked().text(names)
        return texts if np.ndim(self.coefficients) > 1 else texts[0]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit to a file that ``vabench.load_fit`` reads.

        Parameters
        ----------
        path : str or path
            The file, which is a NumPy archive with no pickle in it.

        Examples
        --------
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     vabench.fit([0, 1, 2], [1, 3, 5], degree=1).save(f"{folder}/line.npz")
        ...     vabench.load_fit(f"{folder}/line.npz").formula()
        '1 + 2*x'
        """
        kept = ("basis", "coefficients", "rows", "weights", "dim", "names", "degree")
        parts = {name: getattr(self, name) for name in kept}
        parts["_origin"] = self._origin and replace(self._origin, scatters=self._origin.settled())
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
        warn_if_rounded(given, table, "points", self._origin.landmarks if self._origin else None)
        chunks = row_chunks(len(table), len(self.coefficients))
        with np.errstate(all="ignore") if not len(table) else np.errstate():
            pieces = [function(table[rows]) for rows in chunks]
            values = np.concatenate(pieces or [function(np.zeros((1, table.shape[1])))[:0]])
        if np.isnan(table).any():  # A constant would not notice.
            values[np.isnan(table).any(axis=1)] = np.nan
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

    def _known(self) -> Origin:
        if self._origin is None:
            raise Unsupported(
                "Standard errors and statistics need the residuals, which this fit lacks, as one "
                "saved in format 1 does. Fit the data again with vabench.fit."
            )
        return self._origin

    def _equation(self, every_term: bool = False) -> Equation:
        recording = Recording(as_basis(self.basis).record)
        coefficients = np.reshape(self.coefficients, (len(recording.members), -1))
        unfitted = np.isnan(coefficients).any(axis=0)
        coefficients = np.where(unfitted, 0, coefficients)
        if every_term and not coefficients.all(axis=0).any():  # A zero would hide its terms.
            coefficients = np.column_stack([coefficients, np.cos(np.arange(len(coefficients)))])
        powers, table = expand(recording, coefficients, self.dim)
        table = np.where(unfitted, np.nan, table[:, : len(unfitted)])
        if self._origin is None:
            return Equation(powers, table)
        landmarks = self._origin.landmarks
        return Equation(powers, table, landmarks, self(landmarks).reshape(len(landmarks), -1))
