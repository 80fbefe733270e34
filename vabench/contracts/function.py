"""Functions to approximate."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from vabench.base.arrays import Array, numeric
from vabench.base.errors import InputError, Unsupported
from vabench.base.inspection import parameters_of
from vabench.contracts.domain import Domain
from vabench.contracts.plugin import Plugin


class Function(Plugin):
    """A function to approximate. A subclass is a frozen dataclass with a ``name``.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Bump(vabench.Function):
    ...     name = "bump"
    ...     width: float = 0.5
    ...
    ...     def __call__(self, points):
    ...         return np.exp(-(points**2).sum(axis=1) / self.width**2)
    >>> Bump()(np.zeros((1, 2)))
    array([1.])
    """

    @abstractmethod
    def __call__(self, points: Array) -> Array:
        """Evaluate it.

        Parameters
        ----------
        points : numpy.ndarray
            Of shape (K, d).

        Returns
        -------
        numpy.ndarray
            The (K,) values.
        """

    def check(self, domain: Domain) -> None:
        """Raise `Unsupported` for a domain that it cannot serve. By default it serves all.

        Parameters
        ----------
        domain : Domain
            One on which it is about to be run.
        """


def checked_values(function: Callable[[Array], Any], points: Array, name: str) -> Array:
    """The function's values, if there is one for each point and all are finite."""
    with np.errstate(all="ignore"):
        values = numeric(function(points.copy()), f"The result of the function {name}")
    if values.shape not in [(len(points),), (len(points), 1)]:
        raise InputError(
            f"The function {name} must return one value for each row of its {points.shape} "
            f"points, but returned shape {values.shape}. The first variable is points[:, 0]."
        )
    values = values.ravel()
    finite = np.isfinite(values)
    if not finite.all():
        first = int(np.argmin(finite))
        where = ", ".join(f"{x:.6g}" for x in points[first])
        raise InputError(
            f"The function {name} is not finite on the domain: it is {values[first]} at "
            f"({where}). Change the function, or keep the domain away from that point."
        )
    return values


def call_on_points(function: Callable[..., Any], points: Array, vectorized: bool = True) -> Array:
    """Call a user's ``f(points)`` or ``f(x, y, ...)``, whichever its signature asks for.

    Parameters
    ----------
    function : callable
        The user's function.
    points : numpy.ndarray
        Of shape (K, d).
    vectorized : bool, optional
        If False, it is called on one point at a time.

    Returns
    -------
    numpy.ndarray
        What it returned.

    Examples
    --------
    >>> vabench.toolkit.call_on_points(lambda x, y: x * y, np.array([[2.0, 3.0]]))
    array([6.])
    """
    dim = points.shape[1]
    arity = require_arity(function, dim)
    if vectorized:
        return function(points) if arity == 1 else function(*points.T)
    return np.array([function(*point) if arity == dim else function(point) for point in points])


def require_arity(function: Callable[..., Any], dim: int) -> int:
    """Count the arguments of a user's function.

    Parameters
    ----------
    function : callable
        The user's function.
    dim : int
        The number of variables.

    Returns
    -------
    int
        1 or ``dim``. Any other count raises `Unsupported`.

    Examples
    --------
    >>> vabench.toolkit.require_arity(np.hypot, 2)
    2
    """
    arity = _arity(function)
    if arity not in (1, dim):
        raise Unsupported(
            f"the function {getattr(function, '__name__', function)} takes {arity} arguments, but "
            f"the dimension is {dim}: take one array of points, or one for each variable"
        )
    return arity


def _arity(function: Callable[..., Any]) -> int:
    if isinstance(function, np.ufunc):
        return function.nin
    try:
        parameters = parameters_of(function)
    except ValueError:  # Some compiled functions have no signature.
        return 1
    required = [p for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD and p.default is p.empty]
    return len(required) or 1
