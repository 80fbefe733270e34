"""Read the axes and settings that are numbers."""

import math
import numbers
import re
from collections.abc import Iterable
from typing import Any

from vabench.base import limits
from vabench.base.errors import InputError
from vabench.registry.syntax import split_list

_MEMORY = re.compile(r"(\d+(?:\.\d+)?)\s*([KMGT])(?:I?B)?", re.IGNORECASE)
_DEGREES_FORM = "Write them as 5,10,20 or as first:last:step, such as 5:30:5."


def whole_number(value: Any, name: str, least: int) -> int:
    """``value``, if it is an integer that is at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def parse_degrees(degrees: Any) -> list[int]:
    """Sorted degrees from a number, a list, or text such as ``"2,5:30:5"`` (ends included)."""
    found: set[int] = set()
    for degree in _each_degree(degrees):
        limits.within("The degree", degree, limits.MAX_DEGREE, "Ask for a lower one.")
        found.add(degree)
    if not found:
        raise InputError(f"No degree is selected by {degrees!r}. {_DEGREES_FORM}")
    return sorted(found)


def _each_degree(degrees: Any) -> Iterable[int]:
    if isinstance(degrees, str):
        for item in split_list(degrees):
            yield from _degree_range(item)
    elif isinstance(degrees, Iterable):
        for item in degrees:
            yield from _each_degree(item)
    else:
        yield whole_number(degrees, "A degree", least=0)


def _degree_range(text: str) -> range:
    try:
        parts = [int(part) for part in text.split(":")]
    except ValueError:
        parts = []
    if not 1 <= len(parts) <= 3 or min(parts) < 0:
        raise InputError(f"Cannot read the degrees {text!r}. {_DEGREES_FORM}")
    first, last, step = parts[0], parts[min(1, len(parts) - 1)], (*parts, 1, 1)[2]
    if last < first or step == 0:
        raise InputError(f"The range of degrees {text!r} is empty. {_DEGREES_FORM}")
    return range(first, last + 1, step)


def parse_size_rules(samples: Any) -> list[str]:
    """The rules for M, from a number, text or a list of them."""
    if isinstance(samples, str):
        if re.fullmatch(r"\s*\d{1,3}(,0\d\d)+\s*", samples):
            raise InputError(f"Write the number of samples {samples!r} without commas.")
        rules = split_list(samples)
    elif isinstance(samples, Iterable):
        rules = [rule for item in samples for rule in parse_size_rules(item)]
    else:
        whole = isinstance(samples, float) and samples.is_integer()
        rules = [str(whole_number(int(samples) if whole else samples, "samples", least=1))]
    if not rules or "0" in rules:
        raise InputError("samples must be a count above 0, or a rule such as N^2*log(N).")
    return rules


def parse_memory(memory: Any) -> int:
    """Bytes, from an integer or from text such as ``"4G"`` (powers of 1024)."""
    if not isinstance(memory, str):
        return whole_number(memory, "memory, in bytes,", least=1)
    match = _MEMORY.fullmatch(memory.strip())
    if not match or not 0 < float(match[1]) < math.inf:
        raise InputError(f"Cannot read the memory size {memory!r}. Write it as 500M or 4G.")
    return int(float(match[1]) * 1024 ** ("KMGT".index(match[2].upper()) + 1))


def show_bytes(size: float) -> str:
    """A size in the units that ``parse_memory`` reads."""
    for power, unit in (4, "TB"), (3, "GB"):
        if size >= 1024**power:
            return f"{size / 1024**power:,.1f} {unit}"
    return f"{size / 1024**2:.0f} MB"
