"""A fit's predictions for the rows of a second file, and which of those lie outside the data."""

import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, spatial

from vabench.base.arrays import Array, row_chunks
from vabench.base.errors import AccuracyWarning, Unsupported
from vabench.base.rounding import EXACT_INTEGERS
from vabench.data.dataset import Dataset, input_columns, table_of_points
from vabench.files.dialect import Dialect
from vabench.files.numbers import likely_mark, lost_digits, to_numbers
from vabench.files.table import RawColumn
from vabench.fits.fit import Fit

_OURS = "line", "predicted", "standard_error", "outside"

_EDGE = 1e-9  # Of the samples' extent: a point on their boundary is inside.
_MOST_HULL_DIM = 5  # Beyond this a hull has too many facets, and each point is tested by itself.
_GAP = 2  # Times the spacing of the samples, at which a gap counts as a hole.
_MOST_SPACINGS = 2000  # The samples at which the spacing is measured.


@dataclass(frozen=True, eq=False)
class Queries:
    """(K, d) points, with NaN for gaps, and the columns that say which row is which."""

    points: Array
    columns: pd.DataFrame


def read_queries(path: Path, dialect: Dialect, data: Dataset, source: Path) -> Queries:
    """Every row of ``path``, which is written as the ``source`` of the data is.

    The columns are the rows' lines, their text and dates, the other inputs, and all the rest. One
    of the file's whose name is taken gets an underscore after it.
    """
    alike = path.suffix.lower() == source.suffix.lower()
    dialect = dialect if alike else Dialect(decimal=dialect.decimal)
    dialect = replace(dialect, header_line=None, grid=False, keep_summaries=True)
    table = table_of_points(path, dialect, data.inputs)
    inputs, mark = input_columns(table, dialect, data.inputs), likely_mark(table, dialect.decimal)
    points = to_numbers(table, inputs, dialect.decimal)
    texts = [column for column in table.columns if column.kind not in ("number", "empty")]
    named: list[tuple[str, Any]] = [(column.name, _cells(column, mark)) for column in texts]
    for name, column, x, samples in zip(data.inputs, inputs, points.T, data.points.T, strict=True):
        if loss := lost_digits(column, np.r_[x, samples], mark):
            warnings.warn(f"{path}: {loss}", AccuracyWarning, stacklevel=2)
        if not (table.has_header and column in texts):
            is_rounded = loss or (np.abs(x) >= EXACT_INTEGERS).any()
            named.append((name, _cells(column, mark) if is_rounded and column not in texts else x))
    rest = [c for c in table.columns if c not in texts + inputs and (c.header or c.sample)]
    named += [(column.name, _cells(column, mark)) for column in rest]
    frame, taken = pd.DataFrame({"line": table.lines}), {*_OURS, *(name for name, _ in named)}
    for name, cells in named:
        if name in _OURS or name in frame:
            while name in taken or name in frame:
                name += "_"
        frame[name] = cells
    return Queries(points, frame)


def _cells(column: RawColumn, mark: str) -> list[Any]:
    """The cells as written, with every digit, but with a point for a decimal comma."""
    cells = [column.text(row) for row in range(len(column.cells))]
    if column.kind != "number":
        return cells
    # As text, a number with a sign would be guarded as a spreadsheet's formula is.
    number = re.compile(rf"(?=[+-]|.*,)[+-]?(\d+[.{mark}]?\d*|[.{mark}]\d+)([eE][+-]?\d{{1,3}})?")
    return [Decimal(cell.replace(",", ".")) if number.fullmatch(cell) else cell for cell in cells]


def predictions(fit: Fit, data: Dataset, queries: Queries) -> pd.DataFrame:
    """The queries' columns, the prediction, its standard error, and last ``outside``.

    A point with a missing input keeps its row, with those three empty.
    """
    points, frame = queries.points, queries.columns
    known = np.isfinite(points).all(axis=1)
    values, errors = np.full((2, len(points)), np.nan)
    with np.errstate(all="ignore"):
        values[known] = fit(points[known])
        with suppress(Unsupported):  # It is no least-squares fit, or has no residuals.
            errors[known] = fit.standard_error(points[known])
    flags = pd.array([None] * len(points), dtype="boolean")
    flags[known] = outside(data.points, points[known])
    return frame.assign(predicted=values, standard_error=errors, outside=flags)


def outside(samples: Array, points: Array) -> Array:
    """For (K, d) points: is each beyond the convex hull of the (M, d) samples, or in a hole?"""
    lower, extent = samples.min(axis=0), np.ptp(samples, axis=0)
    extent = np.where(extent > 0, extent, 1)
    samples, points = np.unique((samples - lower) / extent, axis=0), (points - lower) / extent
    beyond = ((points < -_EDGE) | (points > samples.max(axis=0) + _EDGE)).any(axis=1)
    tree = spatial.KDTree(samples)
    beyond[~beyond] = tree.query(points[~beyond])[0] > _GAP * _spacing(samples, tree)
    if samples.shape[1] > 1:
        beyond[~beyond] = _beyond_hull(samples, points[~beyond])
    return beyond


def _spacing(samples: Array, tree: spatial.KDTree) -> float:
    """How far apart neighbours are where the samples are sparse, or on a grid's coarsest axis."""
    some = samples[:: len(samples) // _MOST_SPACINGS + 1]
    neighbour = min(2 * samples.shape[1] + 2, len(samples))
    scattered = np.quantile(tree.query(some, [neighbour])[0], 0.95)
    steps = [np.median(np.diff(levels)) for x in samples.T if len(levels := np.unique(x)) > 1]
    return float(max(scattered, np.linalg.norm(steps) / 2))


def _beyond_hull(samples: Array, points: Array) -> Array:
    beyond = np.zeros(len(points), dtype=bool)
    if samples.shape[1] <= _MOST_HULL_DIM:
        try:
            facets = spatial.ConvexHull(samples).equations
        except spatial.QhullError:  # They are flat.
            pass
        else:
            for rows in row_chunks(len(points), len(facets)):
                beyond[rows] = (points[rows] @ facets[:, :-1].T + facets[:, -1] > _EDGE).any(axis=1)
            return beyond
    lifted = np.vstack([samples.T, np.ones(len(samples))])
    for row, point in enumerate(points):
        beyond[row] = not _is_mean(lifted, np.r_[point, 1])
    return beyond


def _is_mean(lifted: Array, point: Array) -> bool:
    """Whether the point is a sum of the columns, with masses that are not negative.

    Few columns are needed, so each round adds those that point most along what is still missing.
    """
    used, missing = np.arange(0), point - lifted.mean(axis=1)
    width = min(4 * len(point), lifted.shape[1])
    while np.linalg.norm(missing) > _EDGE:
        gains = missing @ lifted
        best = np.argpartition(gains, -width)[-width:]
        fresh = np.setdiff1d(best[gains[best] > 0] if len(used) else best, used)
        if not len(fresh):
            return False
        used = np.r_[used, fresh]
        missing = point - lifted[:, used] @ optimize.nnls(lifted[:, used], point)[0]
    return True
