"""Experiments: studies that test published claims."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from vabench.contracts.study import Study, Sweep

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

#: Gives the keywords of ``Axes.plot`` with which the report draws a method.
Looks = Callable[[str], dict[str, Any]]


class NoEvidence(Exception):
    """The rows that a claim needs are not there."""


@dataclass(frozen=True)
class Finding:
    """What was measured, and whether the claim holds; None if the evidence does not decide."""

    measured: str
    holds: bool | None

    @property
    def verdict(self) -> str:
        if self.holds is None:
            return "inconclusive"
        return "reproduced" if self.holds else "not reproduced"


@dataclass(frozen=True)
class Claim:
    """A statement, the paper's own figure for it, and the criterion that ``judge`` applies.

    ``section`` is where the paper makes it. One that is ``ours`` is the experimenter's own, and is
    counted apart from the paper's.
    """

    text: str
    paper: str
    criterion: str
    judge: Callable[[DataFrame], Finding]
    section: str = ""
    ours: bool = False


@dataclass(frozen=True)
class Illustration:
    """A figure of an experiment. ``draw`` fills it, from the experiment's rows."""

    caption: str
    draw: Callable[[Figure, DataFrame, Looks], None]


@dataclass(frozen=True, kw_only=True)
class Experiment(Study):
    """A study at reduced size, with its ``full`` size, its claims and its own figures.

    ``reduced`` says how the two sizes differ, and ``reconstructed`` what the paper leaves unsaid.
    Without ``full`` it has one size.
    """

    full: Sequence[Sweep] = ()
    reduced: str = ""
    reconstructed: str = ""
    claims: Sequence[Claim] = ()
    illustrations: Sequence[Illustration] = ()
    by_name_only: bool = False  # If True, a bare `vabench reproduce` leaves it out.
