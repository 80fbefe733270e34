"""From measurements to a fit: its space and degree, and the warnings that it deserves."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import AccuracyWarning, InputError
from vabench.base.numbers import whole_number
from vabench.contracts.method import Method
from vabench.contracts.plugin import label, option_fields
from vabench.contracts.space import Space, index_set
from vabench.fits.fit import Fit
from vabench.fits.measurements import Measurements
from vabench.fits.replay import Fault
from vabench.registry import create
from vabench.regression.solving import Solver, values_at

DEFAULT_DEGREE = 20
_AMPLE = 20  # Points for each coefficient, from which the default degree goes unquestioned.


def fit_measurements(
    data: Measurements,
    degree: Any,
    method: Method | None,
    space: Space | None,
    seed: int,
    fold: Array | None = None,
) -> Fit:
    """The checked fit. None stands for what the user left unsaid.

    With each row's ``fold``, a given degree is cross-validated too.
    """
    dim, found = data.points.shape[1], {}
    automatic, unsaid = isinstance(degree, str) and degree == "auto", degree is None
    if automatic:
        space = space or create("space", "total")
    else:
        space, top, degree = _space_of(DEFAULT_DEGREE if unsaid else degree, space, dim)
    if automatic or (unsaid and method is None):  # Every value is needed, and more than once.
        data = _evaluated(data)
    if automatic:
        from vabench.regression.degrees import choose_degree  # It brings in a data run's modules.

        space, degree, error = choose_degree(data.weighted(), Solver(method, "", seed), space, fold)
        top, found = degree, {"degree": degree, "cv_error": error}
    solver, indices = Solver(method, label(space), seed), index_set(space, dim, top)
    result, fault = solver.solve(data, indices)
    if fault.matters:
        _warn(_complaint(result, fault, named=method is not None))
    if automatic and np.isinf(found["cv_error"]):
        _warn(
            f"{len(data.points):,} points are too few to cross-validate any degree, so degree "
            f"{top} is untested. Add points, or use fewer inputs."
        )
    elif unsaid:
        _question_default(data.weighted(), space, len(indices.indices), fault, seed)
    elif not automatic and fold is not None:
        from vabench.regression.degrees import held_out_error

        found = {"cv_error": held_out_error(data, solver, space, top, fold)}
    return replace(result, info={**(result.info or {}), **found}, degree=degree)


def _space_of(degree: Any, space: Any, dim: int) -> tuple[Space, int, Any]:
    """The space, the degree in it, and the checked argument."""
    if isinstance(degree, str):
        raise InputError(
            f'degree must be a whole number, one for each axis, or "auto", not {degree!r}.'
        )
    if not isinstance(degree, list | tuple) and not np.ndim(degree):
        degree = whole_number(degree, "degree", least=0)
        return space or create("space", "total"), degree, degree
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
    if not callable(data.values):
        return data
    return replace(data, values=values_at(data.values, data.points))


def _question_default(data: Measurements, space: Space, size: int, fault: Fault, seed: int) -> None:
    count = len(data.points)
    if callable(data.values) or count >= _AMPLE * size or (fault.exact and count > size):
        return
    from vabench.regression.degrees import objection

    if reason := objection(data, space, DEFAULT_DEGREE, seed):
        _warn(
            f"These {count:,} points cannot support the default degree, {DEFAULT_DEGREE}: "
            f'{reason}. Pass degree="auto", or give a degree.',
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
        "Name no method, since the default takes all the bits it needs; or lower the degree."
        if named
        else "Lower the degree, or leave out isolated points, or fit in coordinates that spread the "
        "points evenly, such as their logarithms."
    )
    return (
        f"The fit by {result._origin.method} may be off by {fault.size:.1e} at its own samples, "
        f"whose values span {fault.spread:.1e}: {cause}. {cure}"
    )


def _warn(message: str, depth: int = 4) -> None:
    warnings.warn(message, AccuracyWarning, stacklevel=depth)
