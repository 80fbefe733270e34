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
    """Raise it in a judge whose rows are missing. The claim is then inconclusive.

    Examples
    --------
    >>> str(vabench.toolkit.NoEvidence("degree 20 did not finish"))
    'degree 20 did not finish'
    """


@dataclass(frozen=True)
class Finding:
    """What the judge of a claim found.

    Parameters
    ----------
    measured : str
        The figures that decide it.
    holds : bool or None
        None if the evidence does not decide.

    Examples
    --------
    >>> vabench.toolkit.Finding("3e-14 at degree 60", True).verdict
    'reproduced'
    """

    measured: str
    holds: bool | None

    @property
    def verdict(self) -> str:
        if self.holds is None:
            return "inconclusive"
        return "reproduced" if self.holds else "not reproduced"


@dataclass(frozen=True)
class Claim:
    """A statement that an experiment tests.

    Parameters
    ----------
    text : str
        The statement.
    paper : str
        The paper's own figure for it.
    criterion : str
        The test that ``judge`` applies, in words.
    judge : callable
        Takes the experiment's rows, and returns a `Finding`.
    section : str, optional
        Where the paper makes it.
    ours : bool, optional
        Whether it is the experimenter's own. Those are counted apart from the paper's.

    Examples
    --------
    >>> from vabench.toolkit import Claim, Finding
    >>> def judge(rows):
    ...     least = rows.max_error.min()
    ...     return Finding(f"{least:.0e}", least < 1e-12)
    >>> claim = Claim("V+A converges", "1e-15", "The least error is below 1e-12.", judge)
    """

    text: str
    paper: str
    criterion: str
    judge: Callable[[DataFrame], Finding]
    section: str = ""
    ours: bool = False


@dataclass(frozen=True)
class Illustration:
    """A figure of an experiment.

    Parameters
    ----------
    caption : str
        What stands below it.
    draw : callable
        ``draw(figure, rows, looks)`` fills a Matplotlib figure from the experiment's rows.
        ``looks(method)`` gives the keywords of ``Axes.plot`` for that method.

    Examples
    --------
    >>> def draw(figure, rows, looks):
    ...     figure.add_subplot().semilogy(rows.degree, rows.max_error, **looks("va"))
    >>> picture = vabench.toolkit.Illustration("The error of V+A.", draw)
    """

    caption: str
    draw: Callable[[Figure, DataFrame, Looks], None]


@dataclass(frozen=True, kw_only=True)
class Experiment(Study):
    """A study with claims, which ``vabench reproduce`` judges.

    Parameters
    ----------
    name, sweeps, description : str, sequence of Sweep, str
        As for a `Study`. These sweeps are the reduced size.
    full : sequence of Sweep, optional
        The sweeps of ``--full``. Without them it has one size.
    reduced, reconstructed : str, optional
        Notes for the reader: how the two sizes differ, and what the paper leaves unsaid.
    claims : sequence of Claim, optional
        What it tests.
    illustrations : sequence of Illustration, optional
        Its own figures in the report.

    Examples
    --------
    >>> vabench.toolkit.Experiment("runge", [vabench.Sweep(functions="runge")]).claims
    ()
    """

    full: Sequence[Sweep] = ()
    reduced: str = ""
    reconstructed: str = ""
    claims: Sequence[Claim] = ()
    illustrations: Sequence[Illustration] = ()
    by_name_only: bool = False  # If True, a bare `vabench reproduce` leaves it out.
