"""``vabench.fit``: one polynomial from arrays."""

from collections.abc import Sequence
from typing import Any, Literal

from vabench.base.numbers import whole_number
from vabench.fits.fit import Fit
from vabench.fits.measurements import measurements
from vabench.registry import create
from vabench.regression.checked import DEFAULT_DEGREE, fit_measurements


class _UnsaidNumber(int):
    """A default that can be told from the same number, given."""


class _UnsaidName(str):
    """A default that can be told from the same name, given."""


_DEGREE = _UnsaidNumber(DEFAULT_DEGREE)
_METHOD, _SPACE = _UnsaidName("va-block"), _UnsaidName("total")


def fit(
    points: Any,
    values: Any,
    degree: int | Sequence[int] | Literal["auto"] = _DEGREE,
    method: Any = _METHOD,
    space: Any = _SPACE,
    weights: Any = None,
    *,
    seed: int = 0,
    nan_policy: Literal["raise", "omit"] = "raise",
) -> Fit:
    """Fit a polynomial to values at points, and check it.

    Parameters
    ----------
    points : (M, d) or (M,), real or complex; a DataFrame, whose names are kept; or a tuple with an
        array for each variable, shaped like the values.
    values : (M,), or (M, k) for k outputs; or a function, which is then called only at the points
        that the method uses. Masked entries are left out.
    degree : a number; one for each axis; or ``"auto"``, to choose by cross-validation.
    method : a name such as ``"va-lawson(iterations=50)"``, or a plugin class or instance. If none
        is named and the default cannot span the space, ``info["fallback"]`` names the one used.
    space : the polynomials to choose from. With a degree for each axis, the default is ``"max"``.
    weights : one for each point, not negative. They multiply residuals: 1/σ, not 1/σ².
    seed : for the folds, and for methods that draw at random.
    nan_policy : with ``"omit"``, NaN is left out as a masked entry is.

    Raises
    ------
    InputError, Unsupported, Breakdown : all are ``ValueError``.

    Warns
    -----
    AccuracyWarning : if the fit fails its check, or the data cannot support the default degree.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.linspace(-1, 1, 400)
    >>> p = fit(x, np.exp(x), degree=15)
    >>> bool(abs(p(0.5) - np.exp(0.5)) < 1e-14)
    True
    """
    return fit_measurements(
        measurements(points, values, weights, nan_policy),
        None if isinstance(degree, _UnsaidNumber) else degree,
        _named("method", method),
        _named("space", space),
        whole_number(seed, "seed", least=0),
    )


def _named(kind: str, choice: Any) -> Any:
    return None if choice is None or isinstance(choice, _UnsaidName) else create(kind, choice)
