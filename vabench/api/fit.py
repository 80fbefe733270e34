"""``vabench.fit``: one polynomial from arrays, or from what ``read_data`` gives."""

from collections.abc import Sequence
from typing import Any, Literal

from vabench.base.errors import InputError
from vabench.base.limits import whole_number
from vabench.base.names import BuiltInName
from vabench.fits.fit import Fit
from vabench.fits.measurements import measurements
from vabench.registry import create
from vabench.regression.checks import DEFAULT_DEGREE
from vabench.regression.steps import fit_measurements, warn_of


class _UnsaidNumber(int):
    """A default that can be told from the same number, given."""


class _UnsaidName(str):
    """A default that can be told from the same name, given."""


_DEGREE, _SPACE = _UnsaidNumber(DEFAULT_DEGREE), _UnsaidName("total")


def fit(
    points: Any,
    values: Any = None,
    degree: int | Sequence[int] | Literal["auto"] = _DEGREE,
    method: Any = BuiltInName("va-block"),
    space: Any = _SPACE,
    weights: Any = None,
    *,
    sigma: Any = None,
    seed: int = 0,
    nan_policy: Literal["raise", "omit"] = "raise",
) -> Fit:
    """Fit a polynomial to values at points, and check it.

    Parameters
    ----------
    points : array_like, table or tuple of arrays
        (M, d) or (M,), real or complex; a DataFrame, whose names are kept; or a tuple with an array
        for each variable, shaped like the values. What ``read_data`` returns stands for the points,
        values and weights together, and is fitted as by the command ``vabench fit``.
    values : array_like or callable
        (M,), or (M, k) for k outputs; or a function, which is then called only at the points that
        the method uses. Masked entries are left out.
    degree : int, sequence of int or "auto", optional
        A number, one for each axis, or ``"auto"`` to choose by cross-validation. The default is
        20, with a warning if the points are too few for it; for ``read_data``'s result, ``"auto"``.
    method : str or Method, optional
        A name such as ``"va-lawson(iterations=50)"``, or a plugin class or instance.
    space : str or Space, optional
        The polynomials to choose from. With a degree for each axis, the default is ``"max"``.
    weights : array_like, optional
        One for each point, not negative. They multiply residuals: 1/σ, not 1/σ². Only their
        ratios matter, since the size of the noise is estimated from the residuals.
    sigma : float or array_like, optional
        In place of ``weights``: the standard deviation of each value, or of all. The standard
        errors then come from it, and the summary has χ².
    seed : int, optional
        For the folds, and for methods that draw at random.
    nan_policy : {"raise", "omit"}, optional
        With ``"omit"``, NaN is left out as a masked entry is.

    Returns
    -------
    Fit
        Call it to evaluate it. ``fit.summary()`` has its statistics.

    Raises
    ------
    InputError, Unsupported, Breakdown
        If the input is wrong, the method cannot serve it, or the points cannot determine a
        polynomial of the given degree. All three are a ``ValueError``.

    Warns
    -----
    AccuracyWarning
        If the fit may be wrong at its samples or between them, or the degree may not suit the data.

    Examples
    --------
    >>> x = np.linspace(-1, 1, 400)
    >>> p = vabench.fit(x, np.exp(x), degree=15)
    >>> bool(abs(p(0.5) - np.exp(0.5)) < 1e-14)
    True
    >>> vabench.fit(x, x**3 - x, degree="auto").degree
    3
    """
    unsaid, seed = isinstance(degree, _UnsaidNumber), whole_number(seed, "seed", least=0)
    plugins = _named("method", method), _named("space", space)
    if values is not None:
        data = measurements(points, values, weights, nan_policy, sigma)
        result, remarks = fit_measurements(data, None if unsaid else degree, *plugins, seed)
    else:
        # They bring in the readers of files, which a fit to arrays need not wait for.
        from vabench.data.dataset import Dataset
        from vabench.regression.tables import fit_dataset

        if not isinstance(points, Dataset) or weights is not None or sigma is not None:
            raise InputError(
                "values must be given, unless the first argument comes from vabench.read_data, "
                "which then holds the weights or sigma too."
            )
        result, remarks = fit_dataset(points, "auto" if unsaid else degree, *plugins, seed)
    warn_of(remarks)
    return result


def _named(kind: str, choice: Any) -> Any:
    return None if choice is None or isinstance(choice, _UnsaidName) else create(kind, choice)
