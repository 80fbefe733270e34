"""How figures look, and how they become bytes."""

import io
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import astuple, replace
from itertools import cycle
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from vabench.base.errors import InputError
from vabench.contracts.look import Look

FORMATS = ("pdf", "svg", "png")

_SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.handlelength": 3,
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
    "savefig.dpi": 200,
    "svg.hashsalt": "vabench",
    "text.usetex": False,
}
# For methods that declare no look. Their numbers are coprime, so that pairs repeat late.
_SPARE_COLORS = ["#C2185B", "#44AA99", "#7A5195", "#117733", "#B8860B", "#661100", "#6699CC"]
_SPARE_MARKERS = "phP<>XdH"
_SPARE_LINES = ["solid", "dashed", "dashdot"]
# Markers are hollow and differ in size, so that they nest where curves coincide.
_MARKER_SIZES = {"s": 7.5, "D": 6.5, "o": 5, "^": 6, "v": 6, "x": 5, "d": 6}
_USUAL_MARKER_SIZE = 8


class Looks:
    """The colour, marker and line of each method in a run. No two get the same colour and marker.

    Parameters
    ----------
    names : iterable of str
        The labels of the methods or orthogonalizers.
    declared : mapping of str to Look, optional
        The looks that they declare. Of several that declare the same, the shortest label keeps
        it: ``va`` before ``va(precision=single)``.
    """

    def __init__(
        self, names: Iterable[str], declared: Mapping[str, Look | None] | None = None
    ) -> None:
        self.names = list(dict.fromkeys(names))
        self._numbers = {name: number for number, name in enumerate(self.names)}
        wishes = {name: look for name, look in (declared or {}).items() if look is not None}
        spares = map(Look, cycle(_SPARE_COLORS), cycle(_SPARE_MARKERS), cycle(_SPARE_LINES))
        self._looks: dict[str, Look] = {}
        taken = set()
        for name in sorted({*self.names, *wishes}, key=lambda s: (s not in wishes, len(s), s)):
            look = wishes.get(name, Look())
            if None in astuple(look):
                look = replace(next(spares), **{k: v for k, v in vars(look).items() if v})
            if (look.color, look.marker) in taken:
                look = next(spares)
            taken.add((look.color, look.marker))
            self._looks[name] = look

    def number(self, name: str) -> int:
        """The method's place in ``names``, by which the page's script knows it."""
        return self._numbers[name]

    def __call__(self, name: str) -> dict[str, Any]:
        """The keywords of ``Axes.plot`` that draw this method."""
        look = self._looks.get(name, Look("#777777", "o", "solid"))
        return {
            "color": look.color,
            "marker": look.marker,
            "markersize": _MARKER_SIZES.get(str(look.marker), _USUAL_MARKER_SIZE),
            "markerfacecolor": "none",
            "linestyle": look.line,
            "linewidth": 1.4,
        }


def require_format(name: str) -> None:
    if name not in FORMATS:
        raise InputError(f"Figures can be {', '.join(FORMATS)}; not {name!r}.")


def rendered(make: Callable[[], Figure], kind: str, for_page: bool = False) -> bytes:
    """The figure in a format. In the page, text is left to the browser, which is far smaller."""
    require_format(kind)
    content = io.BytesIO()
    metadata = {"svg": {"Date": None, "Creator": None, "Type": None, "Format": None}}
    with (
        mpl.rc_context(_SETTINGS | {"svg.fonttype": "none" if for_page else "path"}),
        warnings.catch_warnings(action="ignore"),  # Of glyphs that the font lacks.
    ):
        make().savefig(content, format=kind, metadata=metadata.get(kind))
    return content.getvalue()
