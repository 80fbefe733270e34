"""Measurements: their points and values, their folds, and an account of how they were read."""

import hashlib
import shlex
import warnings
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from vabench.base.arrays import SMALLEST_NORMAL, Array
from vabench.base.errors import AccuracyWarning, InputError
from vabench.data.column_roles import Roles, assign_roles, input_names
from vabench.data.folds import deal, units_of
from vabench.data.outlying import remote_rows
from vabench.data.reading import codes_of, likely_codes, read_measurements, without_codes
from vabench.data.source import DataSource
from vabench.files import account
from vabench.files.cells import is_missing
from vabench.files.counters import is_counter, is_index
from vabench.files.dialect import Dialect
from vabench.files.grids import grid_table
from vabench.files.labels import names_an_error
from vabench.files.numbers import likely_mark, lost_digits, reading_of, to_numbers
from vabench.files.table import RawColumn, RawTable, frame_table

_LINES_SHOWN = 10


@dataclass(frozen=True, eq=False)
class Dataset:
    """Points (M, d), values and weights, with the names they go by.

    ``units`` numbers the rows that are held out together, and ``lines`` gives each row's place in
    its source. ``notes`` say briefly how that was read, and ``account`` says it line by line.
    ``doubts`` are those of the notes that were also warnings. With ``sigma``, the weights are 1/σ.
    """

    title_option: ClassVar[str] = "source"

    label: str
    source: str
    inputs: list[str]
    target: str
    points: Array
    values: Array
    weights: Array | None
    units: Array
    lines: Array
    line_word: str
    notes: list[str]
    account: list[str]
    sigma: Array | None = None
    doubts: tuple[str, ...] = ()

    def digest(self) -> str:
        found = hashlib.sha256()
        for part in self.points, self.values, self.units, self.weights:
            found.update(b"" if part is None else np.ascontiguousarray(part).data)
        return found.hexdigest()

    def folds(self, count: int, seed: int) -> Array:
        """The fold of each row."""
        return deal(self.units, count, seed)

    def held_out(self, fold: int, folds: int, seed: int) -> Array:
        """Which rows are in this fold."""
        return self.folds(folds, seed) == fold

    def where(self, rows: Array) -> str:
        """Some rows by their lines, as in "lines 4, 19"."""
        return account.spans(self.lines[rows], self.line_word, _LINES_SHOWN)


def load_dataset(choice: DataSource, dialect: Dialect) -> Dataset:
    """The chosen columns of a file or a DataFrame."""
    # The table's cells take more memory than all that follows, and are gone by now.
    data, labels = _read(choice, dialect)
    for doubt in data.doubts:
        warnings.warn(doubt, AccuracyWarning, stacklevel=3)
    for name, x in zip(data.inputs, data.points.T, strict=True):
        if x.min() == x.max():
            raise InputError(f"The input {name} never varies. Leave it out of --inputs.")
    units, sharing = units_of(data.points, labels)
    notes = [sharing] if sharing else []
    if len(remote := remote_rows(data.points)):
        notes.append(
            f"Far from all other points: {data.where(remote)}. A mistyped input can decide the "
            "fit, so check it; nothing was dropped."
        )
    points, values = np.ascontiguousarray(data.points), np.ascontiguousarray(data.values)
    told: dict[str, Any] = {"notes": data.notes + notes, "account": data.account + notes}
    return replace(data, points=points, values=values, units=units, **told)


def unwarned(data: Dataset, sentences: list[str]) -> list[str]:
    """Its notes or its account, less what has been said as a warning."""
    return [sentence for sentence in sentences if sentence not in data.doubts]


def _read(choice: DataSource, dialect: Dialect) -> tuple[Dataset, Array | None]:
    """The measurements, not yet in units; and a number for each row's group."""
    named = choice.target, choice.weights, choice.sigma, choice.groups
    wanted = (*(input_names(choice) or []), *(str(name) for name in named if name is not None))
    table = _table(choice.data, dialect, wanted)
    codes = codes_of(choice.missing)
    table, coded = without_codes(table, codes, likely_mark(table, dialect.decimal))
    roles = assign_roles(table, choice, likely_mark(table, dialect.decimal))
    scaling, dim = list(filter(None, [roles.weights, roles.sigma])), len(roles.inputs)
    chosen = [*roles.inputs, roles.target, *scaling]
    numbers = to_numbers(table, chosen, dialect.decimal)
    notes = _column_notes(roles) + list(filter(None, map(reading_of, chosen, numbers.T)))
    gaps = {column: np.isnan(values) for column, values in zip(chosen, numbers.T, strict=True)}
    labels = None
    if roles.groups:
        labels, gaps[roles.groups] = _labels(roles.groups)
    keep = ~np.logical_or.reduce([coded[column] for column in gaps])
    if not keep.all():
        places = account.spans(table.lines[~keep], table.line_word)
        notes.append(f"Left out for the code {' or '.join(codes)}: {places}.")
    elif codes:
        notes.append(f"No chosen column holds the code {' or '.join(codes)}.")
    keep &= _complete_rows(table, {c: gaps[c] & keep for c in gaps}, choice.drop_missing, notes)
    if roles.sigma:
        _require_positive(table, roles.sigma, np.where(keep, numbers[:, -1], np.nan))
    elif roles.weights:
        keep &= _weighted_rows(table, np.where(keep, numbers[:, -1], np.nan), notes)
    lines, word, unfitted = table.lines, table.line_word, []
    if not keep.all():
        unfitted = [f"Not fitted: {account.spans(lines[~keep], word, None)}."]
        numbers, lines = numbers[keep], lines[keep]
    if len(lines) < 2:
        raise InputError(f"{table.origin} has {len(lines)} usable rows. Add measurements.")
    for column, values in zip(chosen, numbers.T, strict=True):
        notes += [
            f"{column.name} is {code} on {account.spans(lines[values == float(code)], word)}, far "
            f"from its other values. If that marks a gap, give --missing {code}."
            for code in likely_codes(values)
        ]
    doubts = _doubts(table, roles, numbers, likely_mark(table, dialect.decimal))
    notes += doubts
    scale = numbers[:, -1].copy() if scaling else None
    sigma = scale if roles.sigma else None
    opening, inputs = [*_opening(table), *table.notes], [column.name for column in roles.inputs]
    source = "DataFrame" if word == "row" else Path(choice.data).name
    extras = [f"; {'sigma' if roles.sigma else 'weights'} {column.name}" for column in scaling]
    extras += [f"; groups {roles.groups.name}"] if roles.groups else []
    data = Dataset(
        label=f"data({source}: {', '.join(inputs)}{''.join(extras)})",
        source=source,
        inputs=inputs,
        target=roles.target.name,
        points=numbers[:, :dim],
        values=numbers[:, dim],
        weights=scale if sigma is None else 1 / sigma,
        units=np.empty(0, dtype=int),
        lines=lines,
        line_word=word,
        notes=opening + account.brief(table.omitted, word) + notes,
        account=opening + account.in_full(table.omitted, lines, word) + unfitted + notes,
        sigma=sigma,
        doubts=tuple(doubts),
    )
    return data, None if labels is None else labels[keep]


def table_of_points(path: str | PathLike[str], dialect: Dialect, names: list[str]) -> RawTable:
    """A table of inputs, which may have only one column."""
    return read_measurements(Path(path), dialect, tuple(names), fewest=min(2, len(names)))


def input_columns(table: RawTable, dialect: Dialect, names: list[str]) -> list[RawColumn]:
    """The columns of these names; without a header, the numeric ones in turn."""
    if table.has_header:
        return [table.find(name) for name in names]
    mark = likely_mark(table, dialect.decimal)
    columns = [column for column in table.columns if column.kind not in ("text", "empty")]
    if len(columns) > len(names):
        columns = [c for c in columns if not (is_counter(c, mark) or is_index(table, c, mark))]
    if len(columns) != len(names):
        raise InputError(
            f"{table.origin} has no header, and {len(columns)} columns of numbers for "
            f"{len(names)} inputs. Name its columns: the inputs are {', '.join(names)}."
        )
    return columns


def _table(data: Any, dialect: Dialect, wanted: tuple[str, ...]) -> RawTable:
    if isinstance(data, str | PathLike):
        return read_measurements(Path(data), dialect, wanted)
    if not (hasattr(data, "columns") and hasattr(data, "items")):
        raise InputError(f"data must be a path or a pandas DataFrame, not {type(data).__name__}.")
    if data.empty:
        raise InputError("The DataFrame has 0 usable rows. Add measurements.")
    table = frame_table(data)
    if dialect.grid:
        return grid_table(table, dialect.decimal, likely_mark(table, dialect.decimal))
    return table


def _opening(table: RawTable) -> list[str]:
    if table.line_word == "row":
        return []
    lines = [each.line for each in table.omitted if each.role == "header"]
    header = f"names on {account.spans(lines)}" if lines else "no header"
    return [f"{table.origin}: {header}, {len(table.lines):,} rows from line {table.lines[0]}."]


def _column_notes(roles: Roles) -> list[str]:
    names = ", ".join(column.name for column in roles.inputs)
    notes = [f"Inputs: {names}. Target: {roles.target.name}."]
    if roles.weights:
        notes.append(f"Weights: {roles.weights.name}, which multiply residuals.")
    if roles.sigma:
        notes.append(f"Standard deviations: {roles.sigma.name}, which divide residuals.")
    if roles.groups:
        notes.append(f"Groups: {roles.groups.name}.")
    if roles.unused:
        reasons = [f"{c.name} {why}" for c, why in roles.unused.items() if "asked" not in why]
        why = f" ({'; '.join(reasons)}.)" if reasons else ""
        notes.append(f"Not used: {', '.join(column.name for column in roles.unused)}.{why}")
    return notes + roles.notes


def _doubts(table: RawTable, roles: Roles, numbers: Array, mark: str) -> list[str]:
    """What may make the fit wrong, though the table could be read."""
    fitted = zip([*roles.inputs, roles.target], numbers.T, strict=False)
    doubts = [*table.doubts, *filter(None, (lost_digits(c, x, mark) for c, x in fitted))]
    if roles.weights and names_an_error(name := roles.weights.header):
        doubts.append(
            f"The column {name!r} is named like an error, but weights multiply residuals, so the "
            "rows where it is largest count most. If it holds standard deviations, give --sigma "
            f"{shlex.quote(name)} in place of --weights."
        )
    return doubts


def _labels(column: RawColumn) -> tuple[Array, Array]:
    """A number for each row's group, and which rows have none."""
    numbers: dict[str, int] = {}
    texts = map(column.text, range(len(column.cells)))
    labels = np.array([numbers.setdefault(text, len(numbers)) for text in texts])
    return labels, np.array([is_missing(text) for text in numbers])[labels]


def _complete_rows(
    table: RawTable, gaps: dict[RawColumn, Array], drop: bool, notes: list[str]
) -> Array:
    incomplete = np.logical_or.reduce(list(gaps.values()))
    rows = np.flatnonzero(incomplete)
    if len(rows):
        places = ", ".join(
            f"{table.line_word} {table.lines[row]} ({next(c.name for c in gaps if gaps[c][row])})"
            for row in rows[:_LINES_SHOWN]
        )
        places += f" and {len(rows) - _LINES_SHOWN:,} more" if len(rows) > _LINES_SHOWN else ""
        if not drop:
            raise InputError(
                f"{table.origin} has missing values: {places}. Fill them in, or leave those rows "
                "out with --drop-missing."
            )
        notes.append(f"Dropped for missing values: {places}.")
    return ~incomplete


def _weighted_rows(table: RawTable, weights: Array, notes: list[str]) -> Array:
    for row in np.flatnonzero(weights < 0)[:1]:
        raise InputError(f"{table.where(row)}: the weight is negative. Weights are 1/σ.")
    if (zeros := weights == 0).any():
        places = account.spans(table.lines[zeros], table.line_word)
        notes.append(f"Rows with weight 0, which take no part: {places}.")
    return ~zeros


def _require_positive(table: RawTable, column: RawColumn, sigma: Array) -> None:
    for row in np.flatnonzero(sigma < SMALLEST_NORMAL)[:1]:
        raise InputError(
            f"{table.where(row)}: {column.name} is {sigma[row]:g}, but a standard deviation must "
            "be above 0. Mend it; or, if it marks a gap, give it to --missing."
        )
