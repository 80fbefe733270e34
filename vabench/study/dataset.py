"""Measurements: which columns to use, and their folds."""

import hashlib
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import InputError
from vabench.files.dialect import Dialect
from vabench.files.numbers import to_numbers
from vabench.files.table import Column, Table, frame_table, read_table
from vabench.study.data_source import DataSource
from vabench.study.folds import deal, units_of

_LINES_SHOWN = 10


@dataclass(frozen=True, eq=False)
class Dataset:
    """Points (M, d), values and weights, with the names they go by and what was chosen."""

    label: str
    target: str
    points: Array
    values: Array
    weights: Array | None
    units: Array
    notes: list[str]

    def digest(self) -> str:
        parts = [
            self.points,
            self.values,
            self.units,
            *([] if self.weights is None else [self.weights]),
        ]
        return hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()

    def folds(self, count: int, seed: int) -> Array:
        """The fold of each row."""
        return deal(self.units, count, seed)

    def held_out(self, fold: int, folds: int, seed: int) -> Array:
        """Which rows are in this fold."""
        return self.folds(folds, seed) == fold


def load_dataset(choice: DataSource, dialect: Dialect) -> Dataset:
    """The chosen columns of a file or a DataFrame."""
    data, inputs, target, weights = choice.data, choice.inputs, choice.target, choice.weights
    if isinstance(inputs, str):
        inputs = [name for name in inputs.split(",") if name.strip()]
    input_names = None if inputs is None else [str(name) for name in np.atleast_1d(inputs)]
    if isinstance(data, str | PathLike):
        wanted = [*(input_names or []), *(str(x) for x in (target, weights) if x is not None)]
        table, source = read_table(Path(data), dialect, wanted), Path(data).name
    elif hasattr(data, "columns") and hasattr(data, "items"):
        table, source = frame_table(data), "DataFrame"
    else:
        raise InputError(f"data must be a path or a pandas DataFrame, not {type(data).__name__}.")
    notes = list(table.notes)
    scaling = [] if weights is None else [table.find(str(weights))]
    variables, response = _choose(table, input_names, target, scaling)
    chosen = [*variables, response, *scaling]
    if len({column.place for column in chosen}) < len(chosen):
        raise InputError("A column is used twice. --inputs, --target and --weights must differ.")
    numbers = to_numbers(table, chosen, dialect.decimal)
    keep = _complete_rows(table, numbers, chosen, choice.drop_missing, notes)
    if scaling:
        keep &= _weighted_rows(table, numbers[:, -1], notes)
    numbers, dim = numbers[keep], len(variables)
    if len(numbers) < 2:
        raise InputError(f"{table.origin} has {len(numbers)} usable rows. Add measurements.")
    for column, x in zip(variables, numbers.T, strict=False):
        if x.min() == x.max():
            raise InputError(f"The input {column.name} never varies. Leave it out of --inputs.")
    names = ", ".join(column.name for column in variables)
    notes.append(f"Inputs: {names}. Target: {response.name}.")
    notes += [f"Weights: {column.name}, which multiply residuals." for column in scaling]
    notes += [f"{c.name} is read as seconds since 1970." for c in chosen if c.kind == "date"]
    if unused := [c.name for c in table.columns if c not in chosen and c.kind != "empty"]:
        notes.append(f"Not used: {', '.join(unused)}.")
    units, sharing = units_of(numbers[:, :dim])
    notes += [sharing] * bool(sharing)
    return Dataset(
        label=f"data({source}: {names}{''.join(f'; weights {c.name}' for c in scaling)})",
        target=response.name,
        points=numbers[:, :dim].copy(),
        values=numbers[:, dim].copy(),
        weights=numbers[:, -1].copy() if scaling else None,
        units=units,
        notes=notes,
    )


def _choose(
    table: Table, inputs: list[str] | None, target: Any, scaling: list[Column]
) -> tuple[list[Column], Column]:
    """By default the last numeric column is the target, and the other numeric ones the inputs."""
    variables = [table.find(name) for name in inputs or []]
    response = None if target is None else table.find(str(target))
    free = [c for c in table.columns if c not in [*variables, response, *scaling]]
    free = [c for c in free if not table.is_index(c)]
    if response is None:
        filled = [c for c in free if c.kind == "number"]
        if not filled:
            raise InputError(f"{table.origin} has no numeric column left. Give --target.")
        response = filled[-1]
        for later in free[free.index(response) + 1 :]:
            if later.kind == "empty" and later.header:
                raise InputError(f"The column {later.name} is empty. Fill it, or give --target.")
    if inputs is None:
        variables = [c for c in free if c is not response and c.kind in ("number", "date")]
        for column in variables:
            if column.name.casefold() in ("weight", "weights") and not scaling:
                raise InputError(
                    f"Is the column {column.name} an input, or the weights of the fit? "
                    f"Say so with --inputs, or with --weights {column.name}."
                )
    if not variables:
        raise InputError(f"{table.origin} has no input column beside the target. Give --inputs.")
    return variables, response


def _complete_rows(
    table: Table, numbers: Array, chosen: list[Column], drop: bool, notes: list[str]
) -> Array:
    gaps = np.isnan(numbers)
    rows = np.flatnonzero(gaps.any(axis=1))
    if len(rows):
        places = ", ".join(
            f"{table.line_word} {table.lines[row]} ({chosen[gaps[row].argmax()].name})"
            for row in rows[:_LINES_SHOWN]
        )
        places += f" and {len(rows) - _LINES_SHOWN:,} more" if len(rows) > _LINES_SHOWN else ""
        if not drop:
            raise InputError(
                f"{table.origin} has missing values: {places}. Fill them in, or leave those rows "
                "out with --drop-missing."
            )
        notes.append(f"Dropped for missing values: {places}.")
    return np.asarray(~gaps.any(axis=1))


def _weighted_rows(table: Table, weights: Array, notes: list[str]) -> Array:
    for row in np.flatnonzero(weights < 0)[:1]:
        raise InputError(f"{table.where(row)}: the weight is negative. Weights are 1/σ.")
    if zeros := np.count_nonzero(weights == 0):
        notes.append(f"Rows with weight 0, which take no part: {zeros:,}.")
    return weights != 0
