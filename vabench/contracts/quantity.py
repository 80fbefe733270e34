"""What a metric says of a column that it fills."""

import math
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Literal

from vabench.base.errors import InputError


@dataclass(frozen=True)
class Quantity:
    """A column of numbers that a metric fills, and how to compare methods by it.

    A metric lists these in its class attribute ``quantities``. Each then gets a curve in the
    report, a ranking, and a place in ``vabench compare``.

    Parameters
    ----------
    name : str
        The column, as the metric's ``measure`` names it.
    label : str, optional
        A few words for an axis or a heading. The default is the name.
    better : {"lower", "higher", None}, optional
        Which way is better. With None the quantity is shown, and nothing is ranked by it.
    description : str, optional
        One sentence that defines it.
    tie : float, optional
        Two values within this factor of each other count as equal.
    floor : float, optional
        Values smaller than this in size are rounding noise, and count as equal.
    relative : bool, optional
        Whether ``floor`` is a share of the function's largest value, as it is for an error.
    headline : bool, optional
        Whether the tables and sentences that end a run include it.
    topic : str, optional
        The words that open its sentence there. The default is "Best by" and the label.

    Examples
    --------
    >>> spread = vabench.Quantity("spread", label="Spread of the errors", better="lower")
    >>> spread.label
    'Spread of the errors'
    """

    name: str
    label: str = ""
    better: Literal["lower", "higher"] | None = "lower"
    _: KW_ONLY
    description: str = ""
    tie: float = 1.01
    floor: float = 0.0
    relative: bool = False
    headline: bool = True
    topic: str = ""

    def __post_init__(self) -> None:
        texts = self.name, self.label, self.description, self.topic
        if not (self.name and all(isinstance(text, str) for text in texts)):
            raise InputError(
                "A Quantity needs the name of its column, and its name, label and description "
                f"must be text. This one has {texts!r}."
            )
        if self.better not in ("lower", "higher", None):
            raise InputError(
                f"The quantity {self.name} has better={self.better!r}. "
                "Give 'lower', 'higher' or None."
            )
        for option, least in ("tie", 1), ("floor", 0):
            value = getattr(self, option)
            if not (isinstance(value, Real) and least <= float(value) < math.inf):
                raise InputError(
                    f"The quantity {self.name} has {option}={value!r}. "
                    f"Give a finite number of at least {least}."
                )
            object.__setattr__(self, option, float(value))
        object.__setattr__(self, "label", self.label or self.name)
        object.__setattr__(self, "topic", self.topic or f"Best by “{self.label}”")
