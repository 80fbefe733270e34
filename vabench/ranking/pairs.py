"""When one method beats another. All see the same samples in a trial, so trials are paired."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from vabench.base.arrays import Array
from vabench.contracts.quantity import Quantity
from vabench.ranking.formatting import show_number

_SIGNIFICANCE = 0.05
#: With fewer trials, even winning them all could be chance at that level.
ENOUGH_TRIALS = math.ceil(math.log2(2 / _SIGNIFICANCE))
#: Too few trials for a sign test show a win only if each has this lead, or the figures the next.
CLEAR_LEAD, WIDE_LEAD = 2, 10


def is_better(own: Array | float, other: Array | float, factor: float, floor: float) -> Array:
    """Whether a cost is lower than another by the factor. Sizes below ``floor`` are equal."""
    own, other = (np.where(np.abs(cost) < floor, floor, cost) for cost in (own, other))
    with np.errstate(over="ignore"):
        return np.where(own < 0, own / factor, own * factor) < other


@dataclass(frozen=True, eq=False)
class Trials:
    """One quantity on one problem: each method's figure, and its value in each trial.

    ``table`` has a row for each trial. Without one, the quantity does not depend on the draw, and
    the figures decide alone. On data, ``highs`` has each figure plus its standard error.
    """

    quantity: Quantity
    floor: float
    figures: pd.Series
    table: pd.DataFrame | None = None
    highs: pd.Series | None = None

    def order(self) -> list[str]:
        """The methods that have a figure, the best first."""
        return list((self._sign * self.figures.dropna()).sort_values(kind="stable").index)

    def leaders(self, barred: Collection[str] = ()) -> list[str]:
        """The best and those that tie with it: all before the first that it beats."""
        order = [method for method in self.order() if method not in barred]
        for place, method in enumerate(order[1:], start=1):
            shown = (show_number(self.figures[each]) for each in (order[place - 1], method))
            if len(set(shown)) > 1 and self._beats(order[0], method):
                return order[:place]
        return order

    def is_near(self, method: str, best: str, factor: float) -> bool:
        """Whether a method's figure is within the factor of another's."""
        own, other = self._sign * self.figures[[best, method]]
        return not (math.isnan(other) or is_better(own, other, factor, self.floor))

    def record(self, method: str, rival: str) -> tuple[int, int]:
        """The trials that ``method`` won and lost against ``rival``."""
        a, b = self._costs(method, rival)
        won, lost = (is_better(*pair, self.quantity.tie, self.floor) for pair in ((a, b), (b, a)))
        return int(won.sum()), int(lost.sum())

    @property
    def _sign(self) -> int:
        return -1 if self.quantity.better == "higher" else 1

    def _costs(self, method: str, rival: str) -> Array:
        """The two methods' costs in the trials that both ran. No answer is an infinite cost."""
        assert self.table is not None
        return (self._sign * self.table[[method, rival]].dropna()).to_numpy(float).T

    def _beats(self, best: str, method: str) -> bool:
        if self.is_near(method, best, self.quantity.tie):
            return False
        if self.highs is not None:
            return bool(self.figures[method] > self.highs[best])
        if self.table is None or not self.is_near(method, best, WIDE_LEAD):
            return True
        own, other = self._costs(best, method)
        won, lost = self.record(best, method)
        clear = len(own) > 0 and is_better(own, other, CLEAR_LEAD, self.floor).all()
        return bool(clear) or (won > lost and _chance(won, lost) < _SIGNIFICANCE)


@cache
def _chance(won: int, lost: int) -> float:
    """The two-sided probability of so uneven a result between equals."""
    return 2 * sum(math.comb(won + lost, k) for k in range(lost + 1)) / 2 ** (won + lost)
