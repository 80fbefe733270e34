"""Fitting methods."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from vabench.base.arrays import is_cell, numeric, plain_scalar
from vabench.base.errors import Breakdown, PluginError, Unsupported
from vabench.contracts.look import Look
from vabench.contracts.plugin import Plugin, declaration
from vabench.contracts.problem import Problem
from vabench.fits.fit import Fit


@dataclass(frozen=True)
class Shape:
    """The size of a problem, known before any of it is allocated.

    Parameters
    ----------
    samples : int
        M, the number of sample points.
    basis_size : int
        N, the number of basis polynomials.
    dim : int
        The number of variables.
    degree : int
        The degree of the space of polynomials.
    itemsize : int, optional
        The bytes of one number: 8 for real points, and 16 for complex ones.

    Examples
    --------
    >>> vabench.Shape(samples=1000, basis_size=10, dim=2, degree=3).matrix_bytes
    80000
    """

    samples: int
    basis_size: int
    dim: int
    degree: int
    itemsize: int = 8

    @property
    def matrix_bytes(self) -> int:
        """The size of one M×N matrix."""
        return self.itemsize * self.samples * self.basis_size


PURPOSES = ("basis", "samples", "max-error")


class Method(Plugin):
    """A way to fit a polynomial to samples.

    A subclass sets ``name`` and defines ``fit``. The first line of its docstring describes it in
    ``vabench list`` and in the report, and the fields of a dataclass are its options.

    Attributes
    ----------
    supports_complex : bool
        Whether it takes complex points. If not, cases on a complex domain are skipped.
    supports_outputs : bool
        Whether ``problem.values()`` may be (M, k), for which it gives (N, k) coefficients. If not,
        ``vabench.fit`` calls it once for each output. A run never has several.
    detects_degenerate_points : bool
        Whether it raises ``Breakdown`` on points that cannot determine the space. If not,
        ``vabench.fit`` tests them first, at the cost of another fit. No subclass inherits it.
    builds_orthonormal_basis : bool
        Whether its basis is orthonormal on the samples, or nearly, which makes the check of
        ``vabench.fit`` between them cheaper. No subclass inherits it.
    fit_regularized : bool
        Whether it trades accuracy for a smaller or smoother polynomial, as Tikhonov's method does.
        Then ``vabench check`` does not ask it to reproduce polynomials.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Powers(vabench.Method):
    ...     '''Least squares in powers of the coordinates.'''
    ...
    ...     name = "powers"
    ...
    ...     def fit(self, problem):
    ...         def basis(points):
    ...             return np.prod(points[:, None, :] ** problem.space.indices, axis=2)
    ...
    ...         w = problem.weights
    ...         A = w[:, None] * basis(problem.points)
    ...         return vabench.Fit(basis, np.linalg.lstsq(A, w * problem.values())[0], weights=w)
    >>> x = np.linspace(0, 1, 20)
    >>> fit = vabench.fit(x, x**2, degree=2, method=Powers)
    >>> np.allclose(fit([0.5]), 0.25)
    True
    """

    supports_complex: ClassVar[bool] = False
    supports_outputs: ClassVar[bool] = False
    detects_degenerate_points: ClassVar[bool] = False
    builds_orthonormal_basis: ClassVar[bool] = False
    fit_regularized: ClassVar[bool] = False
    #: The colour, marker and line of its curves in the report. Without one, the report chooses.
    look: ClassVar[Look | None] = None
    #: What it is for: ``"basis"``, to fit all the samples; ``"samples"``, to do with few function
    #: values; or ``"max-error"``, to lower the largest error. The scorecard is grouped by this.
    fit_purpose: ClassVar[str] = "basis"

    @property
    def fit_basis(self) -> str:
        """The name of its basis. A method of another purpose is set against those that share it."""
        return ""

    @abstractmethod
    def fit(self, problem: Problem) -> Fit:
        """Fit a polynomial from exactly ``problem.space``, or raise ``Unsupported``.

        Parameters
        ----------
        problem : Problem
            The points, their weights, the space, and the function's values on request.

        Returns
        -------
        Fit
            A basis, which can be evaluated anywhere, and the coefficients in it.
        """

    def memory(self, shape: Shape) -> int:
        """The memory that ``fit`` needs: by default a matrix, a scaled copy and a factorization.

        Parameters
        ----------
        shape : Shape
            The size of the problem.

        Returns
        -------
        int
            The number of bytes.
        """
        return 3 * shape.matrix_bytes


def declares(method: Method, ability: str) -> bool:
    """Whether its own class claims this. An option of that name is no claim."""
    return vars(type(method)).get(ability) is True and declaration(method, ability, False)


def is_regularized(method: Method) -> bool:
    """Whether its class, or one that it inherits from, says so. An option says nothing."""
    return declaration(method, "fit_regularized", False) is True


def require_support(method: Method, problem: Problem) -> None:
    """Raise ``Unsupported`` if the points are complex and the method is for real ones."""
    if np.iscomplexobj(problem.points) and not method.supports_complex:
        raise Unsupported(f"{method.name} works on real points only")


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
    outputs = f" {problem.outputs[0]}" if problem.outputs else ""
    require(
        coefficients.ndim > 0 and coefficients.shape[1:] == problem.outputs,
        f"must give coefficients of shape (N,{outputs}), not {coefficients.shape}",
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
            cure = ". The rows of a penalty belong in Fit.solve_penalty" if part is matrix else ""
            require(
                part.shape == wanted,
                f"must give Fit.{name} of shape {wanted}, one row for each sample that it used, "
                f"not {part.shape}{cure}",
            )
    penalty = None if fit.solve_penalty is None else np.asarray(fit.solve_penalty)
    if penalty is not None:
        require(
            penalty.shape[1:] == shape[1:] and penalty.size and penalty.dtype.kind in "iufc",
            f"must give as Fit.solve_penalty an array of rows with {shape[1]} numbers each",
        )
    probe = problem.points[:2]
    got = np.shape(fit.basis(probe.copy()))
    require(
        got == (len(probe), shape[1]),
        f"must give a basis that maps {probe.shape} points to shape {(len(probe), shape[1])}, "
        f"one column for each coefficient, not {got}",
    )
    others = {} if fit.other_matrices is None else fit.other_matrices
    require(
        isinstance(others, Mapping)
        and all(np.ndim(each) == 2 and np.size(each) for each in others.values()),
        "must give as Fit.other_matrices a dict of names and matrices",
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
        solve_penalty=penalty,
        info=info,
        dim=dim,
    )
