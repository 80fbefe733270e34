"""A look at the degree that a run on data recommends: its residuals, and the rows that decide it.

The fits here are by least squares with the default method, so no plugin runs outside a worker.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import Breakdown, InputError, Unsupported
from vabench.base.seeds import stream
from vabench.cases.plan import Plan
from vabench.contracts.space import IndexSet, index_set
from vabench.data.dataset import Dataset
from vabench.data.outlying import dominant_rows
from vabench.fits.fit import Fit
from vabench.kinds.data.cases import DataSetting
from vabench.kinds.data.contest import DataContest
from vabench.kinds.data.fit_command import DataRequest, fit_command
from vabench.regression.cross_validation import held_out_residuals
from vabench.regression.solving import Solver
from vabench.regression.tables import measurements_in

_MOST_ENTRIES = 2**23  # Of a matrix. Past this, a fit is made from a random part of the rows.
_ROWS_A_COEFFICIENT = 4
_MOST_DRAWN = 1500
_NOISE = 1e-9  # Of the largest value. Residuals below it are rounding, however they are spread.


def reviews(contests: list[DataContest], plan: Plan, request: DataRequest) -> dict[str, Any]:
    """For each space that has a recommendation, what ``DataContest.review`` gives back."""
    planned = [slot.case.setting for slot in plan.slots]
    settings = {(s.space, s.degree): s for s in planned if isinstance(s, DataSetting)}
    found: dict[str, Any] = {}
    for contest in contests:
        if (point := contest.recommendation) is None:
            continue
        setting = settings[point.space, point.degree]
        data, space = plan.parts["data", setting.data], plan.parts["space", setting.space]
        warnings = list(_caps(data, getattr(space, "caps", None), setting.degree))
        command = fit_command(request, point.method, setting)
        found[setting.space] = review = {"warnings": warnings, "command": command}
        indices = index_set(space, setting.dim, setting.degree)
        fitter = _Fitter(data, indices, data.folds(setting.folds, setting.seed))
        try:
            with np.errstate(all="ignore"):
                residuals = fitter.held_out_residuals()
                rows, share = fitter.culprits(residuals)
                picture = _picture(data, fitter.fit(np.arange(len(residuals))), residuals, rows)
        except (Breakdown, InputError, Unsupported, MemoryError) as error:
            warnings.append(f"The residuals were not examined: {error}")
            continue
        # As text, since pandas copies a frame's attrs, list by list, at every step.
        review["picture"] = json.dumps(picture | {"degree": setting.degree})
        if len(rows):
            part = "99% or more" if share > 0.99 else f"{share:.0%}"
            warnings.append(
                f"{part} of the squared error comes "
                f"from {data.where(rows)}, which can decide the recommendation. Check "
                f"{'them' if len(rows) > 1 else 'it'}; nothing was dropped."
            )
    return found


def _caps(data: Dataset, caps: Any, degree: int) -> Iterator[str]:
    for name, x, cap in zip(data.inputs, data.points.T, caps or (), strict=False):
        if cap < degree:
            yield f"{name} takes {len(np.unique(x)):,} values, and its power stops at {cap}."


@dataclass(frozen=True)
class _Fitter:
    data: Dataset
    space: IndexSet
    fold: Array

    def fit(self, rows: Array) -> Fit:
        data, size = self.data, len(self.space.indices)
        most = max(_MOST_ENTRIES // max(size, 100), _ROWS_A_COEFFICIENT * size)
        if len(rows) > most:
            rows = stream(0, "review").choice(rows, most, replace=False)
        return Solver().solve(measurements_in(data).rows(rows), self.space).fit

    def held_out_residuals(self, without: int = -1) -> Array:
        """Each value less its prediction from the other folds, in which one row may be ignored."""
        data = measurements_in(self.data)
        return held_out_residuals(data, self.fold, lambda rows: self.fit(rows[rows != without]))

    def culprits(self, residuals: Array) -> tuple[Array, float]:
        """The rows that dominate the error, and their share of its square."""
        weights = self.data.weights
        scale = 1 if weights is None else weights / weights.max()
        sizes = np.abs(scale * residuals)
        if not np.inf > sizes.max() > _NOISE * np.abs(scale * self.data.values).max():
            return np.empty(0, dtype=int), 0.0
        squares, rows = (sizes / sizes.max()) ** 2, dominant_rows(sizes)
        if not len(rows) and squares.sum() < 4:
            # Among few rows, a wild one spoils the others' predictions, and so hides among them.
            try:
                rows = dominant_rows(scale * self.held_out_residuals(int(sizes.argmax())))
            except (Breakdown, InputError, Unsupported):
                return rows, 0.0
            rows = rows if sizes.argmax() in rows else rows[:0]
        return rows, float(squares[rows].sum() / squares.sum())


def _picture(data: Dataset, fit: Fit, residuals: Array, named: Array) -> dict[str, Any]:
    """Some rows, among them the named and the outermost; and in 1D and 2D, the fit on a grid."""
    count, dim = data.points.shape
    drawn = stream(0, "picture").permutation(count)[:_MOST_DRAWN]
    rows = np.unique(np.r_[drawn, named, data.points.argmin(axis=0), data.points.argmax(axis=0)])
    picture = {
        "inputs": data.inputs,
        "target": data.target,
        "count": count,
        "points": data.points[rows].tolist(),
        "values": data.values[rows].tolist(),
        "residuals": residuals[rows].tolist(),
        "named": [[int(np.searchsorted(rows, row)), data.where(row)] for row in named],
    }
    if dim <= 2:
        axes = [np.linspace(x.min(), x.max(), 300 if dim == 1 else 48) for x in data.points.T]
        grid = np.stack(np.meshgrid(*axes), axis=-1)
        heights = fit(grid.reshape(-1, dim)).reshape(grid.shape[:-1])
        picture |= {"axes": [axis.tolist() for axis in axes], "heights": heights.tolist()}
    return picture
