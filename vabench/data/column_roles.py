"""The part that each column of a table plays: input, target, weight, group, or none."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vabench.base.errors import InputError
from vabench.base.rounding import EXACT_INTEGERS
from vabench.data.source import DataSource
from vabench.files.cells import is_figure
from vabench.files.counters import counts, is_counter, is_index
from vabench.files.labels import is_summary_label, is_variable, names_a_counter, names_an_error
from vabench.files.numbers import parsed
from vabench.files.table import RawColumn, RawTable

_NARROWEST_GRID = 4
_GRID_HINT = "a matrix of heights, one for each row and column, give --grid"


@dataclass(frozen=True)
class Roles:
    """The chosen columns; the others that are not blank, each with the reason; and any advice."""

    inputs: list[RawColumn]
    target: RawColumn
    weights: RawColumn | None
    sigma: RawColumn | None
    groups: RawColumn | None
    unused: dict[RawColumn, str]
    notes: list[str]


def input_names(choice: DataSource) -> list[str] | None:
    inputs = choice.inputs
    if isinstance(inputs, str):
        inputs = [name.strip() for name in inputs.split(",") if name.strip()]
    return None if inputs is None else [str(name) for name in np.atleast_1d(inputs)]


def assign_roles(table: RawTable, choice: DataSource, mark: str) -> Roles:
    """By default the last numeric column is the target, and the other numeric ones the inputs."""
    names = input_names(choice)
    inputs = [table.find(name) for name in names or []]
    if choice.weights is not None and choice.sigma is not None:
        raise InputError("Give --sigma or --weights, not both: --sigma makes the weights 1/σ.")
    target, weights, sigma, groups = (
        None if name is None else table.find(str(name))
        for name in (choice.target, choice.weights, choice.sigma, choice.groups)
    )
    given = [column for column in (*inputs, target, weights, sigma) if column]
    if len(set(given)) < len(given):
        scale = "--sigma" if sigma else "--weights"
        raise InputError(f"A column is used twice. --inputs, --target and {scale} must differ.")
    notes = _grid_advice(table, mark) if names is None and target is None else []
    free = [column for column in table.columns if column not in [*given, groups]]
    reasons = {column: _objection(table, column, mark) for column in free}
    # Where nothing else is left, a column that numbers the rows is the last resort.
    counters = [c for c in free if c.kind == "number" and reasons[c] == _NUMBERS]
    counters.sort(key=lambda c: parsed(c, mark)[0] not in (0, 1))
    if target is None:
        target = _default_target(table, free, reasons, counters)
    if names is None:
        others = [column for column in free if column is not target]
        inputs = _default_inputs(table, others, reasons, weights or sigma)
        spare = [c for c in counters if c is not target and _could_be_input(c, mark)]
        inputs = inputs or spare[-1:] or [c for c in free if reasons[c] == _CONSTANT][:1]
        inputs = inputs or ([groups] if groups and groups.kind != "text" else [])
        if len(inputs) > 1:
            notes += _counter_notes([*inputs, target] if choice.target is None else inputs, mark)
    if not inputs:
        raise InputError(f"{table.origin} has no input column beside the target. Give --inputs.")
    by_default = (inputs if names is None else []) + ([target] if choice.target is None else [])
    notes += _name_notes(by_default, target, is_scaled=bool(weights or sigma))
    unused = {
        column: reasons[column] or "was not asked for"
        for column in free
        if column not in [*inputs, target] and (column.header or column.kind != "empty")
    }
    return Roles(inputs, target, weights, sigma, groups, unused, notes)


_NUMBERS, _CONSTANT = "is an index", "never varies"
_UNREADABLE, _ASIDE = "has text with its numbers", "has a few values beside the table"


def _objection(table: RawTable, column: RawColumn, mark: str) -> str:
    """Why a column is not used by default, or ""."""
    if column.kind == "empty":
        return "is empty"
    if is_index(table, column, mark):
        return _NUMBERS
    if column.kind == "text":
        return _UNREADABLE if _holds_quantities(column) else "is text"
    if any(map(column.repeats, table.columns[: column.place - 1])):
        return "repeats an earlier column"
    values = parsed(column, mark)
    known = values[~np.isnan(values)]
    is_aside = (
        is_summary_label(column.header) and len(known) < 3 if column.header else table.has_header
    )
    if is_aside and 0 < 2 * len(known) < len(values):
        return _ASIDE
    if len(known) < len(values) or known.min() < known.max():
        return ""
    # Integers that differ may have been rounded to one double.
    return "" if abs(known[0]) >= EXACT_INTEGERS and len(set(column.sample)) > 1 else _CONSTANT


def _holds_quantities(column: RawColumn) -> bool:
    """Whether it is like 18 kg, <0.1 or 1.5±0.2, and not like the codes 1a, 2b and 3-4."""
    figures = [cell for cell in column.sample if is_figure(cell)]
    rests = Counter(re.sub(r"[\d.,+-]", "", cell) for cell in figures)
    rest, count = (rests.most_common(1) or [("", 0)])[0]
    is_alike = 2 * count >= len(figures) and bool(rest) and rest not in "_/"
    return 2 * len(figures) > len(column.sample) and (is_alike or "." in "".join(figures))


def _could_be_input(column: RawColumn, mark: str) -> bool:
    """Ids in no order are no variable."""
    steps = np.diff(parsed(column, mark))
    return not ((steps < 0).any() and (steps > 0).any())


def _default_target(
    table: RawTable, free: list[RawColumn], reasons: dict[RawColumn, str], counters: list[RawColumn]
) -> RawColumn:
    numeric = [c for c in free if c.kind == "number" and reasons[c] in ("", _CONSTANT)]
    varying = [column for column in numeric if not reasons[column]]
    # A constant beside one variable is what was measured; beside several, a setting.
    others = sum(not reason for reason in reasons.values())
    found = (varying if others > 1 and varying else numeric) or counters
    if not found:
        _refuse_unreadable(table, free, reasons)
        raise InputError(f"{table.origin} has no numeric column left. Give --target.")
    later = free[free.index(found[-1]) + 1 :]
    _refuse_unreadable(table, later, reasons)
    for column in later:
        is_remarks = re.match(r"note|comment|remark", column.header, re.IGNORECASE)
        if column.kind == "empty" and column.header and not is_remarks:
            raise InputError(f"The column {column.name} is empty. Fill it, or give --target.")
    return found[-1]


def _default_inputs(
    table: RawTable, free: list[RawColumn], reasons: dict[RawColumn, str], weights: RawColumn | None
) -> list[RawColumn]:
    _refuse_unreadable(table, free, reasons)
    inputs = [column for column in free if not reasons[column]]
    for column in inputs:
        if column.name.casefold() in ("weight", "weights") and not weights:
            raise InputError(
                f"Is the column {column.name} an input, or the weights of the fit? "
                f"Say so with --inputs, or with --weights {column.name}."
            )
        twins = [c.place for c in table.columns if c.header and c.header == column.header]
        between = table.columns[twins[0] : twins[-1]] if twins else []
        if any(c.kind == "empty" for c in between):
            raise InputError(
                f"{table.origin} seems to hold two tables side by side, each with a column "
                f"{column.name}. Give the numbers of the columns with --inputs and --target."
            )
    return inputs


def _refuse_unreadable(
    table: RawTable, columns: list[RawColumn], reasons: dict[RawColumn, str]
) -> None:
    for column in columns:
        if reasons[column] == _UNREADABLE:
            example = next(cell for cell in column.sample if is_figure(cell))
            raise InputError(
                f"{table.origin}: {column.name} holds cells such as {example[:60]!r}, which are "
                "not plain numbers. Mend them, or choose other columns with --inputs and --target."
            )


def _counter_notes(columns: list[RawColumn], mark: str) -> list[str]:
    """Notes on the chosen columns whose values or names, but not both, suggest a row number."""
    shuffled = [column for column in columns if counts(np.sort(parsed(column, mark)))]
    return [
        f"The column {column.name!r} looks like a row number, but is used. If it is one, leave it "
        "out with --inputs and --target."
        for column in columns
        # Several columns of 1 to n, each in its own order, are a Latin hypercube.
        if is_counter(column, mark)
        or (shuffled == [column] and not is_variable(column.header))
        or (names_a_counter(column.header) and not (parsed(column, mark) % 1).any())
    ]


def _name_notes(by_default: list[RawColumn], target: RawColumn, is_scaled: bool) -> Iterator[str]:
    """Notes on columns whose names suggest another part than the one that they got by default."""
    names = {column.name.casefold(): column.name for column in by_default if column is not target}
    is_abscissa = re.fullmatch(r"x_?\d*|t|time", target.name, re.IGNORECASE)
    if target in by_default and is_abscissa and "y" in names and "x" not in names:
        yield (
            f"{target.name} is fitted as a function of {names['y']}, since it is the last column. "
            f"To fit {names['y']}, give --target {names['y']}."
        )
    for column in by_default:
        if names_an_error(column.header) and not is_scaled:
            yield (
                f"The column {column.name!r} is named like an error, but is used as "
                f"{'the target' if column is target else 'an input'}. If it holds standard "
                f"deviations, give --sigma {shlex.quote(column.name)}."
            )


def _grid_advice(table: RawTable, mark: str) -> list[str]:
    likeness = _grid_likeness(table, mark)
    if likeness > 1:
        raise InputError(
            f"{table.origin} looks like a grid. If it is {_GRID_HINT}; if its columns are "
            "variables, give --target."
        )
    return [f"If this is {_GRID_HINT}."] if likeness else []


def _grid_likeness(table: RawTable, mark: str) -> int:
    """0 for a table of variables; 1 if it could be a matrix of heights; 2 if it surely is one."""
    columns = [c for c in table.columns if c.kind != "empty" and not is_index(table, c, mark)]
    stems = {re.sub(r"[-+.,\d]+", "", column.header) for column in columns[1:]}
    if len(columns) < _NARROWEST_GRID or len(stems) > 1 or len(table.lines) < 3:
        return 0
    if any(column.kind != "number" for column in columns[1:]):
        return 0
    columns = columns[1:] if table.has_header or counts(parsed(columns[0], mark)) else columns
    heights = np.column_stack([parsed(column, mark)[:1000] for column in columns])
    known = heights[np.isfinite(heights)]
    with np.errstate(all="ignore"):
        across, down = (np.abs(np.diff(heights, axis=axis)) for axis in (1, 0))
        steps = [
            d[np.isfinite(d)].mean() if np.isfinite(d).any() else np.inf for d in (across, down)
        ]
        # Between independent numbers the mean step is 1.1 standard deviations.
        is_smooth = len(known) > 0 and max(steps) < 0.7 * known.std()
        is_even = np.isfinite(across).any() and np.nanmax(across) < 2 * known.std()
    if (is_smooth and is_even) or (len(heights) <= len(columns) and stems == {""}):
        return 2
    return int(stems == {""})
