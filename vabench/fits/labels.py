"""Labels that say which entries belong together: xarray's dimensions, and pandas's index."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from vabench.base.errors import InputError, VabenchWarning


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


def question_row_order(points: Any, others: Mapping[str, Any]) -> None:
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
