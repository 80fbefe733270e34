"""How a method or an orthogonalizer is drawn."""

import re
from dataclasses import dataclass

from vabench.base.errors import PluginError

MARKERS = tuple("osD^v<>phHPXd*+x1234")
LINES = ("solid", "dashed", "dotted", "dashdot", "-", "--", ":", "-.")


@dataclass(frozen=True)
class Look:
    """The style of a plugin's curves, which it declares as its class attribute ``look``.

    The report chooses whatever is left out. If two methods of a run would look alike, as one
    method with two sets of options does, it gives the second another colour and marker.

    Parameters
    ----------
    color : str, optional
        ``"#rrggbb"``, or the name of a Matplotlib colour.
    marker : str, optional
        One of Matplotlib's markers ``o s D ^ v < > p h H P X d * + x 1 2 3 4``.
    line : str, optional
        ``"solid"``, ``"dashed"``, ``"dotted"`` or ``"dashdot"``, or Matplotlib's sign for it.

    Examples
    --------
    >>> class Mine(vabench.Method):
    ...     name = "mine"
    ...     look = vabench.Look("#AA3377", marker="p", line="dashed")
    >>> Mine.look.marker
    'p'
    """

    color: str | None = None
    marker: str | None = None
    line: str | None = None

    def __post_init__(self) -> None:
        if self.color is not None and not _is_color(self.color):
            raise PluginError(
                f"A Look's color must be like '#0072B2' or 'teal', not {self.color!r}."
            )
        for name, value, known in ("marker", self.marker, MARKERS), ("line", self.line, LINES):
            if value is not None and value not in known:
                raise PluginError(
                    f"A Look's {name} must be one of {', '.join(map(repr, known))}; not {value!r}."
                )


def _is_color(color: object) -> bool:
    if not isinstance(color, str):
        return False
    if re.fullmatch(r"#[0-9a-fA-F]{6}", color):
        return True
    from matplotlib.colors import is_color_like  # Slow to load, so only for a name.

    return is_color_like(color)
