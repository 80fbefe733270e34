"""Compare methods trial by trial. All see the same samples in a trial, so trials are paired."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from vabench.base.arrays import Array

_SIGNIFICANCE = 0.05
#: With fewer trials, even winning them all could be chance at that level.
ENOUGH_TRIALS = math.ceil(math.log2(2 / _SIGNIFICANCE))


@dataclass(frozen=True, eq=False)
class Contest:
    """``wins[i, j]`` counts the trials in which method i did better than method j."""

    methods: list[str]
    wins: Array
    met: Array
    medians: Array

    @classmethod
    def of(cls, values: pd.DataFrame, margin: float, floor: float = 0.0) -> "Contest":
        """From a row for each trial and a column for each method. Less is better.

        To win a trial is to be better by the factor ``margin``, and values below ``floor`` are
        equal. Infinity is a trial with no answer, and NaN one that was not run.
        """
        table = np.maximum(values.to_numpy(float), floor)
        ran = (~np.isnan(table)).astype(int)
        wins = np.array([(margin * own[:, None] < table).sum(axis=0) for own in table.T])
        medians = np.array([np.median(own[~np.isnan(own)]) for own in table.T])
        return cls(
            list(values.columns), wins.reshape(len(medians), len(medians)), ran.T @ ran, medians
        )

    def beats(self, i: int, j: int) -> bool:
        """By a sign test; or, as few trials can show no more, by winning most and losing none."""
        won, lost = int(self.wins[i, j]), int(self.wins[j, i])
        if lost == 0 and 2 * won > self.met[i, j]:
            return True
        return won > lost and _chance(won, lost) < _SIGNIFICANCE

    def ranked(self) -> list[tuple[str, bool]]:
        """The methods, best first, each with whether it leads: no method beats it."""
        places = range(len(self.methods))
        defeats = [sum(self.beats(j, i) for j in places) for i in places]
        net = (self.wins - self.wins.T).sum(axis=1)
        order = sorted(places, key=lambda i: (defeats[i], -net[i], self.medians[i]))
        # Defeats can run in a circle, and then those with the fewest lead.
        return [(self.methods[i], defeats[i] == min(defeats)) for i in order]

    def record(self, method: str, rival: str) -> tuple[int, int]:
        """The trials that ``method`` won and lost against ``rival``."""
        i, j = self.methods.index(method), self.methods.index(rival)
        return int(self.wins[i, j]), int(self.wins[j, i])


@cache
def _chance(won: int, lost: int) -> float:
    """The two-sided probability of so uneven a result between equals."""
    return 2 * sum(math.comb(won + lost, k) for k in range(lost + 1)) / 2 ** (won + lost)
