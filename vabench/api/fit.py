"""``vabench.fit``: one polynomial from arrays."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vabench.base.arrays import Array, numeric, require_finite
from vabench.base.errors import InputError
from vabench.base.seeds import stream
from vabench.contracts.function import call_on_points, checked_values
from vabench.contracts.method import checked_fit, require_support
from vabench.contracts.problem import Problem
from vabench.contracts.space import index_set
from vabench.fits.fit import Fit
from vabench.registry import create
from vabench.study.axes import whole_number


def fit(
    points: ArrayLike,
    values: ArrayLike | Callable[..., Any],
    degree: int = 20,
    method: Any = "va-block",
    space: Any = "total",
    weights: ArrayLike | None = None,
    *,
    seed: int = 0,
) -> Fit:
    """Fit a polynomial to values at points.

    Parameters
    ----------
    points : (M, d) or (M,), real or complex.
    values : (M,), or a function, which is then called only at the points that the method uses.
    degree, space : the polynomials to choose from.
    method : a name such as ``"va-lawson(iterations=50)"``, or a plugin class or instance.
    weights : (M,), not negative. They multiply residuals: 1/σ, not 1/σ².
    seed : for methods that draw at random.

    Raises
    ------
    InputError, Unsupported, Breakdown : all are ``ValueError``.

    Examples
    --------
    >>> x = np.linspace(-1, 1, 400)
    >>> p = fit(x, np.exp(x), degree=15)
    >>> bool(abs(p(0.5) - np.exp(0.5)) < 1e-14)
    True
    """
    table = _checked_points(points)
    count, dim = table.shape
    source: Array | Callable[[Array], Array]
    if callable(values):
        source = partial(checked_values, partial(call_on_points, values), name="`values`")
    else:
        source = _checked_column(values, "values", count)
    scaling = None if weights is None else _checked_column(weights, "weights", count)
    if scaling is not None and (np.iscomplexobj(scaling) or (scaling < 0).any()):
        raise InputError("weights must be real and not negative.")
    chosen = create("method", method)
    indices = index_set(create("space", space), dim, whole_number(degree, "degree", least=0))
    usable = count if scaling is None else np.count_nonzero(scaling)
    if usable < len(indices.indices):
        raise InputError(
            f"Degree {degree} in dimension {dim} needs at least {len(indices.indices)} points, "
            f"but there are {usable}{'' if usable == count else ' with a weight above 0'}. "
            "Lower the degree or add points."
        )
    rng = stream(whole_number(seed, "seed", least=0), "fit")
    problem = Problem(table, source, indices, weights=scaling, rng=rng)
    require_support(chosen, problem)
    return checked_fit(chosen.fit(problem), problem, chosen.name)


def _checked_points(points: ArrayLike) -> Array:
    table = numeric(points, "points")
    if table.ndim not in (1, 2) or not table.size:
        raise InputError(f"points must have shape (M, d) or (M,), not {table.shape}.")
    require_finite(table, "points")
    return table.reshape(len(table), -1)


def _checked_column(column: ArrayLike, name: str, count: int) -> Array:
    array = numeric(column, name)
    if array.shape not in [(count,), (count, 1)]:
        raise InputError(
            f"{name} must have shape ({count},), one for each point, not {array.shape}."
        )
    require_finite(array, name)
    return array.ravel()
