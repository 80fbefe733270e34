"""The colours of a scorecard's cells, and the curves that the page shows at first."""

import math
from bisect import bisect_left

from vabench.results.cards import Scorecard, ScoreCell
from vabench.results.ranking import NEAR
from vabench.results.scorecard import FAILURE

_FACTORS = [NEAR, FAILURE, 1e6, 1e9]
_FIRST_SHOWN = 6
#: For each kind of card, what its shades mean, from the best to the worst.
SHADES = {
    "method": [
        "best, or tied",
        f"within {NEAR}× of the least",
        f"within {FAILURE:,}×",
        "within 10⁶×",
        "within 10⁹×",
        "worse, or no answer",
    ],
    "orthogonalizer": [
        "stays orthogonal",
        f"misses that by up to {NEAR}×",
        f"{FAILURE:,}×",
        "10⁶×",
        "10⁹×",
        "worse, or no answer",
    ],
}


def shade(cell: ScoreCell) -> str:
    """The CSS class that says how far the cell is from the best."""
    if math.isnan(cell.ratio):
        return ""
    return f"shade-{0 if cell.best else 1 + bisect_left(_FACTORS, cell.ratio)}"


def reach_shade(cond: float, unit: float) -> str:
    """The CSS class for one that first fails at this κ. Failing at 1/u is as good as any can do."""
    if math.isnan(cond):
        return ""
    lost = 1 - math.log(min(max(cond, 1), 1 / unit)) / math.log(1 / unit)
    return f"shade-{math.ceil(5 * lost)}"


def first_shown(card: Scorecard, focus: str | None) -> list[str]:
    """The few whose curves matter most: the focus, the first, the last, and then the most unlike.

    Each further one is that whose cells differ most from those of all chosen so far.
    """
    digits = {
        line.name: [min(math.log10(c.ratio), 12) if c.ratio > 0 else 0 for c in line.cells]
        for line in card.lines
    }
    names = list(digits)
    chosen = list(dict.fromkeys([*([focus] if focus in digits else []), *names[:2], names[-1]]))
    while len(chosen) < min(_FIRST_SHOWN, len(names)):
        rest = [name for name in names if name not in chosen]
        chosen.append(max(rest, key=lambda n: min(math.dist(digits[n], digits[c]) for c in chosen)))
    return [str(name) for name in chosen]
