"""``vabench.fit``: one polynomial from arrays."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from vabench.api.fitting.solving import Solver
from vabench.base.arrays import Array
from vabench.base.errors import AccuracyWarning, InputError
from vabench.contracts.function import call_on_points, checked_values
from vabench.contracts.plugin import label, option_fields
from vabench.contracts.space import Space, index_set
from vabench.fits.fit import Fit
from vabench.fits.measurements import Measurements, measurements
from vabench.fits.replay import Fault
from vabench.registry import create
from vabench.study.axes import whole_number

_AMPLE = 20  # Points for each coefficient, from which the default degree goes unquestioned.


class _UnsaidNumber(int):
    """A default that can be told from the same number, given."""


class _UnsaidName(str):
    """A default that can be told from the same name, given."""


_DEGREE, _METHOD, _SPACE = _UnsaidNumber(20), _UnsaidName("va-block"), _UnsaidName("total")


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
        is named and the default fails its check, ``info["fallback"]`` names the one used.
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
    >>> x = np.linspace(-1, 1, 400)
    >>> p = fit(x, np.exp(x), degree=15)
    >>> bool(abs(p(0.5) - np.exp(0.5)) < 1e-14)
    True
    """
    data = measurements(points, values, weights, nan_policy)
    named = None if isinstance(method, _UnsaidName) or method is None else create("method", method)
    family = None if isinstance(space, _UnsaidName) or space is None else create("space", space)
    return fit_measurements(data, degree, named, family, whole_number(seed, "seed", least=0))


def fit_measurements(
    data: Measurements, degree: Any, method: Any, space: Space | None, seed: int, fold: Any = None
) -> Fit:
    """``fit``, after its door. With each row's ``fold``, any degree is cross-validated."""
    dim, found = data.points.shape[1], {}
    automatic = isinstance(degree, str) and degree == "auto"
    if automatic:
        space = space or create("space", _SPACE)
    else:
        space, top, degree = _space_of(degree, space, dim)
    solver = Solver(method, "", seed)
    if automatic or fold is not None:
        from vabench.api.fitting import degrees  # It brings in the modules of a data run.

        data = _evaluated(data).weighted()
        fold = degrees.folds_of(data, seed) if fold is None else fold
        if automatic:
            space, degree, error = degrees.choose_degree(data, solver, space, fold)
            top, found = degree, {"degree": degree, "cv_error": error}
        else:
            found = {"cv_error": degrees.held_out_error(data, solver, space, top, fold)}
    indices = index_set(space, dim, top)
    if isinstance(degree, _UnsaidNumber) and method is None:  # It will use every value.
        data = _evaluated(data)
    result, fault = replace(solver, space=label(space)).solve(data, indices)
    if fault.matters:
        _warn(_complaint(result, fault, named=method is not None))
    if automatic and np.isinf(found["cv_error"]):
        _warn(
            f"{len(data.points):,} points are too few to cross-validate any degree, so degree "
            f"{top} is untested. Add points, or use fewer inputs."
        )
    if isinstance(degree, _UnsaidNumber):
        _question_default(data.weighted(), space, len(indices.indices), fault, seed)
    shown = degree if isinstance(degree, tuple) else top
    return replace(result, info={**(result.info or {}), **found}, degree=shown)


def _space_of(degree: Any, space: Any, dim: int) -> tuple[Space, int, Any]:
    """The space, the degree in it, and the checked argument."""
    if isinstance(degree, str):
        raise InputError(
            f'degree must be a whole number, one for each axis, or "auto", not {degree!r}.'
        )
    if not isinstance(degree, list | tuple) and not np.ndim(degree):
        return space or create("space", _SPACE), whole_number(degree, "degree", least=0), degree
    caps = tuple(whole_number(power, "Each degree", least=0) for power in degree)
    if len(caps) != dim:
        raise InputError(f"degree must have one entry for each of {dim} axes, not {len(caps)}.")
    space = space or create("space", "max")
    if "caps" not in [field.name for field in option_fields(space)] or space.caps:
        raise InputError(
            f"The space {label(space)} cannot take a degree for each axis. Give a single degree."
        )
    return replace(space, caps=caps), max(caps), caps


def _evaluated(data: Measurements) -> Measurements:
    """With the function's values at every point in place of the function."""
    function = data.values
    if not callable(function):
        return data

    def at(points: Array) -> Array:
        return call_on_points(function, points)

    return replace(data, values=checked_values(at, data.points, name="`values`"))


def _question_default(data: Measurements, space: Space, size: int, fault: Fault, seed: int) -> None:
    count = len(data.points)
    if callable(data.values) or count >= _AMPLE * size or (fault.exact and count > size):
        return
    from vabench.api.fitting.degrees import objection

    if reason := objection(data, space, _DEGREE, seed):
        _warn(
            f"These {count:,} points cannot support the default degree, {_DEGREE}: {reason}. "
            'Pass degree="auto", or give a degree.',
            depth=5,
        )


def _complaint(result: Fit, fault: Fault, named: bool) -> str:
    assert result._origin is not None
    cause = (
        "its solve dropped part of the space"
        if fault.truncated
        else "rounding errors grow that large in its basis"
    )
    cure = (
        "Name no method, so that one that works is sought; or lower the degree."
        if named
        else "No other method does better. Lower the degree, or leave out isolated points, or fit "
        "in coordinates that spread the points evenly, such as their logarithms."
    )
    return (
        f"The fit by {result._origin.method} may be off by {fault.size:.1e} at its own samples, "
        f"whose values span {fault.spread:.1e}: {cause}. {cure}"
    )


def _warn(message: str, depth: int = 4) -> None:
    warnings.warn(message, AccuracyWarning, stacklevel=depth)
