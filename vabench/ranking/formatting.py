"""Numbers as people read them, the same in the terminal and in the report."""

import math
import re

from vabench.base.rounding import SINGULAR_COND

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: object) -> str:
    """Text without the characters that a terminal would obey or an SVG file cannot hold."""
    return _CONTROL.sub("?", str(text))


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
    return f"{1000 * value:.3g} ms" if value < 0.9995 else f"{value:,.{2 if value < 100 else 0}f} s"
