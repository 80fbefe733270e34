"""When one contestant beats another. All see the same draw in a trial, so trials are paired."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd

from vabench.base.arrays import Array
from vabench.contracts.quantity import Quantity
from vabench.ranking.formatting import show_cond, show_number, shown_as

_SIGNIFICANCE = 0.05
#: With fewer trials, even winning them all could be chance at that level.
ENOUGH_TRIALS = math.ceil(math.log2(2 / _SIGNIFICANCE))
#: Too few trials for a sign test show a win only if each has this lead, or the figures the next.
CLEAR_LEAD, WIDE_LEAD = 2, 10
#: A figure within this factor of the best is good enough for the costs to count.
NEAR = 10
#: A contestant fails if it gives no answer, or loses three digits against the best.
FAILURE = 1000


def is_better(own: Array | float, other: Array | float, factor: float, floor: float) -> Array:
    """Whether a cost is lower than another by the factor. Sizes below ``floor`` are equal."""
    own, other = (np.where(np.abs(cost) < floor, floor, cost) for cost in (own, other))
    with np.errstate(over="ignore"):
        return np.where(own < 0, own / factor, own * factor) < other


@dataclass(frozen=True, eq=False)
class Ranking:
    """One quantity in one contest: each contestant's figure, and who is best by it.

    ``table`` has the values of each trial in a row. Without one, the figures decide alone.
    ``highs`` has each figure plus its standard error, where that is known. With a ``goal``, all who
    reach it are best, and no others. The ``barred`` cannot be best, and none is unless
    the ranking ``is_sure``.
    """

    quantity: Quantity
    figures: pd.Series
    floor: float = 0
    table: pd.DataFrame | None = None
    highs: pd.Series | None = None
    goal: float | None = None
    barred: Collection[str] = ()
    is_sure: bool = True

    @cached_property
    def order(self) -> list[str]:
        """Those that have a figure: the best first, and the barred last."""
        order = (self._sign * self.figures.dropna()).sort_values(kind="stable").index
        return sorted(order, key=lambda name: name in self.barred)

    @cached_property
    def unbeaten(self) -> list[str]:
        """The best, and all before the first that it beats."""
        if not (self.is_sure and self.quantity.better):
            return []
        order = [name for name in self.order if name not in self.barred]
        if self.goal is not None:
            return [name for name in order if self.figures[name] <= self.goal]
        return self._until(order, lambda name: self._beats(order[0], name))

    @cached_property
    def leaders(self) -> list[str]:
        """The best and those that tie with it. One that is unbeaten and yet far off does not."""
        names, factor = self.unbeaten, max(CLEAR_LEAD, self.quantity.tie)
        if self.table is None or self.highs is not None:
            return names
        return self._until(names, lambda name: not self.is_near(name, names[0], factor))

    def _until(self, order: list[str], falls_behind: Callable[[str], bool]) -> list[str]:
        """Figures that read alike are never parted."""
        show = show_cond if self.quantity.name.endswith("cond") else show_number
        for place, name in enumerate(order[1:], start=1):
            alike = show(self.figures[order[place - 1]]) == show(self.figures[name])
            if not alike and falls_behind(name):
                return order[:place]
        return order

    @cached_property
    def ratios(self) -> dict[str, float]:
        """How many times worse than the best each is. Rounding noise counts as equal."""
        sizes = self.figures[self.order].clip(lower=self.goal or self.floor or None)
        if not (self.quantity.better and (sizes > 0).all()):  # Then a ratio means nothing.
            return {name: 1 if name in self.leaders else math.nan for name in self.order}
        best = self.goal or next(iter(sizes), 1)
        return dict((sizes / best).fillna(1).pow(self._sign).items())

    @cached_property
    def adequate(self) -> list[str]:
        """Those that are good enough for their costs to count."""
        if self.goal is not None:
            return self.leaders
        return [
            name for name in self.order if self.ratios[name] <= NEAR and name not in self.barred
        ]

    def shown(self, name: str) -> str:
        return shown_as(self.quantity.name)(self.figures[name])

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
