"""From measurements to a fit: its space and degree, and the remarks that it deserves."""

import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vabench.base import limits
from vabench.base.arrays import Array
from vabench.base.errors import AccuracyWarning, InputError
from vabench.base.limits import whole_number
from vabench.contracts.method import Method
from vabench.contracts.plugin import label
from vabench.contracts.space import IndexSet, Space, few_levels, index_set, input_name
from vabench.data.degrees import takes_caps
from vabench.fits.fit import Fit
from vabench.fits.measurements import Measurements
from vabench.registry import create
from vabench.regression.checks import (
    DEFAULT_DEGREE,
    Remark,
    check,
    doubt_of_default,
    worst_fault,
)
from vabench.regression.cross_validation import cross_validated, folds_of
from vabench.regression.degrees import HIGHEST_DEGREE, DegreeSearch
from vabench.regression.determinacy import SAME_LEVEL, default_method, within_levels
from vabench.regression.solving import Solver, values_at

_SPARSE = 0.2  # An output with less than this share of another's values has no say in the degree.


@dataclass(frozen=True, eq=False)
class Folding:
    """Each row's fold, and whether the folds keep the user's groups together."""

    fold: Array
    grouped: bool


@dataclass(frozen=True)
class Model:
    """The space and the degree, which may be one for each input; and what is said of them.

    After a search, ``determined`` is the part of the space that the points determine.
    """

    space: Space
    degree: Any
    determined: IndexSet | None = None
    info: dict[str, Any] = field(default_factory=dict)
    remarks: tuple[Remark, ...] = ()

    @property
    def highest(self) -> int:
        return max(self.degree) if isinstance(self.degree, tuple) else self.degree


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
    automatic, unsaid = isinstance(degree, str) and degree == "auto", degree is None
    solver = Solver(None if default_method() == method else method, seed, reduces or automatic)
    if callable(data.values) and (automatic or (unsaid and solver.method is None)):
        data = replace(data, values=values_at(data.values, data.points))  # All are needed, often.
    weighted, dim = data.weighted(), data.points.shape[1]

    # 1. Choose the degree.
    if automatic:
        model = _search_degree(weighted, space, solver, folding)
    else:
        model = _given_degree(DEFAULT_DEGREE if unsaid else degree, space, dim)

    # 2. Limit the powers.
    if not unsaid:
        model = _limit_powers(model, weighted, solver.reduces)
    whole = index_set(model.space, dim, model.highest)
    indices = model.determined or whole

    # 3. Solve.
    fit, parts = solver.solve(data, indices)
    if fit.solve_rank is None and len(indices.indices) < len(whole.indices):
        fit = replace(fit, solve_rank=len(indices.indices))

    # 4. Check.
    fault = worst_fault(parts)
    remarks = [*model.remarks, *check(fit, parts, fault, whole, named=solver.method is not None)]
    if unsaid and (doubt := doubt_of_default(weighted, model.space, fault.exact, seed)):
        remarks.append(Remark(doubt, AccuracyWarning))
    info = {**(fit.info or {}), **model.info}
    if folding is not None and not automatic:
        info["cv_error"] = cross_validated(data, solver, indices, folding.fold)[0].error

    origin = replace(fit._known(), space=label(model.space), notes=tuple(r.text for r in remarks))
    return replace(fit, info=info, degree=model.degree, _origin=origin), remarks


def warn_of(remarks: list[Remark]) -> None:
    """Give the remarks that are warnings, at the caller's caller."""
    for remark in remarks:
        if remark.category is not None:
            warnings.warn(remark.text, remark.category, stacklevel=3)


def _search_degree(
    data: Measurements, space: Space | None, solver: Solver, folding: Folding | None
) -> Model:
    if not len(data.points):
        raise InputError("No point has a weight above 0, so nothing is left to fit.")
    space = space or create("space", "vabench:total")
    folding = folding or Folding(folds_of(data, solver.seed), grouped=False)
    search = DegreeSearch(_well_measured(data), solver, folding.fold, folding.grouped)
    choice = search.choose(within_levels(space, data.points, HIGHEST_DEGREE))
    info = {"degree": choice.space.degree, "cv_error": choice.error, "search": choice.ending}
    remark = Remark(choice.note, AccuracyWarning if choice.doubtful else None)
    return Model(space, choice.space.degree, choice.space, info, (remark,) if choice.note else ())


def _well_measured(data: Measurements) -> Measurements:
    """Without the outputs that are mostly missing, which would hold the others' degree down."""
    values = np.asarray(data.values)
    if values.ndim == 1:
        return data
    counts = np.count_nonzero(~np.isnan(values), axis=0)
    return replace(data, values=values[:, counts >= _SPARSE * counts.max()], outputs=None)


def _given_degree(degree: Any, space: Any, dim: int) -> Model:
    if isinstance(degree, str):
        raise InputError(
            f'degree must be a whole number, one for each axis, or "auto", not {degree!r}.'
        )
    if not isinstance(degree, list | tuple) and not np.ndim(degree):
        degree = whole_number(degree, "degree", least=0)
        limits.within("The degree", degree, limits.MAX_DEGREE, "Ask for a lower one.")
        return Model(space or create("space", "vabench:total"), degree)
    caps = tuple(whole_number(power, "Each degree", least=0) for power in degree)
    if len(caps) != dim:
        raise InputError(f"degree must have one entry for each of {dim} axes, not {len(caps)}.")
    space = space or create("space", "vabench:max")
    if not takes_caps(space) or space.caps:
        raise InputError(
            f"The space {label(space)} cannot take a degree for each axis. Give a single degree."
        )
    return Model(replace(space, caps=caps), caps)


def _limit_powers(model: Model, data: Measurements, reduces: bool) -> Model:
    """An input with few distinct values limits only its own power."""
    if isinstance(model.degree, tuple) or not len(data.points):
        return model
    dim, degree, remarks = data.points.shape[1], model.degree, list(model.remarks)
    few = few_levels(data.points, degree, SAME_LEVEL)
    narrow = within_levels(model.space, data.points, degree)
    # An input that never varies is more likely a mistake than a design.
    if narrow.size(dim, degree) >= model.space.size(dim, degree) or (
        1 in few.values() and not reduces
    ):
        return model
    for levels in sorted(set(few.values())):
        inputs = ", ".join(input_name(data.names, axis) for axis in few if few[axis] == levels)
        taken = f"only {levels} distinct values" if levels > 1 else "a single value"
        remarks.append(
            Remark(f"The data have {taken} of {inputs}, so powers stop at {levels - 1} there.")
        )
    return replace(model, space=narrow, remarks=tuple(remarks))
