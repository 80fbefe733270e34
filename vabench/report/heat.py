"""The colours of a scorecard's cells, and the curves that the page shows at first."""

import math
from bisect import bisect_left

from vabench.results.cards import Scorecard, ScoreCell
from vabench.results.ranking import NEAR
from vabench.results.scorecard import FAILURE

_FACTORS = [NEAR, FAILURE, 1e6, 1e12]
_FIRST_SHOWN = 6
#: For each kind of card, what its shades mean, from the best to the worst.
SHADES = {
    "method": [
        "best, or tied",
        f"within {NEAR}× of the least",
        f"within {FAILURE:,}×",
        "within 10⁶×",
        "within 10¹²×",
        "worse, or no answer",
    ],
    "orthogonalizer": [
        "stays orthogonal",
        f"misses that by up to {NEAR}×",
        f"{FAILURE:,}×",
        "10⁶×",
        "10¹²×",
        "worse, or no answer",
    ],
}


def shade(cell: ScoreCell) -> str:
    """The CSS class that says how far the cell is from the best."""
    return "" if math.isnan(cell.ratio) else f"shade-{_level(cell)}"


def reach_shade(cond: float, unit: float) -> str:
    """The CSS class for one that first fails at this κ. Failing at 1/u is as good as any can do."""
    if math.isnan(cond):
        return ""
    lost = 1 - math.log(min(max(cond, 1), 1 / unit)) / math.log(1 / unit)
    return f"shade-{math.ceil(5 * lost)}"


def first_shown(card: Scorecard, focus: str | None) -> list[str]:
    """The few whose curves matter most: the focus, the first two, and then the most unlike.

    Each further one is that whose shades differ most from those of all chosen so far.
    """
    shades = {line.name: [_level(cell) for cell in line.cells] for line in card.lines}
    names = list(shades)
    chosen = list(dict.fromkeys([focus if focus in shades else names[0], *names[:2]]))
    while len(chosen) < min(_FIRST_SHOWN, len(names)):
        rest = [name for name in names if name not in chosen]
        chosen.append(max(rest, key=lambda n: min(math.dist(shades[n], shades[c]) for c in chosen)))
    return chosen


def _level(cell: ScoreCell) -> int:
    return 0 if cell.best or math.isnan(cell.ratio) else 1 + bisect_left(_FACTORS, cell.ratio)
