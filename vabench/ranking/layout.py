"""The pieces of an answer. The terminal, the report and the exports only lay them out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Sentence:
    """A conclusion, read as "topic: text". ``warns`` says that it is about a failure."""

    topic: str
    text: str
    warns: bool = False

    def __str__(self) -> str:
        return f"{self.topic}: {self.text}"


@dataclass(frozen=True)
class TextTable:
    """A header that starts with > heads numbers. ``key`` explains the columns.

    ``outcomes`` has "leads", "wins", "loses" or another word for each row, which sets its colour.
    ``shades`` has a shade for each cell after a row's first: 0 is best, 5 worst, and None is none.
    """

    headers: list[str]
    rows: list[list[str]]
    key: str = ""
    outcomes: Sequence[str] = ()
    title: str = ""
    shades: Sequence[Sequence[int | None]] = ()


@dataclass(frozen=True)
class Detail:
    """All the figures of one problem."""

    title: str
    heading: str
    table: TextTable
    sentences: list[Sentence]


@dataclass(frozen=True)
class Axis:
    """A value beyond ``least`` or ``most`` is drawn there, and marked with an arrowhead."""

    label: str
    log: bool = True
    least: float = -np.inf
    most: float = np.inf


@dataclass(frozen=True)
class Point:
    """A point of a curve. ``y`` is NaN where there is no value, and the line then has a gap.

    Pointing at it shows ``place``, such as "degree 9", and the ``text`` of each curve's point at
    that place. ``band`` is the range of the trials. One that ``failed`` gets a cross at the top.
    """

    x: float
    y: float
    place: str
    text: str
    band: tuple[float, float] = (np.nan, np.nan)
    failed: bool = False


@dataclass(frozen=True)
class Guide:
    """A labelled grey line to compare the curves with. It is cut off at the top of the plot."""

    label: str
    x: Sequence[float]
    y: Sequence[float]


@dataclass(frozen=True)
class Zone:
    """A labelled range of y, shaded because differences within it mean nothing."""

    label: str
    low: float
    high: float


@dataclass(frozen=True)
class Plot:
    """``curves`` has the points of each method. ``name`` goes into the name of its file."""

    name: str
    x: Axis
    y: Axis
    curves: dict[str, list[Point]]
    guides: Sequence[Guide] = ()
    zones: Sequence[Zone] = ()
    note: str = ""
    steps: bool = False


@dataclass(frozen=True)
class Picture:
    """A figure that is no plot of contestants. ``make`` gives it as a Matplotlib figure."""

    name: str
    caption: str
    make: Callable[[], Any]


@dataclass(frozen=True)
class Section:
    """A part of the report that can be unfolded. ``stem`` begins the names of its figures' files.

    What is named ``more`` is a further click away. A message is a status, who had it, and why.
    """

    anchor: str
    title: str
    stem: str
    plots: Sequence[Plot]
    notes: Sequence[str] = ()
    detail: Detail | None = None
    pictures: Sequence[Picture] = ()
    more_figures: Sequence[Plot | Picture] = ()
    more_table: TextTable | None = None
    messages: Sequence[tuple[str, str, str]] = ()


@dataclass(frozen=True)
class Chapter:
    """The part of the report that holds the sections of like scorecards. ``noun`` is a section."""

    anchor: str
    title: str
    introduction: str
    noun: str
    most_sections: int
