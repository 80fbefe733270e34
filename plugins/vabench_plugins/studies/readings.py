"""Verdicts on a text that can be read in several ways.

A verdict against the paper must hold under every reading that its text allows.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

from vabench.toolkit import Claim, Finding
from vabench_plugins.studies.evidence import Rows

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


def on_our_choice(of: str, claim: Claim) -> Claim:
    """The claim, tested on our own choice of something that the paper leaves open.

    That choice can bear the claim out, but cannot refute it.
    """
    criterion = f"{claim.criterion} Otherwise inconclusive, since the paper does not state {of}."
    return replace(claim, criterion=criterion, judge=_never_against(claim.judge))


def _never_against(judge: Callable[[Rows], Finding]) -> Callable[[Rows], Finding]:
    def lenient(rows: Rows) -> Finding:
        finding = judge(rows)
        return replace(finding, holds=finding.holds or None)

    return lenient
