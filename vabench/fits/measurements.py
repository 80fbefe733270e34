"""What ``vabench.fit`` is given, as plain rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vabench.base.arrays import SMALLEST_NORMAL, Array
from vabench.base.errors import InputError
from vabench.fits.inputs import (
    Names,
    by_dimensions,
    from_coordinates,
    name_of,
    named_columns,
    plain,
    warn_if_rounded,
    warn_if_rows_reordered,
)

_MOST_NAMED = 10


@dataclass(frozen=True, eq=False)
class Measurements:
    """Points (M, d); values (M,) or (M, k), or a function of the points; weights (M,) or None.

    With several outputs, NaN marks a hole that the others do not have. ``known_noise`` says that
    the weights are 1/σ itself, and not just in proportion to it.
    """

    points: Array
    values: Array | Callable[..., Any]
    weights: Array | None
    names: Names | None = None
    by_coordinates: bool = False
    outputs: Names | None = None
    known_noise: bool = False

    def outputs_named(self, outputs: Array) -> str:
        """Some outputs as a message calls them: by name if they have one, and else by number."""
        names = [repr(self.outputs[k]) if self.outputs else str(k) for k in outputs[:_MOST_NAMED]]
        rest = f" and {len(outputs) - _MOST_NAMED:,} more" if len(outputs) > _MOST_NAMED else ""
        return f"{'Outputs' if names[1:] else 'Output'} {', '.join(names)}{rest}"

    def rows(self, rows: Array) -> "Measurements":
        """Those rows alone."""
        values = self.values if callable(self.values) else self.values[rows]
        weights = None if self.weights is None else self.weights[rows]
        return replace(self, points=self.points[rows], values=values, weights=weights)

    def weighted(self) -> "Measurements":
        """The rows whose weight is above 0."""
        return self if self.weights is None or self.weights.all() else self.rows(self.weights > 0)

    def parts(self, singly: bool) -> Iterator[tuple[Array | None, "Measurements"]]:
        """Outputs that can be fitted together, and their rows. None stands for all outputs."""
        values = self.values
        if callable(values) or values.ndim == 1 or not (singly or np.isnan(values.sum())):
            yield None, self
            return
        alike: dict[Any, list[int]] = {}
        for output, column in enumerate(values.T):
            alike.setdefault(output if singly else np.isnan(column).tobytes(), []).append(output)
        for outputs in alike.values():
            part = replace(self, values=values[:, outputs[0] if len(outputs) == 1 else outputs])
            yield np.array(outputs), part.rows(~np.isnan(values[:, outputs[0]]))


def measurements(
    points: Any, values: Any, weights: Any, nan_policy: str, sigma: Any = None
) -> Measurements:
    """The arguments checked and flattened, without the rows that are masked or to be omitted."""
    if nan_policy not in ("raise", "omit"):
        raise InputError(f"nan_policy must be 'raise' or 'omit', not {nan_policy!r}.")
    if sigma is not None and weights is not None:
        raise InputError("Give sigma or weights, not both: sigma makes the weights 1/σ.")
    scale_name, scale = ("weights", weights) if sigma is None else ("sigma", sigma)
    warn_if_rows_reordered(points, {"values": values, scale_name: scale})
    points, values, scale = by_dimensions(points, values, scale)
    outputs = tuple(name for name, _ in named_columns(values) or ()) or None
    observed, hidden = (None, None) if callable(values) else plain(values, "values")
    by_coordinates = _are_coordinates(points, observed)
    table, mask = (from_coordinates if by_coordinates else plain)(points, "points")
    if not table.size or not (by_coordinates or table.ndim in (1, 2)):
        raise InputError(
            f"points must have shape (M, d) or (M,), not {table.shape}. Give a grid as a tuple "
            "of coordinate arrays, (X, Y)."
        )
    grid = table.shape[:-1] if table.ndim > 1 else table.shape
    table, holes = _rows(table, mask, grid, "points", nan_policy)
    dropped = np.zeros(len(table), dtype=bool)
    dropped |= False if holes is None else holes.any(axis=1)
    warn_if_rounded(points, table[~dropped] if dropped.any() else table, "points")
    if observed is not None:
        if (
            observed.shape[: len(grid)] != grid
            or observed.ndim > len(grid) + 1
            or not observed.size
        ):
            across = len(grid) == 1 and observed.shape[:1] == table.shape[1:]
            cure = " If points has an array for each variable, pass tuple(points)."
            raise InputError(
                f"values must have shape {grid}, one for each point, or {(*grid, 'k')} for k "
                f"outputs, not {observed.shape}.{cure if across else ''}".replace("'", "")
            )
        observed, holes = _rows(observed, hidden, grid, "values", nan_policy)
        if holes is not None:
            observed = np.where(holes, np.nan, observed)
            dropped |= holes.all(axis=1)
        warn_if_rounded(values, observed, "values")
        values = observed[:, 0] if observed.shape[1] == 1 else observed
    if scale is not None:
        weights, dropped = _weights(scale, scale_name, grid, dropped, nan_policy)
    names = _names(points, by_coordinates)
    found = Measurements(table, values, weights, names, by_coordinates, outputs, sigma is not None)
    if dropped.all():
        raise InputError("Every point has a masked or missing entry, so nothing is left to fit.")
    return found.rows(~dropped) if dropped.any() else found


def _weights(
    given: Any, name: str, grid: tuple[int, ...], dropped: Array, nan_policy: str
) -> tuple[Array, Array]:
    """The weights from the argument ``weights`` or ``sigma``, and all rows that are dropped."""
    array, mask = plain(given, name)
    if name == "sigma" and not array.ndim:
        array = np.full(grid, array)
    if array.shape not in [grid, (*grid, 1)]:
        raise InputError(f"{name} must have shape {grid}, one for each point, not {array.shape}.")
    # A weight that was made from a missing value is missing too.
    mask = dropped.reshape(array.shape) | (False if mask is None else mask)
    array, holes = _rows(array, mask, grid, name, nan_policy)
    array, dropped = array[:, 0], dropped if holes is None else holes[:, 0]
    if np.iscomplexobj(array) or (array[~dropped] < 0).any():
        raise InputError(f"{name} must be real and not negative.")
    if name == "weights":
        return array, dropped
    for row in np.flatnonzero(~dropped & (array < SMALLEST_NORMAL))[:1]:
        raise InputError(
            f"sigma must be above 0, but row {row} holds {array[row]:g}. For a value that is all "
            "but exact, give a σ far below the others."
        )
    return 1 / np.where(dropped, 1, array), dropped


def _are_coordinates(points: Any, values: Array | None) -> bool:
    """Whether it is a tuple with an array for each variable, and not one for each point."""
    if not isinstance(points, tuple) or not points:
        return False
    first = plain(points[0], "points")[0]
    if first.ndim != 1:
        return first.ndim > 1
    if values is None or not values.ndim:
        return len(points) < len(first)
    if len(points) == len(values) and len(first) <= len(points):
        return False
    if len(points) > 1 and values.shape == (len(first),) * len(points):
        raise InputError(
            f"Are values of shape {values.shape} a grid, or several outputs? For a grid, pass "
            "tuple(np.meshgrid(x, y)) as the points; for outputs, np.column_stack([x, y])."
        )
    return len(points) != len(values) or len(first) == len(values)


def _names(points: Any, by_coordinates: bool) -> Names | None:
    if (columns := named_columns(points)) is not None:
        names = [name for name, _ in columns]
        for name in {name for name in names if names.count(name) > 1}:
            raise InputError(f"points has two columns named {name!r}. Rename one.")
        return tuple(names)
    names = [name_of(array) or "" for array in (points if by_coordinates else [points])]
    return tuple(names) if all(names) and len(set(names)) == len(names) else None


def _rows(
    array: Array, mask: Array | None, grid: tuple[int, ...], name: str, nan_policy: str
) -> tuple[Array, Array | None]:
    """The array with a row for each point, and its holes if it may have any."""
    table = array.reshape(np.prod(grid), -1)
    holes = None if mask is None else mask.reshape(table.shape)
    if np.isfinite(table).all():
        return table, holes
    if nan_policy == "omit":
        holes = np.isnan(table) | (False if holes is None else holes)
    faults = ~np.isfinite(table) & (True if holes is None else ~holes)
    for row, column in np.argwhere(faults)[:1]:
        entry = table[row, column]
        place = tuple(map(int, np.unravel_index(row, grid)))
        where = f"entry {place}" if place[1:] else f"row {row}"
        cure = ", or pass nan_policy='omit'" if np.isnan(entry) else ""
        raise InputError(f"{name} must be finite, but {where} holds {entry}. Remove it{cure}.")
    return table, holes
