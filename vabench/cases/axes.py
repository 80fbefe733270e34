"""Read the axes and settings that are numbers."""

import math
import re
import warnings
from collections.abc import Iterable
from typing import Any

from vabench.base import limits
from vabench.base.errors import InputError, VabenchWarning
from vabench.base.limits import whole_number
from vabench.registry.syntax import split_list

_MEMORY = re.compile(r"(\d+(?:\.\d+)?)\s*([KMGT])(?:I?B)?", re.IGNORECASE)
_DEGREES_FORM = "Write them as 5,10,20 or as first:last:step, such as 5:30:5."
# A whole item of up to three digits, a bare comma, and three digits: 2,500.
_THOUSANDS = re.compile(r"(?:^|(?<=[\s,:*]))([1-9]\d{0,2})(?=,(\d{3})(?![\d.]))")
_USUAL_GROWTH = 5  # From one size of a list to the next: 50,200 is a list, and 12,500 may not be.


def parse_degrees(degrees: Any, noun: str = "degree") -> list[int]:
    """Sorted degrees or levels from a number, a list, or text such as ``"2,5:30:5"``."""
    found: set[int] = set()
    for degree in _each_degree(degrees, noun):
        limits.within(f"The {noun}", degree, limits.MAX_DEGREE, "Ask for a lower one.")
        found.add(degree)
    if not found:
        raise InputError(f"No {noun} is selected by {degrees!r}. {_DEGREES_FORM}")
    return sorted(found)


def _each_degree(degrees: Any, noun: str) -> Iterable[int]:
    if isinstance(degrees, str):
        _question_thousands(degrees, f"{noun}s", limits.MAX_DEGREE)
        for item in split_list(degrees):
            yield from _degree_range(item, noun)
    elif isinstance(degrees, Iterable):
        for item in degrees:
            yield from _each_degree(item, noun)
    else:
        yield whole_number(degrees, f"A {noun}", least=0)


def _degree_range(text: str, noun: str) -> range:
    try:
        parts = [int(part) for part in text.split(":")]
    except ValueError:
        parts = []
    if not 1 <= len(parts) <= 3 or min(parts) < 0:
        raise InputError(f"Cannot read the {noun}s {text!r}. {_DEGREES_FORM}")
    first, last, step = parts[0], parts[min(1, len(parts) - 1)], (*parts, 1, 1)[2]
    if 0 < last < step and first + last <= step:  # Only as first:step:last is it a real range.
        ours = f"only {noun} {first}" if first <= last else f"no {noun}"
        alone = f", or {first} for that {noun} alone" if first <= last else ""
        doubt = (
            f"The {noun}s {text!r} have two readings. As first:last:step, which is the order here, "
            f"they are {ours}; as MATLAB's first:step:last, {first} to {step} in steps of {last}. "
            f"Write {first}:{step}:{last} for the range{alone}."
        )
        if first > last:
            raise InputError(doubt)
        warnings.warn(doubt, VabenchWarning, stacklevel=2)
    if last < first or step == 0:
        raise InputError(f"The range of {noun}s {text!r} is empty. {_DEGREES_FORM}")
    return range(first, last + 1, step)


def _question_thousands(text: str, what: str, most: int) -> None:
    """A comma parts a list. Refuse 10,000, which is no list, and remark on 12,500."""
    for found in _THOUSANDS.finditer(text):
        start, head, tail = found.start(), int(found[1]), int(found[2])
        if text.count("(", 0, start) > text.count(")", 0, start):  # As in max(50,500).
            continue
        groups = re.findall(r"\d+", re.split(r"(?!,\d{3}\b),|[^\d,]", text[start:])[0])
        written, whole = ",".join(groups), "".join(groups)
        listed = ", ".join(str(int(group)) for group in groups)
        if any(group.startswith("0") for group in groups):
            raise InputError(
                f"In the {what} {text!r}, {written} has a thousands mark, and a comma parts the "
                f"items of a list. Write {whole} without commas."
            )
        leaps = head < 100 and tail > _USUAL_GROWTH * head and int(whole) <= most
        if leaps and text.strip() == written and len(groups) == 2:
            warnings.warn(
                f"The {what} {text!r} are read as the list {listed}. For one number, write "
                f"{whole} without commas.",
                VabenchWarning,
                stacklevel=2,
            )


def parse_size_rules(samples: Any) -> list[str]:
    """The rules for M, from a number, text or a list of them."""
    if isinstance(samples, str):
        _question_thousands(samples, "samples", limits.MAX_SAMPLES)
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
