"""Read the axes and settings that are numbers."""

import math
import re
from collections.abc import Iterable
from typing import Any

from vabench.base import limits
from vabench.base.errors import InputError
from vabench.base.numbers import whole_number
from vabench.registry.syntax import split_list

_MEMORY = re.compile(r"(\d+(?:\.\d+)?)\s*([KMGT])(?:I?B)?", re.IGNORECASE)
_DEGREES_FORM = "Write them as 5,10,20 or as first:last:step, such as 5:30:5."
# A whole item of up to three digits, a bare comma, and three digits: 2,500.
_THOUSANDS = re.compile(r"(?:^|(?<=[\s,:*]))([1-9]\d{0,2})(?=,(\d{3})(?![\d.]))")
_USUAL_GROWTH = 5  # From one size of a list to the next: 50,200 is a list, and 12,500 may not be.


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
        _refuse_thousands(degrees, "degrees", limits.MAX_DEGREE)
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
    if 0 < last < step and first + last <= step:  # Only as first:step:last is it a real range.
        ours = f"only degree {first}" if first <= last else "no degree"
        alone = f", or {first} for that degree alone" * (first <= last)
        raise InputError(
            f"The degrees {text!r} have two readings. As first:last:step, which is the order here, "
            f"they are {ours}; as MATLAB's first:step:last, {first} to {step} in steps of {last}. "
            f"Write {first}:{step}:{last} for the range{alone}."
        )
    if last < first or step == 0:
        raise InputError(f"The range of degrees {text!r} is empty. {_DEGREES_FORM}")
    return range(first, last + 1, step)


def _refuse_thousands(text: str, what: str, most: int) -> None:
    """Ask about a comma that may as well group the digits of one number as part two of a list."""
    for found in _THOUSANDS.finditer(text):
        start, head, tail = found.start(), int(found[1]), int(found[2])
        if text.count("(", 0, start) > text.count(")", 0, start):  # As in max(50,500).
            continue
        before = re.search(r"(\d+),$", text[:start])
        after = re.match(r",(\d+)", text[found.end() + 4 :])
        rises = (before and float(before[1]) < head) or (after and float(after[1]) > tail)
        leaps = head < 100 and tail > _USUAL_GROWTH * head and 1000 * head + tail <= most
        if found[2].startswith("0") or (leaps and not rises and not text[:start].endswith(":")):
            groups = re.findall(r"\d+", re.split(r"(?!,\d{3}\b),|[^\d,]", text[start:])[0])
            whole, listed = "".join(groups), ", ".join(str(int(group)) for group in groups)
            raise InputError(
                f"In the {what} {text!r}, {','.join(groups)} has two readings: the one number "
                f"{whole}, or the list {listed}. Write {whole} without commas, or a list with a "
                f"space after each comma: '{listed}'."
            )


def parse_size_rules(samples: Any) -> list[str]:
    """The rules for M, from a number, text or a list of them."""
    if isinstance(samples, str):
        _refuse_thousands(samples, "samples", limits.MAX_SAMPLES)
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
