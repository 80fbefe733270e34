"""From measurements to a fit: its space and degree, and the remarks that it deserves."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vabench.base import limits
from vabench.base.arrays import Array
from vabench.base.errors import AccuracyWarning, InputError, VabenchWarning
from vabench.base.limits import whole_number
from vabench.contracts.method import Method
from vabench.contracts.plugin import label, option_fields
from vabench.contracts.space import Space, index_set
from vabench.fits.fit import Fit
from vabench.fits.measurements import Measurements
from vabench.fits.replay import Fault
from vabench.registry import create, is_built_in
from vabench.regression.amplification import amplified_rounding
from vabench.regression.candidates import cross_validated
from vabench.regression.cross_validation import folds_of
from vabench.regression.default_degree import DEFAULT_DEGREE, doubt_of_default
from vabench.regression.degrees import HIGHEST_DEGREE, DegreeSearch
from vabench.regression.determinacy import ARNOLDI_METHODS, few_levels, input_name, within_levels
from vabench.regression.solving import Solver, values_at

_SPARSE = 0.2  # An output with less than this share of another's values has no say in the degree.


@dataclass(frozen=True)
class Remark:
    """A sentence for the fit's summary, and the kind of warning that it is, if any."""

    text: str
    category: type[Warning] | None = None


@dataclass(frozen=True, eq=False)
class Folding:
    """Each row's fold, and whether the folds keep the user's groups together."""

    fold: Array
    grouped: bool


def fit_measurements(
    data: Measurements,
    degree: Any,
    method: Method | None,
    space: Space | None,
    seed: int,
    folding: Folding | None = None,
    reduces: bool = False,
) -> tuple[Fit, list[Remark]]:
    """The checked fit, and the remarks on it. None stands for what the user left unsaid.

    With a ``folding``, a given degree is cross-validated too. With ``reduces``, it is fitted in the
    part of the space that the points determine, as a chosen degree always is.
    """
    dim, found, remarks = data.points.shape[1], dict[str, Any](), []
    automatic, unsaid = isinstance(degree, str) and degree == "auto", degree is None
    if method and is_built_in(method) and label(method) == ARNOLDI_METHODS[0]:
        method = None
    if automatic or (unsaid and method is None):  # Every value is needed, and more than once.
        data = _evaluated(data)
    weighted, solver = data.weighted(), Solver(method, "", seed, reduces or automatic)
    if automatic:
        _require_points(weighted)
        space = space or create("space", "vabench:total")
        folding = folding or Folding(folds_of(weighted, seed), grouped=False)
        search = DegreeSearch(_well_measured(weighted), solver, folding.fold, folding.grouped)
        choice = search.choose(within_levels(space, weighted.points, HIGHEST_DEGREE))
        top = degree = choice.space.degree
        found = {"degree": degree, "cv_error": choice.error, "search": choice.ending}
        if choice.note:
            remarks.append(Remark(choice.note, AccuracyWarning if choice.doubtful else None))
    else:
        space, top, degree = _space_of(DEFAULT_DEGREE if unsaid else degree, space, dim)
    if not (unsaid or isinstance(degree, tuple)) and len(weighted.points):
        few = few_levels(weighted.points, top)
        # An input that never varies is more likely a mistake than a design.
        narrow = within_levels(space, weighted.points, top)
        if narrow.size(dim, top) < space.size(dim, top) and (
            solver.reduces or min(few.values()) > 1
        ):
            space = narrow
            remarks += _on_levels(few, data.names)
    solver, whole = replace(solver, title=label(space)), index_set(space, dim, top)
    indices = choice.space if automatic else whole
    result, fault = solver.solve(data, indices)
    if len(indices.indices) < len(whole.indices):
        result = replace(result, info={"rank": len(indices.indices), **(result.info or {})})
    remarks += _remarks(result, fault, len(whole.indices), top, named=method is not None)
    if unsaid and (doubt := doubt_of_default(weighted, space, fault, seed)):
        remarks.append(Remark(doubt, AccuracyWarning))
    if not automatic and folding is not None:
        found = {"cv_error": cross_validated(data, solver, indices, folding.fold)[0].error}
    assert result._origin is not None
    origin = replace(result._origin, notes=tuple(remark.text for remark in remarks))
    info = {**(result.info or {}), **found}
    return replace(result, info=info, degree=degree, _origin=origin), remarks


def warn_of(remarks: list[Remark]) -> None:
    """Give the remarks that are warnings, at the caller's caller."""
    for remark in remarks:
        if remark.category is not None:
            warnings.warn(remark.text, remark.category, stacklevel=3)


def _space_of(degree: Any, space: Any, dim: int) -> tuple[Space, int, Any]:
    """The space, the degree in it, and the checked argument."""
    if isinstance(degree, str):
        raise InputError(
            f'degree must be a whole number, one for each axis, or "auto", not {degree!r}.'
        )
    if not isinstance(degree, list | tuple) and not np.ndim(degree):
        degree = whole_number(degree, "degree", least=0)
        limits.within("The degree", degree, limits.MAX_DEGREE, "Ask for a lower one.")
        return space or create("space", "vabench:total"), degree, degree
    caps = tuple(whole_number(power, "Each degree", least=0) for power in degree)
    if len(caps) != dim:
        raise InputError(f"degree must have one entry for each of {dim} axes, not {len(caps)}.")
    space = space or create("space", "vabench:max")
    if "caps" not in [field.name for field in option_fields(space)] or space.caps:
        raise InputError(
            f"The space {label(space)} cannot take a degree for each axis. Give a single degree."
        )
    return replace(space, caps=caps), max(caps), caps


def _require_points(weighted: Measurements) -> None:
    if not len(weighted.points):
        raise InputError("No point has a weight above 0, so nothing is left to fit.")


def _evaluated(data: Measurements) -> Measurements:
    """With the function's values at every point in place of the function."""
    if not callable(data.values):
        return data
    return replace(data, values=values_at(data.values, data.points))


def _well_measured(data: Measurements) -> Measurements:
    """Without the outputs that are mostly missing, which would hold the others' degree down."""
    values = np.asarray(data.values)
    if values.ndim == 1:
        return data
    counts = np.count_nonzero(~np.isnan(values), axis=0)
    return replace(data, values=values[:, counts >= _SPARSE * counts.max()], outputs=None)


def _on_levels(few: dict[int, int], names: tuple[str, ...] | None) -> Iterator[Remark]:
    for levels in sorted(set(few.values())):
        inputs = ", ".join(input_name(names, axis) for axis in few if few[axis] == levels)
        taken = f"only {levels} distinct values" if levels > 1 else "a single value"
        yield Remark(f"The data have {taken} of {inputs}, so powers stop at {levels - 1} there.")


def _remarks(result: Fit, fault: Fault, size: int, degree: int, named: bool) -> Iterator[Remark]:
    """On outputs that were not fitted, on the rank, and on the checks at and between samples."""
    origin, rank = result._origin, (result.info or {}).get("rank", size)
    assert origin is not None
    yield from (Remark(note, VabenchWarning) for note in origin.notes)
    if rank < size and len(result.coefficients) < size:
        yield Remark(
            f"The inputs are related, so the points determine only {rank:,} of the {size:,} "
            f"coefficients of degree {degree}. The fit has rank {rank:,}: its values are those of "
            "least squares wherever that relation holds, and arbitrary elsewhere.",
            VabenchWarning,
        )
    if fault.matters:
        yield Remark(_complaint(origin.method, fault, named), AccuracyWarning)
    elif error := amplified_rounding(result, degree, origin.method in ARNOLDI_METHODS):
        yield Remark(
            f"Between its samples the fit may be off by {error:.1e}, and its values span "
            f"{fault.spread:.1e}: at degree {degree}, these points amplify the rounding in the "
            "values that much, whatever the method. Lower the degree, or add points at the edges.",
            AccuracyWarning,
        )


def _complaint(method: str, fault: Fault, named: bool) -> str:
    cause = (
        "its solve dropped part of the space"
        if fault.truncated
        else "rounding errors grow that large in its basis"
    )
    cure = (
        "Name no method, since the default carries as many bits as it needs; or lower the degree."
        if named
        else "Lower the degree, or leave out isolated points, or fit in coordinates that spread "
        "the points evenly, such as their logarithms."
    )
    return (
        f"The fit by {method} may be off by {fault.size:.1e} at its own samples, whose values "
        f"span {fault.spread:.1e}: {cause}. {cure}"
    )
