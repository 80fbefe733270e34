"""Numbers and names as people read them, the same in the terminal and in the report."""

import math
import re
import textwrap
from collections.abc import Callable, Sequence

from vabench.base.rounding import SINGULAR_COND

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: object) -> str:
    """Text without the characters that a terminal would obey or an SVG file cannot hold."""
    return _CONTROL.sub("?", str(text))


def plain(text: str, width: int = 44) -> str:
    """A label that Matplotlib shows as it is, on at most three lines."""
    lines = textwrap.wrap(
        printable(text), width, max_lines=3, break_on_hyphens=False, placeholder=" …"
    )
    return "\n".join(lines).replace("$", r"\$")


def file_name(text: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", text.lower()))[:50].rstrip("-")


def show_number(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.1e}"


def show_cond(value: float) -> str:
    if value > SINGULAR_COND:
        return ">1e+15"
    return f"{value:.3g}" if value < 999 else show_number(value)


def show_ratio(value: float) -> str:
    if 0.95 <= value < 999:
        return f"{value:.1f}" if value < 9.95 else f"{value:.0f}"
    return f"{value:.2g}" if 0.001 <= value < 1 else show_number(value)


def show_factor(value: float) -> str:
    return "" if math.isnan(value) else f"{show_ratio(value)}×"


def show_count(value: float) -> str:
    return "" if math.isnan(value) else f"{value:,.0f}"


def show_seconds(value: float) -> str:
    if math.isnan(value):
        return ""
    return f"{1000 * value:.3g} ms" if value < 0.9995 else f"{value:,.{2 if value < 100 else 0}f} s"


def show_span(low: float, high: float, show: Callable[[float], str]) -> str:
    """As in "0.5–3.0×", or one figure if both read alike."""
    first, last = show(low), show(high)
    return last if first == last else f"{first.removesuffix('×')}–{last}"


def shown_as(column: str) -> Callable[[float], str]:
    """How the figures of a column are written."""
    if column.endswith("_seconds"):
        return show_seconds
    counts = "evaluations", "reductions"
    return show_count if column in counts else show_cond if column.endswith("cond") else show_number


def listed(names: Sequence[object], most: int = 5, last: str = "and") -> str:
    """As in "a, b and c". Past ``most``, the rest are counted."""
    words = list(map(str, names))
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} others"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if words[1:] else "".join(words)


def numbered(noun: str, numbers: Sequence[object], most: int = 8) -> str:
    """As in "problems 1 and 3"."""
    return f"{noun}{'s' if numbers[1:] else ''} {listed(numbers, most)}"


def winners(best: Sequence[str], rivals: int, noun: str = "", most: int = 4) -> str:
    """The best of so many rivals: by name, unless all tie or more than ``most``."""
    if len(best) == rivals > 1:
        who = "both" if rivals == 2 else f"all {rivals}"
    elif len(best) > most:
        who = f"{len(best)} of {rivals}"
    else:
        return listed(best, most) + (" tie" if best[1:] else "")
    return f"{who} {noun} tie" if noun else f"{who} tie"
