"""A fit's predictions for the rows of a second file."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from vabench.base.arrays import Array
from vabench.base.errors import Unsupported
from vabench.data.dataset import Dataset, points_in, table_of_points
from vabench.files.dialect import Dialect
from vabench.fits.coverage import outside
from vabench.fits.fit import Fit


@dataclass(frozen=True, eq=False)
class Queries:
    """(K, d) points, with NaN for gaps, and the columns that say which row is which."""

    points: Array
    columns: pd.DataFrame


def read_queries(path: Path, dialect: Dialect, data: Dataset, source: Path) -> Queries:
    """Every row of ``path``, which is written as the ``source`` of the data is.

    The columns are the rows' lines, their text and dates as written, and the other inputs.
    """
    alike = path.suffix.lower() == source.suffix.lower()
    dialect = dialect if alike else Dialect(decimal=dialect.decimal)
    dialect = replace(dialect, header_line=None, grid=False, keep_summaries=True)
    table = table_of_points(path, dialect, data.inputs)
    points = points_in(table, dialect, data.inputs)
    frame, rows = pd.DataFrame(index=range(len(points))), range(len(points))
    written = [column for column in table.columns if column.kind not in ("number", "empty")]
    for column in written:
        _append(frame, column.name, list(map(column.text, rows)))
    for name, x in zip(data.inputs, points.T, strict=True):
        if not (table.has_header and table.find(name) in written):
            _append(frame, name, x)
    _append(frame, "line", table.lines)
    return Queries(points, frame.iloc[:, np.roll(range(frame.shape[1]), 1)])


def predictions(fit: Fit, data: Dataset, queries: Queries) -> pd.DataFrame:
    """The queries' columns, the prediction, its standard error, and last ``outside``.

    A point with a missing input keeps its row, with those three empty.
    """
    points, frame = queries.points, queries.columns.copy()
    known = np.isfinite(points).all(axis=1)
    values, errors = np.full((2, len(points)), np.nan)
    with np.errstate(all="ignore"):
        values[known] = fit(points[known])
        with suppress(Unsupported):  # It is no least-squares fit, or has no residuals.
            errors[known] = fit.standard_error(points[known])
    flags = pd.array([None] * len(points), dtype="boolean")
    flags[known] = outside(data.points, points[known])
    for name, column in ("predicted", values), ("standard_error", errors), ("outside", flags):
        _append(frame, name, column)
    return frame


def _append(frame: pd.DataFrame, name: str, column: object) -> None:
    while name in frame:
        name += "_"
    frame[name] = column
