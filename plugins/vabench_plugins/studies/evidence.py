"""What the claims read from the rows, and the criteria that several of them share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vabench.toolkit import ROUNDING_LEVEL, SETTLED, Claim, Finding, NoEvidence

Rows = Any  # A pandas DataFrame, or Series. pandas is slow to import, and only claims need it.
Judge = Callable[[Rows], Finding]

PAPER_TRIALS = 25
SQUARE, SQUARE_LOG = "N^2", "N^2*log(N)"
AT_ROUNDING = "The error is at most 1e-13 times the largest |f|."


def in_section(section: str, *claims: Claim) -> list[Claim]:
    return [replace(claim, section=section) for claim in claims]


def our_own(text: str, criterion: str, judge: Judge) -> Claim:
    return Claim(text, "not in the paper", criterion, judge, ours=True)


def capped(rule: str, most: int) -> str:
    return f"min({rule}, {most})"


def chosen(rows: Rows, method: str, **where: Any) -> Rows:
    """The method's rows with these values. All of them must have run to an answer."""
    for column, value in {"method": method, **where}.items():
        rows = rows[rows[column] == value]
    if rows.empty:
        raise NoEvidence(f"there are no rows of {method}")
    for status in rows.status[~rows.status.isin(SETTLED)][:1]:
        raise NoEvidence(f"a case of {method} ended as {status}")
    return rows[rows.status != "skipped"]


def trials(rows: Rows, method: str, column: str = "max_error", **where: Any) -> Rows:
    """A column, indexed by N and trial. A breakdown counts as infinite."""
    found = chosen(rows, method, **where).set_index(["basis_size", "trial"])
    if found.empty or column not in found or found[column][found.status == "ok"].isna().any():
        raise NoEvidence(f"{method} has no {column}")
    return found[column].where(found.status == "ok", np.inf).astype(float)


def curve(rows: Rows, method: str, column: str = "max_error", **where: Any) -> Rows:
    """The median over the trials, indexed by N."""
    return trials(rows, method, column, **where).groupby(level=0).median()


def rounding(rows: Rows, method: str, **where: Any) -> float:
    return float(ROUNDING_LEVEL * chosen(rows, method, **where).value_scale.max())


def reaches_rounding(rows: Rows, method: str, **where: Any) -> Finding:
    errors = curve(rows, method, **where)
    holds = errors.min() <= rounding(rows, method, **where)
    return Finding(f"{errors.min():.1e} at N = {errors.idxmin()}", bool(holds))


def as_accurate_as_va(method: str, factor: float, rows: Rows) -> Finding:
    """Whether its error is at most ``factor`` times V+A's in every case, above rounding level."""
    ratios = []
    for _, problem in rows.groupby(["domain", "function"], sort=False):
        noise = rounding(problem, "va")
        theirs, va = (curve(problem, each).clip(lower=noise) for each in (method, "va"))
        ratios += list(theirs / va)
    return Finding(f"{span(ratios, '.2f')} times V+A's error", bool(max(ratios) <= factor))


def slope(x: Sequence[float], y: Sequence[float]) -> float:
    """The exponent of the power law that fits best."""
    if len(x) < 3 or not np.isfinite(y).all():
        raise NoEvidence("too few finite values to fit a slope")
    return float(np.polyfit(np.log(x), np.log(y), 1)[0])


def within(value: float, target: float, factor: float) -> bool:
    return bool(target / factor <= value <= target * factor)


def span(values: Any, form: str = ".3g") -> str:
    low, high = (format(end(values), form) for end in (np.min, np.max))
    return low if low == high else f"{low} to {high}"


def short(domain: str) -> str:
    """A domain's label without its options."""
    return domain.partition("(")[0]


#: Both touch the paper's box on all sides, and fill the share of it that the paper states.
ELLIPSES = {"ρ > 0": "ellipse", "ρ < 0": "ellipse(rho=-0.6514)"}
#: The paper names no solver in several variables. MATLAB's backslash is the second.
SOLVERS = {"plain QR": "vandermonde", "truncating QR": "vandermonde(solver=pivoted)"}
L_SHAPE = "the paper's Domain 2, taken to be an L-shape."
UNLESS_ALL_AGREE = "Inconclusive unless all readings agree."

_OUTCOMES = {True: "holds", False: "fails", None: "undecided"}


def under_every(readings: Mapping[str, Finding]) -> Finding:
    """The verdict that all readings share. If they differ there is none, and each one is shown."""
    outcomes = {finding.holds for finding in readings.values()}
    agreed = len(outcomes) == 1
    parts = [
        f"{name}: {finding.measured}" + ("" if agreed else f" ({_OUTCOMES[finding.holds]})")
        for name, finding in readings.items()
    ]
    return Finding("; ".join(parts), outcomes.pop() if agreed else None)


def on_our_choice(
    of: str, text: str, paper: str, criterion: str, judge: Judge, section: str = ""
) -> Claim:
    """A claim that is tested on our own choice of something that the paper leaves open.

    That choice can bear the claim out, but cannot refute it.
    """

    def lenient(rows: Rows) -> Finding:
        finding = judge(rows)
        return replace(finding, holds=finding.holds or None)

    criterion += f" Otherwise inconclusive, since the paper does not state {of}."
    return Claim(text, paper, criterion, lenient, section)
