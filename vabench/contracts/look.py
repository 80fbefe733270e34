"""How a method or an orthogonalizer is drawn."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Look:
    """The style of a plugin's curves, which it declares as its class attribute ``look``."""

    color: str | None = None
    marker: str | None = None
    line: str | None = None
