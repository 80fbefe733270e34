"""What a metric says of a column that it fills."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Quantity:
    """A column of numbers by which methods can be ranked."""

    name: str
    label: str = ""
    better: Literal["lower", "higher"] | None = "lower"
