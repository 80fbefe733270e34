"""What plugins may add to a row: a metric's columns, and the entries of ``Fit.info``."""

from collections.abc import Mapping
from typing import Any

from vabench.base.arrays import is_cell, plain_scalar
from vabench.base.errors import PluginError
from vabench.cases.columns import CASE_AND_COST, COLUMNS, OPEN, VERDICT

Row = dict[str, Any]

# A metric may use one of these names. The column means something else, so it gets a prefix.
_PREFIXED = {"matrix", *VERDICT}
_RESERVED = CASE_AND_COST - {"message"} - _PREFIXED


def checked_columns(found: Any, metric: str) -> Row:
    """A metric's result as cells of a row, if it keeps the contract."""
    if isinstance(found, Mapping):
        columns = {str(key): plain_scalar(value) for key, value in found.items()}
        if all(map(is_cell, columns.values())) and not columns.keys() & _RESERVED:
            return {f"metric_{k}" if k in _PREFIXED else k: v for k, v in columns.items()}
    raise PluginError(
        f"The metric {metric} must return a dict of numbers, under names that are not those of "
        f"the case, its cost or its origin. It returned {found!r}."
    )


def info_columns(info: Mapping[str, Any], row: Row) -> Row:
    """A fit's ``info`` as further cells of ``row``. A name that is taken gets a prefix."""
    taken = set(COLUMNS) - OPEN | row.keys()
    return {f"info_{key}" if key in taken else key: value for key, value in info.items()}
