"""How figures look, and how they become bytes."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from vabench.base.errors import InputError
from vabench.results.formatting import printable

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
# Colours from Okabe and Ito's and Paul Tol's colour-blind-safe sets. Hollow markers of different
# sizes nest where curves coincide, and the dashes differ too.
_LOOKS = {
    "vandermonde": ("#D55E00", "s", 9.5, "-"),
    "va": ("#0072B2", "o", 7.5, "-"),
    "legendre-box": ("#009E73", "D", 8.5, (0, (5, 2))),
    "qr-weight": ("#E69F00", "v", 7, (0, (1, 1.5))),
    "va-weight": ("#56B4E9", "^", 7, (0, (5, 1.5, 1, 1.5))),
    "va-lawson": ("#CC79A7", "*", 9, "-"),
    "va-block": ("#000000", ".", 4.5, (0, (2, 3))),
    "frame": ("#999933", "x", 6, (0, (3, 3))),
    "va-fekete": ("#332288", "+", 8, (0, (7, 2))),
    "va-lower": ("#88CCEE", "1", 9, (0, (4, 1))),
    "va-minimax": ("#EE3377", "2", 9, (0, (1, 1))),
    "va-compress": ("#994F00", "3", 9, (0, (6, 1, 1, 1))),
    "va-greedy": ("#225555", "4", 9, (0, (3, 1, 1, 1))),
}
_OTHER_COLOURS = ["#882255", "#44AA99", "#777777", "#117733", "#AA4499", "#661100", "#6699CC"]
_OTHER_MARKERS = "phP<>Xd"


class Looks:
    """Each method's colour, marker and dashes. Those of the built-ins are the same in every run."""

    def __init__(self, methods: Iterable[str]) -> None:
        self._looks = dict(_LOOKS)
        for place, method in enumerate(sorted(set(methods) - _LOOKS.keys())):
            lap, step = divmod(place, len(_OTHER_COLOURS))
            marker = _OTHER_MARKERS[(step + lap) % len(_OTHER_MARKERS)]
            self._looks[method] = (
                _OTHER_COLOURS[step],
                marker,
                12 - step % 4,
                (0, (4 + step, 2, 1, 2)),
            )

    def __call__(self, method: str) -> dict[str, Any]:
        """The keywords of ``Axes.plot``."""
        colour, marker, size, dashes = self._looks[method]
        return {
            "color": colour,
            "marker": marker,
            "markersize": size,
            "markerfacecolor": colour if marker == "." else "none",
            "linestyle": dashes,
            "linewidth": 1.2,
        }


def plain(text: str, width: int = 44) -> str:
    """A label that Matplotlib shows as it is, on at most three lines."""
    lines = textwrap.wrap(
        printable(text), width, max_lines=3, break_on_hyphens=False, placeholder=" …"
    )
    return "\n".join(lines).replace("$", r"\$")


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
