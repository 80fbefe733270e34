"""The stated limits, and the checks on numbers that users give as settings.

A request past a limit is refused before anything is allocated.
"""

import numbers
from typing import Any

from vabench.base.errors import InputError

MAX_DEGREE = 10_000
MAX_DIMENSION = 100
MAX_BASIS_SIZE = 20_000  # One N×N matrix is then 3.2 GB.
MAX_SAMPLES = 10**10
MAX_CASES = 200_000
MAX_FORMULA_LENGTH = 200_000
MAX_FORMULA_DEPTH = 200
MAX_TRIAL_POINTS = 50_000_000  # Membership tests that one draw may spend: a few seconds.
MAX_DATA_BYTES = 2**30
MAX_OUTLINE_BYTES = 2**28
MAX_STUDY_BYTES = 2**20


def whole_number(value: Any, name: str, least: int) -> int:
    """``value``, if it is an integer that is at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def within(what: str, value: float, limit: int, cure: str) -> None:
    """Raise ``InputError`` if ``value`` is past ``limit``."""
    if value > limit:
        shown = f"{value:,.0f}" if value < 10**15 else "over 10^15"
        raise InputError(f"{what} is {shown}, past the limit of {limit:,}. {cure}")


def require_dimension(dim: int) -> None:
    """Refuse a number of variables that is past the limits.

    Parameters
    ----------
    dim : int
        The number of variables.

    Raises
    ------
    InputError
        Unless it is from 1 to 100.

    Examples
    --------
    >>> vabench.toolkit.require_dimension(3)
    """
    if dim < 1:
        raise InputError(f"dim must be 1 or more, not {dim}.")
    within("The dimension", dim, MAX_DIMENSION, "Use fewer variables.")
