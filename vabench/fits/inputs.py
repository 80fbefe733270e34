"""Points as users hold them: tables, an array for each variable, masks, units and labelled axes."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from vabench.base.arrays import Array, numeric
from vabench.base.errors import AccuracyWarning, InputError, VabenchWarning
from vabench.base.rounding import EXACT_INTEGERS, INTEGER_LOSS

Names = tuple[str, ...]

_ITEMS_SEEN = 100  # Of a list, in looking for units and masks: one for each variable there can be.


def refuse_units(value: Any, name: str) -> None:
    """Raise ``InputError`` for a quantity of Astropy, Pint or the like, or a list of them."""
    parts = [value, *value[:_ITEMS_SEEN]] if isinstance(value, list | tuple) else [value]
    for unit in filter(None, map(_unit, parts)):
        raise InputError(
            f"{name} has the unit {unit}, and a fit knows no units. Pass plain numbers, in the "
            "same unit whenever you fit or evaluate: q.to_value('m') in Astropy, q.m_as('m') in "
            "Pint."
        )


def plain(value: Any, name: str) -> tuple[Array, Array | None]:
    """``value`` as numbers, and its mask if it has one. What has a unit is refused."""
    refuse_units(value, name)
    if isinstance(value, np.ma.MaskedArray):
        return numeric(np.asarray(value), name), np.ma.getmaskarray(value)
    if hasattr(value, "unmasked"):  # Astropy's Masked, whose mask np.asarray would drop.
        return numeric(value.unmasked, name), np.asarray(value.mask)
    if (columns := named_columns(value, always=True)) is not None:
        arrays, masks = zip(*(plain(x, f"{name}[{label!r}]") for label, x in columns), strict=True)
        return _stacked(arrays, masks, name)
    if isinstance(value, list | tuple) and any(map(np.ma.isMaskedArray, value[:_ITEMS_SEEN])):
        return plain(np.ma.array(value), name)
    return numeric(value, name), None


def warn_if_rounded(given: Any, table: Array, name: str, samples: Array | None = None) -> None:
    """Warn if integers in ``given`` lost digits that matter as they became the (K, d) ``table``.

    What matters is judged by the range of each column, together with that of the ``samples``.
    """
    if np.iscomplexobj(table) or not (np.abs(table) >= EXACT_INTEGERS).any():
        return
    columns = (table if samples is None else np.vstack([table, samples.real])).T
    for low, high in zip(np.fmin.reduce(columns, 1), np.fmax.reduce(columns, 1), strict=True):
        harmless = INTEGER_LOSS * high - INTEGER_LOSS * low
        if np.isinf(harmless) or not math.ulp(max(-low, high)) > harmless:
            continue
        for number in _integers(given):
            if low <= float(number) <= high and abs(number - int(float(number))) > harmless:
                warnings.warn(
                    f"{name} holds integers beyond 2**53, which a double cannot hold: {number} "
                    f"became {float(number):.0f}, where the range is {high - low:.3g}. Subtract an "
                    "origin while they are still integers, the same one in fitting and evaluating.",
                    AccuracyWarning,
                    stacklevel=4,
                )
                return


def _integers(value: Any) -> Iterator[int]:
    """Those anywhere in an array, a table or a list, with all their digits."""
    if isinstance(value, int | np.integer):
        yield int(value)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _integers(item)
    elif (columns := named_columns(value, always=True)) is not None:
        yield from _integers([column for _, column in columns])
    elif not isinstance(value, float) and getattr(getattr(value, "dtype", 0), "kind", "") != "f":
        items = np.asarray(value, dtype=object).ravel()
        yield from (int(item) for item in items if isinstance(item, int | np.integer))


def _unit(value: Any) -> str:
    if isinstance(value, int | float) or type(value) is np.ndarray:
        return ""
    holders = [value]
    if hasattr(value, "attrs") or hasattr(value, "ncattrs"):
        # In pandas, xarray and netCDF, `units` is a column or a remark. A quantity sits deeper.
        holders = [getattr(value, "dtype", None), getattr(value, "data", None)]
        holders = [holder for holder in holders if not hasattr(holder, "attrs")]
    for holder in holders:
        for attribute in "unit", "units":
            unit = getattr(holder, attribute, None)
            if unit is not None and not _is_time(holder) and str(unit) != "dimensionless":
                return str(unit)
    return ""


def _is_time(holder: Any) -> bool:
    return getattr(getattr(holder, "dtype", holder), "kind", None) in ("m", "M")


def named_columns(table: Any, always: bool = False) -> list[tuple[str, Any]] | None:
    """The names and columns of a DataFrame, a mapping or a structured array; else None.

    Unless ``always``, the labels 0, 1, … that pandas makes up are no names.
    """
    if isinstance(table, Mapping):
        columns = list(table.items())
    elif fields := getattr(getattr(table, "dtype", None), "names", None):
        columns = [(field, table[field]) for field in fields]
    elif hasattr(table, "columns") and hasattr(table, "items"):  # pandas, where names may repeat.
        columns = list(table.items())
    elif hasattr(table, "columns"):  # Polars and Arrow.
        columns = [(label, table[label]) for label in getattr(table, "column_names", table.columns)]
    else:
        return None
    if not columns or (not always and [label for label, _ in columns] == [*range(len(columns))]):
        return None
    return [(str(label), column) for label, column in columns]


def name_of(array: Any) -> str | None:
    """The name that a Series or the like carries."""
    name = getattr(array, "name", None) if hasattr(array, "attrs") else None
    return name if isinstance(name, str) else None


def from_coordinates(arrays: Sequence[Any], name: str) -> tuple[Array, Array | None]:
    """The (…, d) points and their mask, from an array for each variable, broadcast."""
    require_same_dimensions(arrays)
    numbers, masks = zip(*(plain(array, name) for array in arrays), strict=True)
    return _stacked(numbers, masks, name)


def _stacked(
    arrays: Sequence[Array], masks: Sequence[Array | None], name: str
) -> tuple[Array, Array | None]:
    try:
        table = np.stack(np.broadcast_arrays(*arrays), axis=-1)
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in arrays)
        raise InputError(
            f"The arrays in {name} have shapes {shapes}, which do not broadcast. For a grid, "
            "pass tuple(np.meshgrid(x, y))."
        ) from None
    if all(mask is None for mask in masks):
        return table, None
    hidden = [np.broadcast_to(False if m is None else m, table.shape[:-1]) for m in masks]
    return table, np.stack(hidden, axis=-1)


def located(
    given: tuple[Any, ...], dim: int | None, names: Names | None, by_coordinates: bool
) -> tuple[Array, Array | None]:
    """Where to evaluate, as (…, d) points, and which of those are masked.

    ``given`` is the points, or an array for each variable. ``by_coordinates`` says that the fit was
    made from a tuple of such arrays.
    """
    if names and len(given) == 1 and set(names) <= set(getattr(given[0], "_fields", ())):
        given = (given[0]._asdict(),)  # A named tuple, as from itertuples().
    if len(given) == 1 and _holds_coordinates(given[0], dim, by_coordinates):
        given = given[0]
    if len(given) > 1:
        if dim not in (None, len(given)):
            raise InputError(f"This fit takes {dim} variables, not {len(given)}.")
        labels = [name_of(array) or "" for array in given]
        if names and labels != list(names) and sorted(labels) == sorted(names):
            given = tuple(given[labels.index(name)] for name in names)
        array, mask = from_coordinates(given, "points")
    elif names and (columns := _labelled(given[0], len(names))) is not None:
        array, mask = from_coordinates(_matched(columns, names), "points")
    else:
        array, mask = plain(given[0], "points")
        if dim in (None, 1) and (array.ndim < 2 or (dim == 1 and array.shape[1:] != (1,))):
            return array[..., None], mask
        if array.ndim == 0 or dim not in (None, array.shape[-1]):
            raise InputError(f"points must have shape (K, {dim}), not {array.shape}.")
    return array, None if mask is None else np.asarray(mask.any(axis=-1))


def _holds_coordinates(points: Any, dim: int | None, by_coordinates: bool) -> bool:
    """Whether a tuple holds an array for each variable, and not one point or a few."""
    if not isinstance(points, tuple) or dim is None or len(points) != dim:
        return False
    shapes = {np.shape(item) for item in points}
    if shapes != {(dim,)} or dim == 1:
        return shapes != {()}
    if not by_coordinates and any(hasattr(item, "shape") for item in points):
        warnings.warn(
            f"A tuple of {dim} arrays of length {dim} is read as {dim} points. If they are "
            "coordinates, pass np.column_stack of them; if they are points, a list.",
            VabenchWarning,
            stacklevel=5,
        )
    return by_coordinates


def _labelled(points: Any, dim: int) -> list[tuple[str, Any]] | None:
    """Its named columns. A row of a DataFrame has one number in each."""
    if dim > 1 and hasattr(points, "iloc") and getattr(points, "ndim", None) == 1:
        row = list(points.items())
        return row if any(isinstance(label, str) for label, _ in row) else None
    return named_columns(points)


def _matched(columns: list[tuple[str, Any]], names: Names) -> list[Any]:
    labels = [label for label, _ in columns]
    if len(labels) == len(names) and not set(labels) & set(names):
        warnings.warn(
            f"This fit was made from the columns {list(names)}, and points has {labels}. They are "
            "matched by position. Rename them, or pass a plain array, to say that this is meant.",
            VabenchWarning,
            stacklevel=5,
        )
        return [column for _, column in columns]
    for name in names:
        if (count := labels.count(name)) != 1:
            found = f"{count} columns" if count else "no column"
            raise InputError(
                f"This fit was made from the columns {list(names)}, but points has {found} "
                f"{name!r} among {labels[:20]}. Rename them, or pass a plain array in that order."
            )
    return [columns[labels.index(name)][1] for name in names]


def by_dimensions(points: Any, values: Any, weights: Any) -> tuple[Any, Any, Any]:
    """The arguments with their axes in one order, if coordinates and values are all DataArrays."""
    arrays = list(points.values()) if isinstance(points, Mapping) else points
    arrays = arrays if isinstance(points, tuple | Mapping) else [points]
    if not arrays or not all(map(_dims, (*arrays, values))):
        return points, values, weights
    is_grid = isinstance(points, tuple)
    # Of any other points, the first axis runs over the rows.
    spanned = {dim for array in arrays for dim in (array.dims if is_grid else array.dims[:1])}
    if not spanned <= set(values.dims) or not (is_grid or len(spanned) == 1):
        return points, values, weights
    grid = [dim for dim in values.dims if dim in spanned]

    def on_grid(array: Any) -> Any:
        absent = {dim: values.sizes[dim] for dim in grid if dim not in array.dims}
        return array.expand_dims(absent).transpose(*grid, ...)

    if _dims(weights) and set(weights.dims) <= spanned:
        weights = on_grid(weights)
    return tuple(map(on_grid, points)) if is_grid else points, on_grid(values), weights


def require_same_dimensions(arrays: Sequence[Any]) -> None:
    """Refuse DataArrays that NumPy would broadcast otherwise than xarray does."""
    if len(found := {_dims(array) for array in arrays} - {()}) > 1:
        raise InputError(
            f"The coordinates have different dimensions, {' and '.join(sorted(map(str, found)))}. "
            "Call xarray.apply_ufunc(fit, x, y), or pass them through xarray.broadcast."
        )


def warn_if_rows_reordered(points: Any, others: Mapping[str, Any]) -> None:
    """Warn of pandas objects that hold the same rows in different orders."""
    parts = points.values() if isinstance(points, Mapping) else points
    parts = parts if isinstance(points, tuple | Mapping) else [points]
    named = [*(("points", part) for part in parts), *others.items()]
    indexed = [(name, part.index) for name, part in named if _has_index(part)]
    for name, index in indexed[1:]:
        first = indexed[0][1]
        if not index.equals(first) and index.is_unique and set(index) == set(first):
            warnings.warn(
                f"{name} has the index of {indexed[0][0]} in another order, and rows are paired "
                "by position. Align them with .reindex(...), or pass .to_numpy() if that is meant.",
                VabenchWarning,
                stacklevel=4,
            )


def _has_index(array: Any) -> bool:
    return hasattr(getattr(array, "index", None), "is_unique")


def _dims(array: Any) -> tuple[Any, ...]:
    return tuple(array.dims) if hasattr(array, "expand_dims") else ()
