"""Check the numbers that users give as settings."""

import numbers
from typing import Any

from vabench.base.errors import InputError


def whole_number(value: Any, name: str, least: int) -> int:
    """``value``, if it is an integer that is at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)
